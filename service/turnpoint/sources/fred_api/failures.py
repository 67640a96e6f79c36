"""The ways in which asking FRED's API can fail. No message quotes the request or the reply."""

from turnpoint.errors import SourceError


class BadKeyError(SourceError):
    """FRED does not accept the key. Trying again will not help."""


class QuotaError(SourceError):
    """Too many requests. ``retry_after`` is in seconds, and None if FRED did not say."""

    def __init__(self, message: str, retry_after: float | None = None) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class UnreachableError(SourceError):
    """FRED is down or too slow, or its reply is malformed."""


class UnknownSeriesError(SourceError):
    """FRED has no monthly values under this name. Other series are not affected."""


class StoppedError(SourceError):
    """The caller asked to stop. Nothing is wrong with FRED."""
