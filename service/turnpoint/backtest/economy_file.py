"""The TOML file that `turnpoint init` prints: what was decided about a panel, and why."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from turnpoint.economies.own import name_from, title_from
from turnpoint.files.tables import Vintage
from turnpoint.monitors.cautions import cautions
from turnpoint.monitors.decisions import CODES
from turnpoint.monitors.fitting import own_dates
from turnpoint.monitors.monitor import Monitor
from turnpoint.monitors.window import Panel
from turnpoint.wording import counted

_HEAD = """\
# An economy for Turnpoint. Every key is optional: without it, each release decides for itself.
# These decisions were made from the whole file, so a backtest that follows them has a little
# hindsight. With "auto" it decides at each month from the data up to that month.
"""
_REASONS = {
    5: "it is always above zero, so it is a level",
    2: "it moves like a level, and is not always above zero",
    1: "it looks like a change already",
}
_EXAMPLES = {
    "spread": ["long rate", "short rate"],
    "leading": {"shares": "share prices", "permits": "permits", "credit": ["corporate", "state"]},
}
_LAYOUT = {"sheet": "Data1", "header_row": 10, "date": "TIME", "names": ["GEO"], "value": "Value"}


def economy_file(monitor: Monitor, vintage: Vintage, file: Path) -> str:
    return _HEAD + "".join(f"{line}\n" for line in _lines(monitor, vintage, file))


def _lines(monitor: Monitor, vintage: Vintage, file: Path) -> Iterator[str]:
    economy, panel = monitor.economy, Panel(monitor, vintage)
    window, prepared, data_set = panel.whole(), panel.prepared, economy.publisher.data_set
    used, dates = window.frame.columns.tolist(), own_dates(window).chronology
    for warning in cautions(monitor, panel, window, dates):
        yield _comment(f"Warning: {warning}")

    name = economy.name if economy.file else name_from(file)
    yield f"\nname = {_toml(name)}  # as the API and the database know it"
    yield f"title = {_toml(economy.title if economy.file else title_from(name))}  # as people do"
    yield f"lag = {data_set.lag}  # the months from a file's last data to its release"

    yield '\n# The monthly measures of real activity, or "all". Remove any prices and rates.'
    yield from ("series = [", *(f"    {_toml(series)}," for series in used), "]")
    for series, why in window.dropped.items():
        yield _comment(f"Left out: {series} ({why})")

    yield '\n# Seasonal adjustment: a list, "auto" or false. A series is found to be seasonal if'
    yield "# the month of the year explains over a third of the variance of its changes."
    seasonal = prepared.frame.columns[prepared.is_adjusted]
    yield f"adjust = {_toml([series for series in used if series in seasonal])}"

    yield "\n# Real GDP: a quarterly column, a file beside this one, or false."
    if gdp := economy.choices.get("gdp", panel.side.gdp_name):
        yield f"gdp = {_toml(gdp)}  # a quarterly level, named as GDP"
    else:
        yield "gdp = false" if gdp is False else '# gdp = "gdp.csv"  # no such column was found'
    yield from (_comment(warning) for warning in panel.side.warnings([], window.last_month))

    yield '\n# The recessions to learn from: a file from `turnpoint dates`, or "auto" to date them'
    yield f"# from the data, which show {counted(len(dates.recessions), 'recession')}."
    yield from (f"#   peak {r.peak}, trough {r.trough or 'none yet'}" for r in dates.recessions)
    yield f"chronology = {_toml(economy.choices.get('chronology', 'auto'))}"

    yield "\n# Columns, in levels, that say when a turn is likely. They are never guessed."
    for key, example in _EXAMPLES.items():
        yield _key(key, economy.choices, example)
    yield from (_key(k, economy.choices) for k in ("start", "thresholds") if k in economy.choices)

    yield "\n# 1 leaves a series as it is, 2 takes differences, and 5 differences of logarithms."
    yield "[transform]"
    fixed = {series.casefold() for series in monitor.transform or ()}
    for series in used:
        code = prepared.codes[series]
        is_given = not vintage.codes_assumed and code == vintage.codes[series]
        why = (
            "as you set it" if series.casefold() in fixed else "the file's code" if is_given else ""
        )
        yield f"{_toml(series)} = {code}  # {CODES[code]}: {why or _REASONS[code]}"

    yield "\n# For a layout that the reader cannot guess."
    yield "[file]"
    yield from (_key(key, data_set.layout or {}, example) for key, example in _LAYOUT.items())


def _key(key: str, given: Mapping[str, Any], example: object = None) -> str:
    return f"{key} = {_toml(given[key])}" if key in given else f"# {key} = {_toml(example)}"


def _toml(value: object) -> str:
    """JSON's text, numbers and lists are TOML's too."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_toml(inner)}' for key, inner in value.items())} }}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _comment(text: str) -> str:
    return "# " + "".join(c if c.isprintable() else " " for c in text)
