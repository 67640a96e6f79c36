"""What a monitor may read beside its panel: leading series, a spread and GDP.

An economy or a monitors file names the series of each kind. ``side_series`` takes them from a
vintage, and the recipe finds them in ``Window.side``. A new kind is one line in ``KINDS``.
"""

from collections.abc import Mapping
from typing import NamedTuple

from turnpoint.wording import joined

SideInputs = Mapping[str, tuple[str, ...]]
"""By kind, the name of a series, or those of two rates whose difference is wanted."""


class InputKind(NamedTuple):
    title: str
    names: int
    """One for a level, which is above zero, and two for the gap between two rates."""
    wanted: str


KINDS = {
    "shares": InputKind("share prices", 1, "one index of share prices"),
    "permits": InputKind("home building", 1, "one series of building permits or starts"),
    "credit": InputKind("the credit spread", 2, "a corporate yield and a government one"),
    "spread": InputKind("the yield curve", 2, "a long rate and a short one"),
    "gdp": InputKind("GDP", 1, "one quarterly column, or a file"),
}
LEADING = ("shares", "permits", "credit")
"""The kinds that a monitors file lists under ``leading``."""

_SLIGHT = 0.25
"""Standard deviations. A signal this near its mean moves the odds by an eighth or so."""


def leading_in_words(leading: Mapping[str, float | None]) -> list[str]:
    """A line each for the signals that raise the odds of recession, lower them, and so on."""
    groups: dict[str, list[str]] = {
        "Raising the odds of recession": [],
        "Lowering the odds of recession": [],
        "Making little difference": [],
        "Not counted": [],
    }
    raising, lowering, slight, uncounted = groups.values()
    for kind, signal in sorted(leading.items(), key=lambda item: -abs(item[1] or 0)):
        if signal is None or abs(signal) < _SLIGHT:
            (uncounted if signal is None else slight).append(KINDS[kind].title)
        else:
            (raising if signal < 0 else lowering).append(KINDS[kind].title)
    return [f"{effect}: {joined(titles)}." for effect, titles in groups.items() if titles]
