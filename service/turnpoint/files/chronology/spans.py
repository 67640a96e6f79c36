"""Tables with one recession a row, or one phase of either kind."""

import datetime
from itertools import pairwise
from typing import NamedTuple

from regimefactor.cycle.months import between, month_of, shift
from turnpoint.errors import InputError
from turnpoint.files.chronology.cells import Field, read_dates
from turnpoint.files.chronology.headings import phase_labelled, phase_named
from turnpoint.files.chronology.lines import Page
from turnpoint.files.chronology.soundness import Found, check_length, recession_at
from turnpoint.files.chronology.span_columns import FIELDS, TURNS, Columns, find_columns
from turnpoint.files.chronology.turns import Turn, paired
from turnpoint.files.tables.grid import Row
from turnpoint.files.tables.messages import place, shown


class _Span(NamedTuple):
    number: int
    first: str | None
    last: str | None
    announced: tuple[datetime.date | None, ...]


def read_spans(page: Page) -> Found:
    """The recessions, from rows in any order. The header and the last trough are optional."""
    columns = find_columns(page)
    header, fields = columns.header, columns.fields
    body = page.rows_of_data(header.number if header else 0, [fields[turn] for turn in TURNS])
    check_length(len(body))
    page.account_for(body, header, fields.values())
    cells = [{name: Field.at(row, j, name) for name, j in fields.items()} for row in body]
    days = read_dates((field for row in cells for field in row.values()), page.warnings)
    spans = []
    for row, held in zip(body, cells, strict=True):
        first, last, *announced = (days.get(held[f]) if f in held else None for f in FIELDS)
        months = (month_of(day) if day else None for day in (first, last))
        spans.append(_Span(row.number, next(months), next(months), tuple(announced)))
    if phases := _phases(body, columns):
        return _of_phases(spans, phases, page.warnings)
    if columns.guess:
        page.warnings.append(columns.guess)
    if len(spans) > 1 and not any(span.first and span.last for span in spans):
        return _of_staggered(spans, page.warnings)
    found = []
    earliest = min((month for span in spans for month in span[1:3] if month), default=None)
    for span in spans:
        if span.first:
            found.append(recession_at(span.number, span.first, span.last, *span.announced))
        elif span.last and span.last == earliest:  # NBER's list opens so
            page.warnings.append(
                f"row {span.number}: the trough {span.last} has no peak, and was left out"
            )
        else:
            raise InputError(f"{place(span.number, fields['peak'])}: the peak is missing")
    return found


def _of_staggered(spans: list[_Span], warnings: list[str]) -> Found:
    """Read a table that has peaks and troughs in two columns, but only one of them in each row."""
    turns = []
    for span in spans:
        for kind, month, day in zip(TURNS, span[1:3], span.announced, strict=True):
            if month:
                turns.append(Turn(month, kind, span.number, day))
            elif day:
                raise InputError(f"row {span.number}: the {kind} is announced but missing")
    return paired(turns, warnings)


def _phases(body: list[Row], columns: Columns) -> list[str] | None:
    """Each row's phase, if a column marks some rows as expansions."""
    for j in range(max((len(row.cells) for row in body), default=0)):
        cells = [row.cell(j) for row in body]
        heading = phase_named(columns.header.cell(j)) if columns.header else None
        if heading and {*cells} == {"0", "1"}:
            other = "expansion" if heading == "recession" else "recession"
            return [heading if cell == "1" else other for cell in cells]
        if "expansion" not in map(phase_labelled, cells):
            # "Expansion 3" and "Great Recession" name their phase too, if every row does.
            named = [phase_named(cell) or "" for cell in cells]
            if all(named) and "expansion" in named:
                return named
            continue
        for row in body:
            if not phase_named(row.cell(j)):
                cause = f"{shown(row.cell(j))} is neither recession nor expansion"
                raise InputError(f"{place(row.number, j)}: {cause}")
        return [phase_named(cell) or "" for cell in cells]
    return None


def _of_phases(spans: list[_Span], phases: list[str], warnings: list[str]) -> Found:
    """Keep the recessions. Each starts at its peak if phases share a month, or else just after."""
    ordered = sorted(zip(spans, phases, strict=True), key=lambda pair: pair[0].first or "")
    steps: set[int] = set()
    for (earlier, was), (later, phase) in pairwise(ordered):
        step = between(earlier.last, later.first) if earlier.last and later.first else None
        steps.add(-1 if step is None else step)
        if was == phase or steps not in ({0}, {1}):
            raise InputError(
                f"row {later.number}: this {phase} does not follow on from the {was} in row "
                f"{earlier.number}; phases must take turns, without a gap or an overlap"
            )
    found, step = [], max(steps, default=0)
    for span, phase in ordered:
        if phase == "recession":
            if span.first is None:
                raise InputError(f"row {span.number}: the recession has no start")
            peak = shift(span.first, -step)
            found.append(recession_at(span.number, peak, span.last, *span.announced))
    warnings.append(
        "the rows marked as expansions were left out, and each recession's peak is "
        + ("the month before its start" if step else "its start")
    )
    span, phase = ordered[-1]
    if phase == "expansion" and span.last:
        warnings.append(
            f"row {span.number}: the last expansion ends in {span.last}; if that is a peak, add "
            "a row for the recession that follows"
        )
    return found
