"""What a user can say about a file whose layout the reader cannot guess."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from turnpoint.errors import InputError
from turnpoint.files.tables.grid import Row
from turnpoint.files.tables.messages import listed, shown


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


def column_headed(header: Row, heading: str) -> int:
    """The column that a ``FileLayout`` names, in any letter case."""
    folded = [name.casefold() for name in header.cells]
    if (wanted := " ".join(heading.casefold().split())) not in folded:
        found = listed([name for name in header.cells if name])
        raise InputError(f"row {header.number}: no column is headed {shown(heading)}, only {found}")
    return folded.index(wanted)


def file_lines(**settings: object) -> str:
    """Word the advice to put these settings in the ``[file]`` table of an economy's file."""
    lines = (f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in settings.items())
    return "\n".join(["say so in the economy's file, as in:", "[file]", *lines])
