"""Which files of a folder, zip or page are worth looking at, going by their paths alone."""

import re
from pathlib import PurePosixPath

TABLE_SUFFIXES = frozenset({".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods"})

# Quarterly files are published beside monthly ones, under the same labels. "MD-QD" holds both.
_QUARTERLY = re.compile(r"(?<![a-z])(quarterly|(?<!md.)(fred)?qd)(?![a-z])", re.IGNORECASE)
_PLAIN = re.compile(r"(fred|md|m|rev|vintage|[\W\d_])+", re.IGNORECASE)


def is_ignored(name: str) -> bool:
    """Whether one file or folder name is hidden, an editor's or archiver's litter, or quarterly."""
    return name.startswith((".", "~", "#", "__MACOSX")) or bool(_QUARTERLY.search(name))


def is_table(name: str) -> bool:
    return PurePosixPath(name).suffix.lower() in TABLE_SUFFIXES


def is_plain(name: str) -> bool:
    """Whether a dated name says nothing else, unlike `expenses-2026-03.csv`."""
    return not _PLAIN.sub("", PurePosixPath(name).stem)


def is_zip(name: str) -> bool:
    return name.lower().endswith(".zip")
