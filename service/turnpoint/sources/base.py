"""What a source is: a place that offers vintages. Light enough for the settings to import."""

from abc import abstractmethod
from collections.abc import Callable, Collection, Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Self

from turnpoint import __version__
from turnpoint.errors import SourceError
from turnpoint.files.labels import is_reissue

FRED_MD_PAGE = "https://www.stlouisfed.org/research/economists/mccracken/fred-databases"
USER_AGENT = f"Turnpoint/{__version__}"

# More than one, so that a first start has a vintage to use when the newest is refused or not out.
NEWEST_LABELS = 3

OnFault = Callable[[SourceError], None]
"""It is called with the error when part of a source fails and the rest is still offered."""


def raise_fault(fault: SourceError) -> None:
    raise fault


@dataclass(frozen=True)
class Offer:
    """One file at a source. It can be pickled, and read for as long as its source is open."""

    label: str
    name: str
    origin: str  # safe to show
    read: Callable[[], bytes | None] = field(repr=False, compare=False)
    """Gives the file's bytes, or None when it is not out yet.

    It raises SourceError when trying again may work, and InputError (TooLargeError, a damaged zip
    member) when the file itself is at fault.
    """

    def excused(self, on_fault: OnFault) -> Self:
        """Return a copy that reports a failed download and reads as None. It cannot be pickled."""
        if on_fault is raise_fault:
            return self

        def read() -> bytes | None:
            try:
                return self.read()
            except SourceError as error:
                on_fault(error)
                return None

        return replace(self, read=read)


class Source(AbstractContextManager["Source"]):
    """A context manager that touches neither disk nor network until it is asked for offers."""

    location: str  # safe to show
    is_fed_site: bool = False
    is_local: bool = False  # so its files cost little to read again

    @abstractmethod
    def offers(
        self,
        since: str | None = None,
        *,
        held: Collection[str] = (),
        on_fault: OnFault = raise_fault,
    ) -> list[Offer]:
        """The files labelled `since` or later, oldest first, a re-issue after its original.

        `held` names labels the caller has already: no old archive is downloaded for them.
        Raises SourceError when the source is unreachable, missing or has no vintage at all.
        A fault that leaves other files to offer, such as a dead link to an archive that is needed,
        goes to `on_fault`.
        """

    def newest(self, on_fault: OnFault = raise_fault) -> list[Offer]:
        """The offers of the newest few labels, in the order of `offers`.

        A link that fails is reported to `on_fault`, and makes way for an older one.
        """
        return newest_of(self.offers(on_fault=on_fault))

    def close(self) -> None:
        """Remove whatever was downloaded."""

    def __exit__(self, *_: object) -> None:
        self.close()


def in_order(offers: Iterable[Offer], since: str | None = None) -> list[Offer]:
    # By stem, so that a browser's second copy, "2026-03 (1).csv", follows "2026-03.csv".
    return sorted(
        (offer for offer in offers if since is None or offer.label >= since),
        key=lambda o: (o.label, is_reissue(o.name), PurePosixPath(o.name).stem, o.origin),
    )


def newest_of(offers: Collection[Offer]) -> list[Offer]:
    labels = sorted({offer.label for offer in offers})[-NEWEST_LABELS:]
    return in_order(offer for offer in offers if offer.label in labels)
