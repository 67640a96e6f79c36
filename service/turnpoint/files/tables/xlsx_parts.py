"""The XML parts of a workbook, parsed as they are unpacked and within one budget."""

import zipfile
from collections.abc import Callable
from xml.parsers import expat

from turnpoint.errors import InputError, TooLargeError

#: A filled cell is two XML elements, its own and its value's.
MAX_WORKBOOK_CELLS = 750_000
_MOST_ELEMENTS = 2 * MAX_WORKBOOK_CELLS + 50_000
_MOST_ATTRIBUTES = 2 * _MOST_ELEMENTS
_DEEPEST = 100
_PIECE = 262_144

Attributes = dict[str, str]


class Parts:
    """An open workbook. Elements are counted before they are parsed, over all its parts."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._read: set[str] = set()
        self._elements = self._attributes = 0

    def parse(
        self,
        path: str,
        start: Callable[[str, Attributes], None],
        text: Callable[[str], None] | None = None,
    ) -> None:
        """Call ``start`` with each element's name and attributes, and ``text`` with each text."""
        if path in self._read:
            raise ValueError(f"{path} is used twice")
        self._read.add(path)
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.CharacterDataHandler = start, text
        parser.StartDoctypeDeclHandler = _refuse_doctype
        depth = 0
        with self._archive.open(path) as part:
            while piece := part.read(_PIECE):
                closing = piece.count(b"</")
                opening = piece.count(b"<") - closing
                depth += opening - closing - piece.count(b"/>")
                self._elements += opening
                self._attributes += piece.count(b"=")
                if self._elements > _MOST_ELEMENTS or self._attributes > _MOST_ATTRIBUTES:
                    raise TooLargeError(
                        f"the workbook holds more than the limit of about {MAX_WORKBOOK_CELLS:,} "
                        "cells; save the sheet as CSV"
                    )
                # Each cut between two pieces can miscount the depth by two.
                if depth > _DEEPEST + 2 * part.tell() // _PIECE:
                    raise ValueError("its XML is nested too deeply")
                if len(piece) == _PIECE and b"<" not in piece:
                    raise TooLargeError(
                        f"the workbook has a cell longer than the limit of {_PIECE:,} bytes"
                    )
                parser.Parse(piece)
        parser.Parse(b"", True)

    def elements(self, path: str, *wanted: str) -> list[tuple[str, Attributes]]:
        """The wanted elements of a small part, in order and without namespace prefixes."""
        found: list[tuple[str, Attributes]] = []

        def start(name: str, attributes: Attributes) -> None:
            if (name := local(name)) in wanted:
                found.append((name, {local(key): text for key, text in attributes.items()}))
                if len(found) > 140_000:  # Excel allows 65,490 styles, and lists them twice
                    raise ValueError(f"{path} is too long")

        self.parse(path, start)
        return found


def local(name: str) -> str:
    """An XML name without its prefix."""
    return name.rpartition(":")[2]


def _refuse_doctype(*_: object) -> None:
    raise InputError("the workbook declares a document type, which no spreadsheet writes")
