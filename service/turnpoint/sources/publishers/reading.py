"""Any file's bytes as a vintage or a table, by its publisher's reader or by the general one."""

from dataclasses import replace

from turnpoint.errors import InputError, SourceError
from turnpoint.files import tables
from turnpoint.files.tables import Table, Vintage
from turnpoint.files.tables.messages import prefixed
from turnpoint.files.tables.workbook import Workbook, is_workbook
from turnpoint.sources.disk import is_archive, zip_members
from turnpoint.sources.publishers.data_sets import FRED_MD, DataSet
from turnpoint.sources.publishers.recognition import (
    LAYOUTS,
    is_fred_md,
    label_of,
    named_data_set,
    published_data_set,
)
from turnpoint.sources.publishers.release import NotRawError, PublishedRelease, PublishedVintage
from turnpoint.sources.publishers.release_files import ReleaseFiles, release_files

UNSTACKED = ".unstacked.csv"
"""Ends the name of one vintage of a table of many. It is plain, whatever the table's layout."""


def read_vintage(
    data: bytes, name: str, label: str | None = None, data_set: DataSet = FRED_MD
) -> Vintage:
    """Read a monthly panel. Its label is ``label``, else the names', else what the data imply.

    If ``data_set`` is a user's own, only a publisher's name for the file marks it as a publisher's.
    """
    label = label or label_of(name)
    if data_set.is_own and not named_data_set(name):
        layout = None if name.endswith(UNSTACKED) else data_set.file_layout()
        return tables.read_vintage(data, name, label, layout=layout, lag=data_set.lag)
    if inside := _release_inside(data, name):
        data, name, label = inside.levels.load(), inside.levels.origin, label or inside.label
    if release := _read_release(data, name, inside):
        with prefixed(name):
            return release.vintage(label)
    return tables.read_vintage(data, name, label)


def read_table(data: bytes, name: str) -> Table:
    """Read a table of any frequency. A publisher's transformed series are a table like another."""
    if inside := _release_inside(data, name):
        data, name = inside.levels.load(), inside.levels.origin
    try:
        release = _read_release(data, name, inside)
    except NotRawError:
        table = tables.read_table(data, name)
        warning = "there are no transformation codes; the values were taken as stationary"
        return replace(table, warnings=(*table.warnings, warning))
    if release is None:
        return tables.read_table(data, name)
    return Table(release.frame, release.codes, release.warnings)


def data_set_of(vintage: Vintage) -> DataSet | None:
    """Whose data a vintage holds; None for a panel of the user's own."""
    if isinstance(vintage, PublishedVintage):
        return vintage.data_set
    return FRED_MD if is_fred_md(list(vintage.codes)) else None


def _read_release(data: bytes, name: str, inside: ReleaseFiles | None) -> PublishedRelease | None:
    """None unless the file is as a publisher issues it. One with codes in it is the user's own."""
    data_set = published_data_set(data) or (inside.layout.data_set if inside else None)
    if data_set is None:
        return None
    layout = LAYOUTS[data_set.name]
    data = Workbook(data) if is_workbook(data) else data
    table = layout.parse(data) or tables.read_table(data, name)
    if table.codes is not None:
        return None
    # The general reader may have warned that it found no codes, but the publisher's are known.
    table = replace(table, warnings=tuple(w for w in table.warnings if "stationary" not in w))
    codes = inside.codes.load() if inside and inside.codes else None
    with prefixed(name):
        return layout.read(table, data_set, data, codes)


def _release_inside(data: bytes, name: str) -> ReleaseFiles | None:
    """The one release that the file holds, if it is a zip."""
    if not is_archive(data):
        return None
    try:
        files = zip_members(data, name)
    except SourceError as error:  # trying the same bytes again cannot help
        raise InputError(str(error)) from None
    found = [
        release_files(LAYOUTS[data_set.name], file, files)
        for file in files
        if (data_set := named_data_set(file.name)) and data_set.economy
    ]
    if not found:
        if expected := named_data_set(name):
            wanted = LAYOUTS[expected.name].data_file.format(country=expected.country)
            raise InputError(f"{name}: the zip holds no {wanted}")
        return None
    nearest = min(found, key=lambda each: each.depth)
    if sum(each.depth == nearest.depth or each.label != nearest.label for each in found) > 1:
        raise InputError(
            f"{name}: the zip holds several releases; give one, or name it as a source"
        )
    return nearest
