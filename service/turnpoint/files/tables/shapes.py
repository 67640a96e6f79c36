"""Many cells at once as numbers.

What a cell is depends only on its shape, which is its text with the digits made alike: ``1.111``
for ``2.048``. A million cells have a few dozen shapes, and ``parse_number`` is asked once of each.
"""

import math
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from regimefactor.arrays import Floats, Ints
from turnpoint.files.tables.bounds import MAX_SHAPES, check_count
from turnpoint.files.tables.numbers import FLAG, is_missing, parse_number

Bytes = NDArray[np.uint8]


class CellKind(IntEnum):
    """What a cell holds. From ``WORD`` on it is filled, and from ``WHOLE`` on it is a number."""

    EMPTY = 0
    MISSING = 1
    WORD = 2
    TEXT = 3  # with digits in it, as most dates are
    WHOLE = 4
    STORED = 5  # a workbook's own number, which says nothing of how its text cells are written
    POINT = 6
    COMMA = 7
    POINT_OR_THOUSANDS = 8
    COMMA_OR_THOUSANDS = 9


#: A cell's tag is its kind, plus ``NEGATIVE`` for a sign, plus ``UNIT`` times its unit's number.
NEGATIVE, UNIT = 16, 32
UNITS = ("", "%", "$", "€", "£", "¥", FLAG)

_ZERO, _ONE, _NINE, _POINT, _COMMA, _PLUS, _MINUS, _E = b"019.,+-e"


class Tags(dict[bytes, int]):
    """The tag of each shape seen so far."""

    def of(self, cells: bytes) -> Bytes:
        """The tags of cells in UTF-8, each followed by a zero byte."""
        text = np.frombuffer(cells, np.uint8).copy()
        digit = (text >= _ZERO) & (text <= _NINE)
        # A leading zero is kept, since 0,123 cannot be a group of thousands.
        text[digit & ((text > _ZERO) | np.roll(digit, 1))] = _ONE
        shapes = text[:-1].tobytes().split(b"\0")
        return np.frombuffer(bytearray(map(self.__getitem__, shapes)), np.uint8)

    def __missing__(self, shape: bytes) -> int:
        check_count(len(self) + 1, MAX_SHAPES, "different texts")
        self[shape] = tag = int(_tag(shape.decode()))
        return tag


def _tag(shape: str) -> int:
    if "0" not in shape and "1" not in shape:
        return (
            CellKind.EMPTY
            if not shape
            else CellKind.MISSING
            if is_missing(shape)
            else CellKind.WORD
        )
    if (number := parse_number(shape)) is None:
        return CellKind.TEXT
    point, comma, unit = number
    if point is None or comma is None:
        kind = CellKind.COMMA if point is None else CellKind.POINT
    elif point == comma:
        kind = CellKind.WHOLE
    else:
        kind = CellKind.POINT_OR_THOUSANDS if "." in shape else CellKind.COMMA_OR_THOUSANDS
    value = next(value for value in (point, comma) if value is not None)
    negative = math.copysign(1, value) < 0
    return kind + NEGATIVE * negative + UNIT * UNITS.index(unit)


def to_floats(text: Bytes, sizes: Ints, tags: Bytes) -> Floats:
    """Convert cells that each end in a zero byte. A mark as in 1,234 is taken as a decimal mark."""
    kinds = tags % NEGATIVE
    with_comma = (kinds == CellKind.COMMA) | (kinds == CellKind.COMMA_OR_THOUSANDS)
    decimal = text == np.repeat(np.where(with_comma, _COMMA, _POINT).astype(np.uint8), sizes)
    digit = (text >= _ZERO) & (text <= _NINE)
    # An "e" after a space or a letter, or at the end of the cell, is a flag.
    exponent = ((text | 32) == _E) & np.roll(digit | decimal, 1) & (np.roll(text, -1) != 0)
    # An exponent's minus may be a typographic one, of which the first byte stands for all.
    minus = np.roll(exponent, 1) & ~digit & (text != _PLUS)
    kept = digit | decimal | exponent | minus | (text == 0)
    plain = (
        np.where(minus, np.uint8(_MINUS), text)[kept][:-1]
        .tobytes()
        .replace(b",", b".")
        .split(b"\0")
    )
    values = np.fromiter(map(float, plain), np.float64, len(tags))
    return np.where(tags & NEGATIVE, -values, values)
