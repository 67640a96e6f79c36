"""Rows of the wrong length: a cell lost or gained moves the rest under the wrong names."""

import numpy as np

from regimefactor.arrays import Ints
from turnpoint.errors import InputError
from turnpoint.files.tables.grid import Row
from turnpoint.files.tables.messages import place, shown
from turnpoint.files.tables.rows import Sheet
from turnpoint.files.tables.shapes import CellKind


def check_lengths(sheet: Sheet, header: Row, written: int, body: Ints, warnings: list[str]) -> None:
    """Refuse long and short rows unless they are harmless. The header had ``written`` cells."""
    kinds, lengths = sheet.grid.kinds, sheet.grid.lengths[body]
    counts = np.bincount(lengths)
    needed = max((j + 1 for j, name in enumerate(header.cells) if name), default=0)
    last = kinds[body, needed - 1] if needed <= kinds.shape[1] else np.zeros(len(body), np.uint8)
    long = body[lengths > max(int(counts.argmax()), written)]
    extra = kinds[long, written:]
    # A stray separator at the end is harmless unless it could be a blank pushed out.
    pushed = ~extra.any(axis=1) & (counts[sheet.grid.lengths[long]] < 3)
    pushed &= not (last[:2].all() and last[-2:].all())
    for row in long[(extra >= CellKind.WHOLE).any(axis=1) | pushed][:1].tolist():
        raise InputError(
            f"{place(row + 1, written)}: the row has {sheet.grid.lengths[row]} cells and the "
            f"header {written}; a number may hold the separator {shown(sheet.delimiter)}"
        )
    short = body[lengths < needed]
    if not len(short):
        return
    # Some programs drop empty cells at the end of a row. That shows in several rows, and only
    # before the last series starts or after it ends.
    full = body[last >= CellKind.WORD]
    cut = short[(short == len(kinds) - 1) & (not sheet.ends_cleanly)]
    inside = short[(short > full[0]) & (short < full[-1])] if len(full) else short[:0]
    alone = short if len(short) == 1 or sheet.delimiter == " " else short[:0]
    for row in np.concatenate([cut, inside, alone])[:1].tolist():
        cause = "the file is cut short" if row == body[-1] else "a cell was lost"
        length = int(sheet.grid.lengths[row])
        raise InputError(
            f"{place(row + 1, length, header.cells[length])}: the row has {length} cells and "
            f"the header {needed}; {cause}, or empty cells need their separators"
        )
    warnings.append(
        f"{len(short)} rows are shorter than the header, first row {short[0] + 1}; "
        "their last cells were taken as missing"
    )
