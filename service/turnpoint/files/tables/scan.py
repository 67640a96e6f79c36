"""The compiled loop behind the fast path. Importing this module loads Numba."""

import numpy as np
from numpy.typing import NDArray

from regimefactor.arrays import Floats, Ints, compiled

_NEWLINE, _RETURN, _SPACE, _COMMA, _MINUS, _POINT, _SLASH, _ZERO, _NINE = b"\n\r ,-./09"
_POWERS = np.array([float(10**power) for power in range(23)])
_LARGEST_EXACT = 2**53


@compiled
def _byte(text: NDArray[np.uint8], at: int) -> np.int64:
    # An unsigned index spares Numba the test for counting from the end.
    return np.int64(text[np.uint64(at)])


@compiled
def scan(text: NDArray[np.uint8], dates: Ints, values: Floats, rest: Ints) -> int:
    """Fill ``dates`` (rows, 3) and ``values`` (rows, series) from lines of plain CSV.

    ``text`` ends in a newline and has one for each row. A whole number up to 2**53 and a power of
    ten up to 1e22 are exact doubles, so their quotient is correctly rounded and equals what
    ``float`` gives (Clinger 1990). Any other cell is left to the caller: ``rest`` (cells, 3) gets
    its flat index, start and end. Returns how many those are, or -1 if the lines are not uniform.
    """
    n_rows, n_series = values.shape
    at = 0
    left = 0
    for row in range(n_rows):
        separator = np.int64(0)
        for part in range(3):
            start = at
            number = np.int64(0)
            while _ZERO <= _byte(text, at) <= _NINE and at - start < 4:
                number = 10 * number + (_byte(text, at) - _ZERO)
                at += 1
            if part == 0:
                separator = _byte(text, at)
            expected = _COMMA if part == 2 else separator
            if _byte(text, at) != expected or separator not in (_SLASH, _MINUS):
                return -1
            dates[row, part] = number
            at += 1
        for column in range(n_series):
            while _byte(text, at) == _SPACE:
                at += 1
            start = at
            negative = _byte(text, at) == _MINUS
            if negative:
                at += 1
            first = at
            whole = np.int64(0)
            point = -1
            while at - first < 18:  # more digits could overflow
                byte = _byte(text, at)
                if _ZERO <= byte <= _NINE:
                    whole = 10 * whole + (byte - _ZERO)
                elif byte == _POINT and point < 0:
                    point = at
                else:
                    break
                at += 1
            end = at
            while (
                _byte(text, at) != _COMMA
                and _byte(text, at) != _NEWLINE
                and _byte(text, at) != _RETURN
            ):
                at += 1
            n_digits = end - first - (point >= 0)
            if at == start:
                values[row, column] = np.nan
            elif at == end and n_digits > 0 and whole <= _LARGEST_EXACT:
                value = whole / _POWERS[end - point - 1 if point >= 0 else 0]
                values[row, column] = -value if negative else value
            else:
                rest[left, 0] = row * n_series + column
                rest[left, 1] = start
                rest[left, 2] = at
                left += 1
            is_last = column == n_series - 1
            if is_last and _byte(text, at) == _RETURN:
                at += 1
            if _byte(text, at) != (_NEWLINE if is_last else _COMMA):
                return -1
            at += 1
    return left
