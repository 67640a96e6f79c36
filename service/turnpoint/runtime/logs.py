"""Logging to stderr: JSON lines for machines, plain lines on a terminal."""

import json
import logging
import sys
from datetime import UTC, datetime
from typing import Any

from turnpoint.settings import Settings
from turnpoint.wording import printable

_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}


def _facts(record: logging.LogRecord) -> dict[str, Any]:
    return {name: value for name, value in vars(record).items() if name not in _STANDARD}


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **_facts(record),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


class _Text(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        facts = "".join(f" {name}={value}" for name, value in _facts(record).items())
        line = (
            f"{self.formatTime(record, '%H:%M:%S')} {record.levelname:<7} {record.message}{facts}"
        )
        return printable(line)


class _Stderr(logging.Handler):
    """Looks up the stream at each line, since a progress bar replaces it while it runs."""

    def emit(self, record: logging.LogRecord) -> None:
        try:
            sys.stderr.write(f"{self.format(record)}\n")
        except Exception:
            self.handleError(record)


def configure(settings: Settings, *, service: bool) -> None:
    """A service logs JSON unless on a terminal. A command shows warnings only, as text."""
    automatic = settings.log_format == "auto" and service and not sys.stderr.isatty()
    handler = _Stderr()
    handler.setFormatter(_Json() if automatic or settings.log_format == "json" else _Text())
    root = logging.getLogger()
    root.handlers = [handler]
    root.setLevel(logging.WARNING)
    if service or "log_level" in settings.model_fields_set:
        logging.getLogger("turnpoint").setLevel(settings.log_level.upper())
    logging.captureWarnings(True)
