"""Bounds on what a source may hand over. A real vintage is under 1 MB, a real archive 45 MB."""

from turnpoint.errors import TooLargeError

MEGABYTE = 1024 * 1024

MAX_FILE_BYTES = 16 * MEGABYTE  # one vintage or page: downloaded, uploaded, on disk or unpacked
MAX_ARCHIVE_BYTES = 512 * MEGABYTE  # a downloaded zip
MAX_ARCHIVE_MEMBERS = 10_000
MAX_REDIRECTS = 5

STALL_SECONDS = 30.0  # to connect, and between two pieces of a reply
FILE_SECONDS = 120.0  # a whole download, redirects included
ARCHIVE_SECONDS = 900.0


def check_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise TooLargeError(f"{what} is larger than the limit of {limit / MEGABYTE:g} MB")
