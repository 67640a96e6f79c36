"""The vintages and archives that a page links to."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

import httpx

from turnpoint.sources.download import shown, web_url
from turnpoint.sources.names import is_ignored, is_table, is_zip
from turnpoint.sources.publishers.data_sets import DataSet
from turnpoint.sources.publishers.recognition import label_of, named_data_set, release_label

FIRST_LABEL = "1999-08"
_ANY_TIME = ("0000-01", "9999-12")
_UNDATED_ARCHIVES = {"historical_fred-md.zip": (FIRST_LABEL, "2014-12")}
_END = r"((?:19|20)\d\d)(?:[-_m](0[1-9]|1[0-2]))?"
_SPAN = re.compile(rf"{_END}[-_ ]+(?:to[-_ ]+)?{_END}", re.ASCII)


@dataclass(frozen=True)
class Archive:
    url: httpx.URL
    first: str  # the labels it may hold, going by its name
    last: str

    @property
    def is_dated(self) -> bool:
        return (self.first, self.last) != _ANY_TIME

    @property
    def data_set(self) -> DataSet | None:
        return named_data_set(file_name(self.url))


@dataclass
class Links:
    page: httpx.URL
    dated: list[tuple[str, httpx.URL]] = field(default_factory=list)  # with their labels
    archives: list[Archive] = field(default_factory=list)  # dated ones first, newest first
    current: httpx.URL | None = None
    others: set[DataSet] = field(default_factory=set)  # whose zips were passed over
    has_moved: bool = False  # there was no page to read

    @property
    def is_bare(self) -> bool:
        """Whether the page links to no data, as a challenge from bot protection does."""
        return not (self.has_moved or self.dated or self.archives or self.current)


def file_name(url: httpx.URL) -> str:
    return url.path.rpartition("/")[2]


def read_links(html: str, page: httpx.URL, wanted: DataSet) -> Links:
    """Sort a page's links by the names in their addresses; the link text is not the name."""
    links = Links(page)
    for url in _addresses(html, page):
        name = file_name(url)
        # The folders that hold the page itself say nothing about one of its links.
        parts = set(url.path.split("/")) - set(page.path.split("/"))
        # A repository such as Zenodo links each file again under /preview/, as a web page.
        if "preview" in parts or any(map(is_ignored, parts)):
            continue
        if is_zip(name) and (other := named_data_set(name)) and other != wanted:
            links.others.add(other)
        elif is_zip(name):
            links.archives.append(Archive(url, *_span(name.lower())))
        elif is_table(name) and (label := label_of(name)):
            links.dated.append((label, url))
        elif is_table(name) and name.lower().startswith("current"):
            links.current = links.current or url
    links.archives.sort(key=lambda archive: (archive.is_dated, archive.last), reverse=True)
    return links


def _span(name: str) -> tuple[str, str]:
    if label := release_label(name):
        return label, label
    if span := _SPAN.search(name):
        return f"{span[1]}-{span[2] or '01'}", f"{span[3]}-{span[4] or '12'}"
    return _UNDATED_ARCHIVES.get(name, _ANY_TIME)


def _addresses(html: str, page: httpx.URL) -> list[httpx.URL]:
    parser = _Anchors(page)
    parser.feed(html.replace("<![", "<!"))  # HTMLParser raises on a marked section it cannot name
    return list(parser.found.values())


class _Anchors(HTMLParser):
    def __init__(self, page: httpx.URL) -> None:
        super().__init__()
        self.base = page
        self.found: dict[str, httpx.URL] = {}  # one for each file, whatever its query

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        href = dict(attrs).get("href")
        url = web_url(href.strip(), self.base) if href and tag in ("a", "base") else None
        if url is None:
            return
        if tag == "base":
            self.base = url
        else:
            self.found.setdefault(shown(url), url)
