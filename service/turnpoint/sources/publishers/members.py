"""Which file of a publisher's release holds the data, among the files of a folder or zip."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from turnpoint.files.labels import label_from_name, release_label
from turnpoint.sources.disk import Candidate
from turnpoint.sources.publishers import lcdma
from turnpoint.sources.publishers.data_sets import LCDMA, DataSet

_LCDMA_OTHERS = {name.casefold() for name in (lcdma.CODES_FILE, *lcdma.DERIVED_FILES)}
# What EA-MD-QD's own routines write, such as EAdataQM_TR2.xlsx.
_EA_MD_QD_OUTPUT = re.compile(r"[a-z]{2}data\w*_tr\d", re.IGNORECASE)


@dataclass(frozen=True)
class Member:
    """The data of one release."""

    file: Candidate
    codes: Candidate | None  # LCDMA's table, if it lies beside the file
    label: str | None  # going by the names of the file and of what holds it
    depth: int  # folders between that name and the file

    def whole(self) -> Candidate:
        """One file that holds all that is needed to read the release."""
        if self.codes is None:
            return self.file
        name = f"LCDMA_{self.label}.zip" if self.label else "LCDMA.zip"
        return Candidate(name, self.file.origin, partial(_bundle, self.file.load, self.codes.load))


def is_by_product(name: str) -> bool:
    """Whether the name is that of a release's codes, or of its transformed data."""
    return name.casefold() in _LCDMA_OTHERS or _EA_MD_QD_OUTPUT.match(name) is not None


def members(
    files: Sequence[Candidate], among: Sequence[Candidate], data_set: DataSet
) -> Iterator[Member]:
    """Each of a data set's files, with what its place `among` the others says of it."""
    tables = {
        _folder(other): other
        for other in among
        if data_set == LCDMA and other.name.casefold() == lcdma.CODES_FILE.casefold()
    }
    for file in files:
        labels = [label_from_name(file.name), *map(release_label, reversed(_folder(file)))]
        depth = next((i for i, label in enumerate(labels) if label), len(labels) - 1)
        yield Member(file, tables.get(_folder(file)), labels[depth], max(depth - 1, 0))


def _folder(file: Candidate) -> tuple[str, ...]:
    """The folders and zips that hold a file, outermost first."""
    return tuple(re.split(r"[/\\!]", file.origin)[:-1])


def _bundle(levels: Callable[[], bytes], codes: Callable[[], bytes]) -> bytes:
    """Stored, and with fixed headers, so that the same two files always give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, load in ((lcdma.LEVELS_FILE, levels), (lcdma.CODES_FILE, codes)):
            info = zipfile.ZipInfo(name)
            info.create_system = 0
            archive.writestr(info, load())
    return buffer.getvalue()
