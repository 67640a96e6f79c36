"""What a user can say about a file whose layout the reader cannot guess."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class FileLayout:
    """The ``[file]`` table of an economy's file. Whatever is left out is guessed.

    ``header_row`` counts from one. ``date`` and ``value`` are the headings of columns, and
    ``names`` are those of the columns that together name a series in long format.
    """

    sheet: str | None = None
    header_row: int | None = None
    date: str | None = None
    names: Sequence[str] = ()
    value: str | None = None

    def __post_init__(self) -> None:
        names = [self.names] if isinstance(self.names, str) else self.names or ()
        object.__setattr__(self, "names", tuple(names))
