"""A folder, a zip or one file on this machine."""

import os
from collections.abc import Collection, Iterator
from pathlib import Path

from turnpoint.errors import SourceError
from turnpoint.sources import disk as files
from turnpoint.sources.base import Offer, OnFault, Source, in_order, raise_fault
from turnpoint.sources.names import is_ignored, is_table, is_zip
from turnpoint.sources.publishers.data_sets import FRED_MD, DataSet
from turnpoint.sources.search import offers_in_file, search


class LocalSource(Source):
    """A path on this machine. Each call lists it afresh, and so finds newly added files."""

    is_local = True

    def __init__(self, path: Path, data_set: DataSet = FRED_MD) -> None:
        self._data_set = data_set
        # Absolute, since a worker process may have another working folder.
        self._path = Path(os.path.expanduser(path)).absolute()  # noqa: PTH111 (never raises)
        self.location = _shown(self._path)

    def offers(
        self,
        since: str | None = None,
        *,
        held: Collection[str] = (),
        on_fault: OnFault = raise_fault,
    ) -> list[Offer]:
        try:
            if self._path.is_dir():
                found = self._folder_offers()
            elif self._path.is_file():
                name = _shown(self._path.name)
                found = offers_in_file(self._path, name, self.location, self._data_set)
            elif self._path.exists():
                raise SourceError(f"{self.location} is neither a folder nor a regular file")
            else:
                raise SourceError(f"{self.location} does not exist")
        except OSError as error:
            raise files.unreadable(self.location, error) from None
        return in_order(found, since)

    def _folder_offers(self) -> list[Offer]:
        candidates: list[files.SourceFile] = []
        troubles: list[SourceError] = []
        for path in _files_under(self._path, troubles):
            if is_table(path.name):
                candidates.append(files.plain_file(path, _shown(path.name), _shown(path)))
            elif is_zip(path.name):
                try:
                    candidates += files.zip_members(path, _shown(path))
                except SourceError as error:  # half copied, say: it must not hide the other files
                    troubles.append(error)
        found = search(candidates, self._data_set)
        found.troubles += troubles
        return found.result(self.location)


def _files_under(root: Path, troubles: list[SourceError]) -> Iterator[Path]:
    def note(error: OSError) -> None:
        troubles.append(files.unreadable(_shown(error.filename), error))

    visited: set[Path] = set()
    for folder, subfolders, names in os.walk(root, onerror=note, followlinks=True):
        real = Path(folder).resolve()
        if real in visited:  # a link back to a folder already seen
            subfolders.clear()
            continue
        visited.add(real)
        subfolders[:] = sorted(name for name in subfolders if not is_ignored(name))
        paths = (Path(folder, name) for name in names if not is_ignored(name))
        yield from filter(os.path.isfile, paths)


def _shown(path: Path | str) -> str:
    """A path as text that a database accepts, whatever bytes the file system holds."""
    return os.fsencode(path).decode(errors="replace")
