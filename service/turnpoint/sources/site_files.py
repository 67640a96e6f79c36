"""The files downloaded from one site, kept in a temporary folder."""

import tempfile
from pathlib import Path

import httpx

from turnpoint.errors import SourceError
from turnpoint.sources import disk as files
from turnpoint.sources.download import Download, dead_link, download, shown
from turnpoint.sources.links import Archive, file_name
from turnpoint.sources.publishers.data_sets import DataSet
from turnpoint.sources.search import Search, search


class SiteFiles:
    def __init__(self, data_set: DataSet, user_agent: str) -> None:
        self.user_agent = user_agent
        self.data_set = data_set
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._archives: dict[str, Search] = {}

    def save(self, url: httpx.URL, *, may_be_archive: bool) -> tuple[Path, Download | None]:
        try:
            if self._folder is None:
                self._folder = tempfile.TemporaryDirectory(prefix="turnpoint-source-")
            with tempfile.NamedTemporaryFile(dir=self._folder.name, delete=False) as file:
                reply = download(str(url), file, self.user_agent, may_be_archive=may_be_archive)
                return Path(file.name), reply
        except OSError as error:
            raise SourceError(f"cannot keep a download: {error.strerror}") from None

    def table(self, url: httpx.URL) -> files.SourceFile | None:
        """Download a file. Return None if there is nothing at the address, or only a web page."""
        path, reply = self.save(url, may_be_archive=False)
        if reply is None or reply.is_html:
            return None
        return files.plain_file(path, file_name(url), shown(url))

    def unpack(self, archive: Archive) -> Search:
        """What a linked archive holds. It is downloaded once."""
        origin = shown(archive.url)
        if origin not in self._archives:
            path, reply = self.save(archive.url, may_be_archive=True)
            if reply is None or reply.is_html:
                raise dead_link(archive.url)
            self._archives[origin] = search(files.zip_members(path, origin), self.data_set)
        return self._archives[origin]

    def close(self) -> None:
        if self._folder is not None:
            self._folder.cleanup()
        self._folder = None
        self._archives.clear()
