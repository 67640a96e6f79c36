"""An event in plain words, a headline first. `formats` makes them safe for each chat service."""

from collections.abc import Mapping
from typing import Any

from regimefactor.cycle.months import between
from turnpoint import clock
from turnpoint.economies import ECONOMIES, us
from turnpoint.monitors.side_inputs import leading_in_words
from turnpoint.record.reading import is_stale
from turnpoint.sources.fred_api.definitions import NOTICE
from turnpoint.wording import joined, month_name, probability

MAX_DRIVERS = 5
MAX_PROBLEMS = 4

Data = Mapping[str, Any]


def lines_for(event: Data) -> list[str]:
    data = event["data"]
    headline, *rest = _lines(event["type"], data)
    if data.get("simulated"):
        return [f"Turnpoint (SIMULATED DATA): {headline}", *rest]
    name = data.get("economy", "us")
    title = ECONOMIES[name].title if name in ECONOMIES else data.get("economy_title", name)
    where = "" if name == us.ECONOMY.name else f" ({_text(title, 60)})"
    return [f"Turnpoint{where}: {headline}", *rest]


def _lines(kind: str, data: Data) -> list[str]:
    def field(name: str, limit: int = 60) -> str:
        return _text(data.get(name) or "unknown", limit)

    month = _month(data.get("month"))
    match kind:
        case "recession.started" | "expansion.started":
            phase = kind.partition(".")[0]
            start = data.get("phase_start")
            dating = [f"The model dates the {phase}'s first month to {_month(start)}."]
            reading = _reading(data, dating if start else [])
            return [f"{phase} called for {month}", *_age(data["month"]), *reading]
        case "call.retracted":
            headline, state = (
                f"{field('retracted')} call retracted",
                f"The state is now {field('state')}.",
            )
            if withdrawn := data.get("withdrawn"):  # the reading may be the withdrawn one
                labels = _text(", ".join(withdrawn), 100)
                call = f"The call for {month} (monitor {field('monitor')})"
                return [headline, f"{call} fell when vintage {labels} was withdrawn.", state]
            return [headline, *_reading(data, [state])]
        case "reading.published":
            what = "corrected reading" if data.get("correction") else "new reading"
            return [f"{what} for {month}", *_reading(data, [f"The state is {field('state')}."])]
        case "early.published":
            return [f"early reading for {month}, not a call", *_early(data, [])]
        case "early.warning":
            phase = "a recession" if data.get("points_to") == "recession" else "an expansion"
            pointer = f"If the next vintage reads the same, it will call {phase}."
            return [f"early warning of {phase} in {month}, not a call", *_early(data, [pointer])]
        case "early.unconfirmed":
            headline = f"the early warning for {_month(data.get('warned_month'))} was not confirmed"
            return [headline, *_reading(data, [f"The state is still {field('state')}."])]
        case "health.failing":
            problems = data.get("problems", [])[:MAX_PROBLEMS]
            each = (f"• {_text(p['message'], 250)} {_text(p['remedy'], 200)}" for p in problems)
            return ["this installation may not be able to alert you", *each]
        case "health.recovered":
            return ["this installation is healthy again", "Every problem has been mended."]
        case "vintage.refused" | "vintage.withdrawn":
            return [
                f"vintage {field('vintage')} was {kind.partition('.')[2]}",
                f"Reason: {field('reason', 500)}",
                f"From: {field('origin', 250)}",
            ]
        case "run.failed":
            return [
                f"monitor {field('monitor')} failed on vintage {field('vintage')}",
                f"Reason: {field('reason', 500)}",
            ]
        case "source.stale":
            return [
                "the data source is stale",
                f"The newest reading is for {month}." if data.get("month") else "No reading yet.",
                f"Reason: {field('reason', 500)}",
                f"Source: {field('source', 250)}",
            ]
        case "webhook.test":
            return ["test message", f"Message: {field('message', 500)}"]
    return [_text(kind, 60)]


def _age(month: str) -> list[str]:
    """As of the sending, which a long stop, a dead receiver or a catch-up can put off for years."""
    if not is_stale(month, today := clock.this_month()):
        return []
    return [f"This call is not new: its month was {between(month, today)} months ago."]


def _reading(data: Data, remarks: list[str]) -> list[str]:
    lines = [
        f"Recession probability for {_month(data['month'])}: {probability(data['probability'])} "
        f"(vintage {_text(data['vintage'], 20)}, monitor {_text(data['monitor'], 60)}).",
        *remarks,
    ]
    if data.get("provisional"):
        lines.append("Provisional: under half of the monitor's series are in for that month.")
    return [*lines, *_outlook(data), *_drivers(data)]


def _early(data: Data, remarks: list[str]) -> list[str]:
    sources = " and ".join(_text(each, 20) for each in [data["vintage"], *data["releases"]])
    counts = f"{data['coverage']['observed']} of {data['coverage']['total']} series"
    return [
        f"Early estimate of the recession probability: {probability(data['probability'])} "
        f"(vintage {sources}, {counts}, monitor {_text(data['monitor'], 60)}).",
        *remarks,
        *(["Part of a release has yet to appear."] if data["awaited"] else []),
        _text(data["message"], 100),
        *_outlook(data),
        *_drivers(data),
        NOTICE,
    ]


def _outlook(data: Data) -> list[str]:
    if not data.get("outlook"):
        return []
    ahead = [f"{probability(m['probability'])} in {_month(m['month'])}" for m in data["outlook"]]
    outlook = f"Outlook, which makes no call: the chance of recession is {joined(ahead)}."
    return [outlook, *leading_in_words(data["leading"])]


def _drivers(data: Data) -> list[str]:
    lines = []
    drivers = sorted(data.get("drivers") or [], key=lambda driver: -abs(driver["contribution"]))
    if drivers:
        lines.append("Main drivers, in log-odds (positive points to recession):")
    for driver in drivers[:MAX_DRIVERS]:
        series, name = _text(driver["series"], 30), _text(driver.get("name") or "", 80)
        title = series if name in ("", series) else f"{name} ({series})"
        lines.append(f"• {title}: {driver['contribution']:+z.2f}")
    return lines


def _month(month: str | None) -> str:
    return month_name(month) if month else "an unknown month"


def _text(value: object, limit: int) -> str:
    """One line with no control or direction characters, so that a name cannot forge a line."""
    visible = "".join(c if c.isprintable() else " " for c in str(value)[: 4 * limit])
    text = " ".join(visible.split())
    return text if len(text) <= limit else text[: limit - 1] + "…"
