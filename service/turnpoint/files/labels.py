"""The vintage that a file's name or address stands for."""

import re
from urllib.parse import unquote

_YEAR = r"(?<!\d)((?:19|20)\d\d)"
_MONTH = r"(0[1-9]|1[0-2])"
_REVISED = r"rev(?:ised|ision)?\d?"
# A full date is the day someone saved the file, which need not be in the vintage's month.
_LABEL = re.compile(
    rf"{_YEAR}(?:(?:[-_. ]{_REVISED})?[-_. ]?m?{_MONTH}|[-_ ]?m([1-9]))(?!\d|[-_.]\d\d(?!\d))"
)
_REISSUE = re.compile(rf"(?<![a-z]){_REVISED}(?![a-z])")


def label_from_name(name: str) -> str | None:
    """``YYYY-MM`` from names such as ``2026-03-md.csv`` or ``FRED-MD_2024m03.csv``.

    Folders and a query string are ignored. A name with no month, or with two different ones (a
    range), has no label.
    """
    labels = {
        f"{year}-{int(padded or bare):02d}" for year, padded, bare in _LABEL.findall(_base(name))
    }
    return labels.pop() if len(labels) == 1 else None


def is_reissue(name: str) -> bool:
    """Whether the name marks a corrected file, as ``2026-rev-08-md.csv`` does."""
    return _REISSUE.search(_base(name)) is not None


def _base(name: str) -> str:
    return re.split(r"[/\\]", unquote(name.partition("?")[0]))[-1].lower()
