"""How a refusal or warning points at a place in a file."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from regimefactor.panel import validate
from turnpoint.errors import InputError


@contextmanager
def prefixed(where: str) -> Iterator[None]:
    """Start every refusal raised inside with a file's name or a cell's place."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{where}: {error}") from None


def shown(text: str) -> str:
    """A cell in quotes, short, and without characters that could steer a terminal."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def place(row: int, column: int, name: str = "") -> str:
    """``row`` counts from one, as a spreadsheet does; ``column`` is an index from zero."""
    return f"row {row}, column {column + 1}" + (f" ({shown(name)})" if name else "")


def listed(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    return validate.listed(map(shown, names))
