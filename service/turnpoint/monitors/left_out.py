"""Saying which of a monitor's series were left out, when too few remain to fit."""

from collections.abc import Collection, Mapping

from regimefactor.errors import PanelError
from regimefactor.panel.validate import listed


def require_series(used: Collection[str], dropped: Mapping[str, str], least: int) -> None:
    """Refuse fewer than ``least`` series. ``dropped`` says why each of the others is left out."""
    if len(used) >= least:
        return
    by_reason: dict[str, list[str]] = {}
    for name, reason in dropped.items():
        by_reason.setdefault(reason, []).append(name)
    # A monitor may ask for dozens that the file never had. The few that it lost matter most.
    groups = sorted(by_reason.items(), key=lambda group: len(group[1]))
    left_out = "".join(f"; left out ({reason}): {listed(names, 8)}" for reason, names in groups)
    raise PanelError(
        f"this monitor needs at least {least} series and can use {len(used)}"
        f"{f' ({listed(used)})' if len(used) else ''}{left_out}"
    )
