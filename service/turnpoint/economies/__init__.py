"""The economies that Turnpoint can watch. A new one is a file and a line in ``ECONOMIES``."""

from pathlib import Path

from turnpoint.economies import canada, euro_area, own, us
from turnpoint.economies.economy import Economy
from turnpoint.errors import InputError

ECONOMIES: dict[str, Economy] = {
    economy.name: economy
    for economy in (
        us.ECONOMY,
        canada.ECONOMY,
        euro_area.ECONOMY,
    )
}


def economy_named(name: str) -> Economy:
    """A built-in economy, ``own``, or the one that a TOML file describes."""
    if name == own.OWN:
        return own.ECONOMY
    if name.lower().endswith(".toml"):
        return own.from_file(Path(name))
    if name not in ECONOMIES:
        raise InputError(
            f"there is no economy {name!r}: choose from {', '.join(ECONOMIES)}, or own for any "
            "other, or give a .toml file from `turnpoint init`"
        )
    return ECONOMIES[name]
