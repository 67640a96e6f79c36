"""A user's own recession dates.

``lines`` finds the dates in a file and ``headings`` says what its columns are. The file is then
one of three layouts: ``spans`` (a recession or phase a row), ``turns`` (a turning point a row) or
``indicator`` (a month a row). ``soundness`` checks what they give.
"""

from dataclasses import replace
from typing import NamedTuple

from regimefactor.cycle.chronology import Chronology
from turnpoint.errors import InputError
from turnpoint.files.chronology.indicator import read_indicator
from turnpoint.files.chronology.lines import Page
from turnpoint.files.chronology.soundness import checked
from turnpoint.files.chronology.spans import read_spans
from turnpoint.files.chronology.turns import read_turns
from turnpoint.files.tables.messages import prefixed

__all__ = ["ChronologyFile", "read_chronology", "read_chronology_file"]


class ChronologyFile(NamedTuple):
    """The recessions, and a warning for each guess and each dated line that was left out."""

    chronology: Chronology
    warnings: tuple[str, ...]


def read_chronology(data: bytes, name: str) -> Chronology:
    """Read recession dates and drop the warnings, which ``read_chronology_file`` keeps."""
    return read_chronology_file(data, name).chronology


def read_chronology_file(data: bytes, name: str) -> ChronologyFile:
    """Read recession dates in any layout. Refusals and warnings start with ``name``."""
    with prefixed(name):
        page = Page.of(data)
        # Many tables give both months and quarters, so the months are tried first.
        quarterly = page.in_months()
        try:
            chronology = _read(page)
        except InputError:
            if quarterly is None:
                raise
            chronology, page = _read(quarterly), quarterly
    return ChronologyFile(chronology, tuple(f"{name}: {warning}" for warning in page.warnings))


def _read(page: Page) -> Chronology:
    found, through = read_indicator(page) or (read_turns(page), None)
    if found is None:
        found = read_spans(page)
    if not found:
        raise InputError("no recessions were found; each needs a peak and a trough")
    return replace(checked(found, page.warnings), through=through)
