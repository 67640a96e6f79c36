"""Any file's bytes as a vintage or a table: a publisher's own way, or else the general reader's."""

from dataclasses import replace

from turnpoint.errors import InputError, SourceError
from turnpoint.files import tables as reader
from turnpoint.files.labels import label_from_name
from turnpoint.files.tables import Table, Vintage
from turnpoint.sources.disk import zip_members
from turnpoint.sources.publishers import ea_md_qd, lcdma
from turnpoint.sources.publishers.data_sets import (
    EA_MD_QD,
    FRED_MD,
    LCDMA,
    DataSet,
    named_data_set,
)
from turnpoint.sources.publishers.members import Member, members
from turnpoint.sources.publishers.recognition import is_archive, is_fred_md, published_data_set
from turnpoint.sources.publishers.release import NotRawError, PublishedVintage, Release


def read_vintage(data: bytes, name: str, label: str | None = None) -> Vintage:
    """Read a monthly panel. Its label is ``label``, else the names', else what the data imply."""
    found = _read_release(data, name)
    if found is None:
        return reader.read_vintage(data, name, label)
    release, inner_label = found
    try:
        return release.vintage(label or label_from_name(name) or inner_label)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def read_table(data: bytes, name: str) -> Table:
    """Read a table of any frequency. A publisher's transformed series are a table like another."""
    try:
        found = _read_release(data, name)
    except NotRawError:
        table = reader.read_table(data, name)
        warning = "there are no transformation codes; the values were taken as stationary"
        return replace(table, warnings=(*table.warnings, warning))
    return reader.read_table(data, name) if found is None else found[0].table()


def data_set_of(vintage: Vintage) -> DataSet | None:
    """Whose data a vintage holds; None for a panel of the user's own."""
    if isinstance(vintage, PublishedVintage):
        return vintage.data_set
    return FRED_MD if is_fred_md(list(vintage.codes)) else None


def _read_release(data: bytes, name: str) -> tuple[Release, str | None] | None:
    """The release, and the label that the names inside its zip give it."""
    if is_archive(data):
        member = _member_of(data, name)
        if member is None:
            return None
        file = member.file
        if named_data_set(file.name) == LCDMA:
            codes = member.codes.load() if member.codes else None
            return lcdma.read_release(file.load(), file.origin, codes), member.label
        workbook = file.load()
        data_set = published_data_set(workbook) or EA_MD_QD
        return ea_md_qd.read_release(workbook, file.origin, data_set), member.label
    found = published_data_set(data)
    if found is None:
        return None
    if found == LCDMA:
        return lcdma.read_release(data, name), None
    return ea_md_qd.read_release(data, name, found), None


def _member_of(archive: bytes, name: str) -> Member | None:
    """LCDMA's levels, or the euro area's workbook."""
    try:
        files = zip_members(archive, name)
    except SourceError as error:  # trying the same bytes again cannot help
        raise InputError(str(error)) from None
    found = [
        member
        for data_set in (LCDMA, EA_MD_QD)
        for member in members(
            [file for file in files if named_data_set(file.name) == data_set], files, data_set
        )
    ]
    if not found:
        if expected := named_data_set(name):
            wanted = lcdma.LEVELS_FILE if expected == LCDMA else "EAdata.xlsx"
            raise InputError(f"{name}: the zip holds no {wanted}")
        return None
    member = min(found, key=lambda member: member.depth)
    if sum(other.depth == member.depth or other.label != member.label for other in found) > 1:
        raise InputError(
            f"{name}: the zip holds several releases; give one, or name it as a source"
        )
    return member
