"""Whose data a file holds, going by its name or by its first few kilobytes."""

import re
from importlib import import_module
from pathlib import PurePosixPath

from turnpoint.files.catalog import lookup
from turnpoint.files.labels import label_from_name
from turnpoint.sources.disk import workbook_text
from turnpoint.sources.publishers.data_sets import DATA_SETS, FRED_MD, DataSet
from turnpoint.sources.publishers.release import ReleaseLayout

LAYOUTS: dict[str, ReleaseLayout] = {
    name: import_module(f"{__package__}.{data_set.module}").LAYOUT
    for name, data_set in DATA_SETS.items()
    if data_set.module
}

_HEAD_BYTES = 16_384  # a header of 400 series is 6 kB long
# Not from `calendar`, whose names follow the locale.
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH_AND_YEAR = re.compile(
    rf"[-_ ](?:({'|'.join(_MONTHS)})[a-z]*[-_ ]?|(0[1-9]|1[0-2])[-_.])((?:19|20)\d\d)(?!\d)"
)


def named_data_set(name: str) -> DataSet | None:
    """The data set whose publisher gives this name to a release's zip or to its file of levels."""
    name = name.casefold()
    for layout in LAYOUTS.values():
        data_set = layout.data_set
        if name.endswith(".zip") and re.match(layout.release_name, name):
            return data_set
        for country in (data_set.country, *data_set.members):
            if name == layout.data_file.format(country=country).casefold():
                return data_set.of_country(country)
    return None


def release_label(name: str) -> str | None:
    """The month in a name that starts as a publisher's release does; None for any other name."""
    name = name.casefold()
    for layout in LAYOUTS.values():
        if start := re.match(layout.release_name, name):
            if found := _MONTH_AND_YEAR.match(name, start.end()):
                return f"{found[3]}-{found[2] or format(_MONTHS.index(found[1]) + 1, '02d')}"
            return label_from_name(name)
    return None


def label_of(name: str) -> str | None:
    """The vintage that a file's name stands for, in the usual forms or in a publisher's."""
    return label_from_name(name) or release_label(PurePosixPath(name).name)


def is_by_product(name: str) -> bool:
    """Whether a publisher gives this name to a file that holds no monthly levels."""
    return any(re.fullmatch(each.by_products, name.casefold()) for each in LAYOUTS.values())


def published_data_set(data: bytes) -> DataSet | None:
    """The data set with a layout of its own whose series head the file."""
    head = workbook_text(data) if data.startswith(b"PK\x03\x04") else data[:_HEAD_BYTES]
    if b"Transform:" in head:  # the general layout, whoever's names it has
        return None
    return next(filter(None, (layout.recognise(head) for layout in LAYOUTS.values())), None)


def apparent_data_set(data: bytes) -> DataSet | None:
    """As ``published_data_set``, and FRED-MD for a CSV file that is headed by its series."""
    header = data[:_HEAD_BYTES].partition(b"\n")[0].decode(errors="replace")
    if is_fred_md([name.strip('"\r ') for name in re.split(r"[,;\t]", header)[1:]]):
        return FRED_MD
    return published_data_set(data)


def is_fred_md(names: list[str]) -> bool:
    return 2 * sum(lookup(name) is not None for name in names) > len(names)
