"""The ways in which asking FRED's API can fail. No message quotes the request or the reply."""

from turnpoint.errors import SourceError


class RefusedError(SourceError):
    """FRED refuses every request for now. ``retry_after`` is in seconds, or None if unknown."""

    def __init__(self, message: str, retry_after: float | None = None) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class BadKeyError(RefusedError):
    """FRED does not accept the key."""


class QuotaError(RefusedError):
    """The key has made too many requests."""


class UnreachableError(SourceError):
    """FRED is down or too slow, or its reply is malformed."""


class UnknownSeriesError(SourceError):
    """FRED has no monthly values under this name. Other series are not affected."""


class StoppedError(SourceError):
    """The caller asked to stop. Nothing is wrong with FRED."""
