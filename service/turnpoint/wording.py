"""Probabilities, months and counts as the terminal, the chat messages and the page write them."""

import calendar
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

_Style = Literal["words", "signs", "decimal"]

# For each style: how near to 0 or 1 a value may be shown, its format, and the marks for beyond.
_STYLES: dict[_Style, tuple[float, str, str, str]] = {
    "words": (0.001, ".1%", "below ", "above "),
    "signs": (0.001, ".1%", "<", ">"),
    "decimal": (0.0001, ".4f", "under ", "over "),
}


def probability(value: float, style: _Style = "words") -> str:
    """Never rounded to certainty."""
    least, form, below, above = _STYLES[style]
    shown = min(max(value, least), 1 - least)
    return f"{below if value < shown else above if value > shown else ''}{shown:{form}}"


@lru_cache(maxsize=4096)
def month_name(month: str, *, short: bool = False, space: str = " ") -> str:
    names = calendar.month_abbr if short else calendar.month_name
    return f"{names[int(month[5:7])]}{space}{month[:4]}"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def joined(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def sentence(message: str) -> str:
    """The service's messages are written to follow a colon."""
    return f"{message[:1].upper()}{message[1:].rstrip('.')}."


def printable(text: str) -> str:
    """Escape the control characters in text from a file, so that a terminal cannot act on them."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
