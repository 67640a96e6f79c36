"""A file's cells, held so that millions of them take little more memory than the file."""

import re
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from regimefactor.arrays import Floats, Ints
from turnpoint.files.tables import bounds
from turnpoint.files.tables.bounds import blocks, check_cell_count, check_count
from turnpoint.files.tables.shapes import NEGATIVE, Bytes, CellKind, Tags, to_floats

Ids = NDArray[np.int32]

# Full-width digits and marks become plain ones, and invisible characters go.
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1A)} | dict.fromkeys(
    map(ord, "\u200b\u200e\u200f\u2060")
)
_NOT_PLAIN = re.compile(f"[{''.join(map(chr, _PLAIN))}]")


class Row(NamedTuple):
    """A row's number in the file, from one, and its cells."""

    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        """The cell, empty if the row stops short of it."""
        return self.cells[column] if column < len(self.cells) else ""


class Batch(NamedTuple):
    """Consecutive rows: all their cells, each row's length, and where a workbook held numbers."""

    cells: list[str]
    lengths: list[int]
    stored: Sequence[int] = ()


@dataclass(frozen=True)
class Grid:
    """Trimmed cells. Each has an id, in reading order; id 0 stands for a cell that is not there."""

    text: bytearray  # the cells in UTF-8, each followed by a zero byte
    offsets: Ids  # (cells + 1,) where each starts in the text
    tags: Bytes  # (cells,)
    firsts: Ids  # (rows,) the id of each row's first cell
    lengths: Ids  # (rows,)
    kinds: Bytes  # (rows, columns)

    @classmethod
    def of(cls, batches: Iterable[Batch]) -> "Grid":
        """Take in the rows, and refuse them as soon as they pass a bound."""
        text, tags, offsets, lengths = bytearray(1), bytearray(1), array("i", [0, 1]), array("i")
        known, width = Tags(), 0
        for batch in batches:
            lengths.extend(batch.lengths)
            width = max(width, max(batch.lengths, default=0))
            check_count(len(lengths), bounds.MAX_ROWS, "rows")
            check_count(width, bounds.MAX_COLUMNS, "columns")
            check_cell_count(len(lengths) * width)
            if batch.cells:
                cells = _trimmed(batch.cells)
                found = known.of(cells)
                stored = np.array(batch.stored, np.int64)
                stored = stored[found[stored] % NEGATIVE >= CellKind.WHOLE]
                found[stored] = found[stored] & NEGATIVE | int(CellKind.STORED)
                ends = np.flatnonzero(np.frombuffer(cells, np.uint8) == 0) + len(text) + 1
                offsets.frombytes(ends.astype(np.int32).tobytes())
                tags += found.tobytes()
                text += cells
                check_count(len(text), bounds.MAX_TEXT_BYTES, "bytes of text")
        sizes, tagged = np.array(lengths, np.int32), np.frombuffer(tags, np.uint8)
        kinds = np.zeros((len(sizes), width), np.uint8)
        kinds[np.arange(width) < sizes[:, None]] = tagged[1:] % NEGATIVE
        firsts = np.cumsum(sizes, dtype=np.int32) - sizes + 1
        return cls(text, np.frombuffer(offsets, np.int32), tagged, firsts, sizes, kinds)

    def ids(self, rows: ArrayLike, columns: ArrayLike) -> Ids:
        """Return the cells' ids, with shape (rows, columns). Both are counted from zero."""
        down, across = np.asarray(rows, np.int64), np.asarray(columns, np.int32)
        ids: Ids = self.firsts[down, None] + across
        ids[across >= self.lengths[down, None]] = 0
        return ids

    def row(self, index: int, columns: Ints | None = None) -> Row:
        """A row, or those of its cells that lie in ``columns``."""
        first, length = int(self.firsts[index]), int(self.lengths[index])
        if columns is not None:
            return Row(index + 1, self.texts(first + columns[columns < length]))
        span = self.text[self.offsets[first] : self.offsets[first + length]]
        return Row(index + 1, span.decode().split("\0")[:-1])

    def texts(self, ids: ArrayLike) -> list[str]:
        """Return the text of each cell."""
        cells, text = np.ravel(ids), self.text
        spans = zip(self.offsets[cells].tolist(), self.offsets[cells + 1].tolist(), strict=True)
        return [text[start : end - 1].decode() for start, end in spans]

    def distinct(self, rows: Ints, column: int, limit: int, what: str) -> tuple[list[str], Ints]:
        """A column's different texts in order of appearance, and which of them each row has."""
        seen: dict[str, int] = {}
        which = np.empty(len(rows), np.int64)
        for block in blocks(len(rows), cells=20_000):
            texts = self.texts(self.ids(rows[block], [column]))
            which[block] = [seen.setdefault(text, len(seen)) for text in texts]
            check_count(len(seen), limit, what)
        return list(seen), which

    def numbers(self, ids: Ids) -> Floats:
        """Return the cells' values, or NaN for text. The mark in 1,234 is taken as decimal."""
        values, flat = np.full(ids.size, np.nan), ids.ravel()
        for block in blocks(len(flat), cells=10_000):
            numeric = self.tags[flat[block]] % NEGATIVE >= CellKind.WHOLE
            if len(cells := flat[block][numeric]):
                starts = self.offsets[cells].astype(np.int64)
                sizes = self.offsets[cells + 1] - starts
                at = np.repeat(starts + sizes - np.cumsum(sizes), sizes) + np.arange(sizes.sum())
                text = np.frombuffer(self.text, np.uint8)[at]
                values[block][numeric] = to_floats(text, sizes, self.tags[cells])
        return values.reshape(ids.shape)


def _trimmed(cells: list[str]) -> bytes:
    text = "\0".join(["", *map(str.strip, cells), ""])
    if not text.isascii() and _NOT_PLAIN.search(text):
        text = "\0".join(map(str.strip, text.translate(_PLAIN).split("\0")))
    # ="..." and a leading apostrophe are how people stop a spreadsheet from converting a cell.
    if '\0="' in text or "\0'" in text:
        text = "\0".join(
            [
                cell[1:].removesuffix("'")
                if cell[:1] == "'"
                else cell[2:-1]
                if cell[:2] == '="' and cell[-1] == '"'
                else cell
                for cell in text.split("\0")
            ]
        )
    return text[1:].encode()
