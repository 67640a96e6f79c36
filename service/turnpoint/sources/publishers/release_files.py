"""The files that make up one release, among all those of a folder or zip."""

import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass

from turnpoint.sources.disk import SourceFile
from turnpoint.sources.publishers.recognition import label_of, release_label
from turnpoint.sources.publishers.release import ReleaseLayout


@dataclass(frozen=True)
class ReleaseFiles:
    layout: ReleaseLayout
    levels: SourceFile
    codes: SourceFile | None  # the publisher's table of codes, if it lies beside the levels
    label: str | None  # going by the names of the file and of what holds it
    depth: int  # folders between that name and the file

    def as_one(self) -> SourceFile:
        """One file that holds all that is needed to read the release, for the record to keep."""
        if self.codes is None:
            return self.levels
        stem = "_".join(filter(None, (self.layout.data_set.name, self.label)))
        return SourceFile(f"{stem}.zip", self.levels.origin, self._zipped)

    def _zipped(self) -> bytes:
        """Zip the levels and codes with fixed headers, so that the bytes never vary."""
        buffer, layout = io.BytesIO(), self.layout
        names = (layout.data_file.format(country=layout.data_set.country), layout.codes_file)
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, file in zip(names, filter(None, (self.levels, self.codes)), strict=True):
                info = zipfile.ZipInfo(name)
                info.create_system = 0
                archive.writestr(info, file.load())
        return buffer.getvalue()


def release_files(
    layout: ReleaseLayout, levels: SourceFile, among: Sequence[SourceFile]
) -> ReleaseFiles:
    """A file of levels, with the label and the codes that its place among the others gives it."""
    folders, wanted = _folders(levels), layout.codes_file.casefold()
    codes = next((f for f in among if f.name.casefold() == wanted and _folders(f) == folders), None)
    labels = [label_of(levels.name), *map(release_label, reversed(folders))]
    depth = next((i for i, label in enumerate(labels) if label), len(labels) - 1)
    return ReleaseFiles(layout, levels, codes, labels[depth], max(depth - 1, 0))


def _folders(file: SourceFile) -> list[str]:
    """The folders and zips that hold a file, outermost first."""
    return re.split(r"[/\\!]", file.origin)[:-1]
