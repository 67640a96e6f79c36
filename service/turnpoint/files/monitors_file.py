"""A monitors file as TOML, however an editor saved it."""

import re
import tomllib
from typing import Any

from turnpoint.errors import InputError
from turnpoint.files.encodings import characters

_LINE = re.compile(r"\(at line (\d+)")
# Between double quotes, the \t of C:\temp is a tab and the \n of \new a line break.
_CONTROL = re.compile(r"[\x00-\x1f]")
_PATH_ADVICE = (
    "a backslash between double quotes starts an escape, so write a Windows path in single "
    "quotes or with forward slashes"
)
_FREE_TEXT = "description"


def parse_monitors_file(data: bytes) -> dict[str, Any]:
    """The file's tables. A refusal names the line and the remedy, but not the file."""
    if data.startswith((b"{\\rtf", b"PK\x03\x04")):
        raise InputError("it is a word processor's document; save it as plain text in UTF-8")
    text, guessed = characters(data)
    text = re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "")).rstrip("\x1a")
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{error}{_advice(text, str(error), guessed)}") from None
    except (RecursionError, ValueError):
        raise InputError("it is nested too deeply, or holds too long a number") from None
    _check_texts(tables, guessed)
    return tables


def _advice(text: str, message: str, guessed: bool) -> str:
    at = _LINE.search(message)
    line = text.split("\n")[int(at[1]) - 1 if at else -1]
    if guessed and _is_garbled(line):
        return "; the line has letters in an unknown encoding, so save the file as UTF-8"
    if re.search(r'"[^"]*\\', line):
        return f"; {_PATH_ADVICE}"
    if re.search("[\u2018\u2019\u201c\u201d\u201e]", line):
        return '; the line has curly quotation marks, so type straight ones (")'
    if "\u00a0" in line:
        return "; the line has a non-breaking space, so type an ordinary one"
    if re.search(r"=\s*\d+,\d", line):
        return "; write decimals with a point"
    if re.search(r"=\s*(?:[A-Za-z]|\d{4}-\d\d\s*$)", line):
        return "; text, paths and months need quotation marks"
    return ""


def _check_texts(tables: dict[str, Any], guessed: bool) -> None:
    """Refuse names and paths that parse, but not as they were meant."""
    pending: list[tuple[str, object]] = list(tables.items())
    while pending:
        name, value = pending.pop()
        if isinstance(value, dict):
            pending += [(f"{name}.{key}", inner) for key, inner in value.items()]
        elif isinstance(value, list):
            pending += [(name, inner) for inner in value]
        elif isinstance(value, str):
            is_free_text = name.rpartition(".")[2] == _FREE_TEXT
            if not is_free_text and _CONTROL.search(value):
                raise InputError(f"{name} reads as {value!r:.80}; {_PATH_ADVICE}")
            if guessed and (_is_garbled(value) if is_free_text else not value.isascii()):
                raise InputError(f"{name} has letters in an unknown encoding; save it as UTF-8")


def _is_garbled(text: str) -> bool:
    """Whether the text was decoded wrongly, which leaves runs of accented letters."""
    return re.search(r"[^\x00-\x7f]{3}|[ÂÃ][^\x00-\x7f]|\ufffd", text) is not None
