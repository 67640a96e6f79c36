"""The page's tables, as Markdown."""

from collections.abc import Iterable

from benchmarks.report import table
from benchmarks.track_record import published
from benchmarks.track_record.backtests import SELF_DATED
from benchmarks.track_record.cases import ABROAD, CASES
from benchmarks.track_record.field import CONSTANT, METHODS, MONITORS, TWO_STEP, Field
from benchmarks.track_record.published import Turn
from benchmarks.track_record.record import Record, ahead, constant
from benchmarks.track_record.uncertainty import Interval, difference
from benchmarks.track_record.waits import Wait, mean_wait, of_calls, waits

NEWEST = tuple(("composite", other) for other in (TWO_STEP, "coincident", CONSTANT))
OLDER = (("coincident", "anchored"), ("coincident", TWO_STEP), ("anchored", TWO_STEP))


def at_a_glance(field: Field) -> str:
    """Summarise the US since 1980, and give the Brier score for two other sets of months."""
    peers, phases = waits(field, "peak"), len(field.us[CONSTANT].score().recessions)

    def calls(found: dict[str, Wait], alarms: object) -> list[object]:
        called = sum(wait.months is not None for wait in found.values())
        mean, day = mean_wait(found, phases), found["2008-01"].day
        timing = [f"{mean:.1f}" if mean else "", f"{day.day} {day:%B}" if day else ""]
        return [f"{called} of {phases}", alarms, *timing]

    rows = []
    for method in METHODS:
        briers = [field.pooled(cases, method).brier for cases in (["us"], ["us_1950s"], ABROAD)]
        record = field.us[method]
        cells = calls(of_calls(record, "peak"), len(record.score().false_alarms))
        rows.append([_label(method), *cells, *(f"{brier:.4f}" for brier in briers)])
    for name, alarms in {"Sahm rule": len(field.sahm.score().false_alarms), "NBER": ""}.items():
        rows.append([name, *calls(peers[name], alarms), "", "", ""])
    header = ["US since 1980", "recessions called", "false alarms", "mean wait, months"]
    errors = ["error", "error, US 1951-69", "error, nine other economies"]
    return table([*header, "2008 called on", *errors], rows)


def scores(field: Field) -> str:
    methods = [method for method in METHODS if method in field.us]
    rows = []
    for name, records in field.cases.items():
        ours = records["coincident"].score()
        cells = [_score(records[method]) if method in records else "" for method in methods]
        months = f"{ours.first_month} to {ours.last_month}"
        rows.append([CASES[name].title, months, len(ours.recessions), *cells])
    return table(["case", "months", "recessions", *map(_label, methods)], rows)


def intervals(field: Field, ours: str, theirs: str) -> dict[str, Interval]:
    """By the case's title."""
    return {
        CASES[name].title: difference(records[ours], records[theirs], records[ours].months)
        for name, records in field.cases.items()
        if ours in records and theirs in records
    }


def differences(field: Field, pairs: Iterable[tuple[str, str]]) -> str:
    columns = {
        f"{_label(ours)} minus {_label(theirs)}": intervals(field, ours, theirs)
        for ours, theirs in pairs
        if theirs in field.us
    }
    titles = [CASES[name].title for name in field.cases]
    rows = [[t, *(_interval(c[t]) if t in c else "" for c in columns.values())] for t in titles]
    return table(["case", *columns], rows)


def outlook_interval(record: Record) -> Interval:
    """The Brier score of the outlook, minus that of a constant."""
    later = ahead(record)
    return difference(later, constant(later, later.months), later.months)


def outlook_and_self_dating(field: Field) -> str:
    rows = []
    for name, records in field.cases.items():
        ours = records["composite"]
        outlook = f"{ahead(ours).score().brier:.4f}", _interval(outlook_interval(ours))
        self_dated = _score(records[SELF_DATED]) if SELF_DATED in records else ""
        rows.append([CASES[name].title, *outlook, self_dated])
    return table(["case", "outlook", "outlook minus constant", SELF_DATED], rows)


def as_published(field: Field) -> str:
    rows = [
        [CASES[name].title, records["coincident"].months[-1], *map(_score, records.values())]
        for name, records in field.as_published.items()
    ]
    monitors = map(_label, field.as_published["canada"])
    return table(["publisher's file", "last month", *monitors], rows)


def early_readings(field: Field) -> str:
    months, rows = field.early_months, []
    for monitor, days in field.early.items():
        whole = field.us[monitor]
        rows.append([f"`{monitor}`, whole vintage", _brier(whole, months), "", "", ""])
        for day, early in days.items():
            counts = []
            for state in ("recession", "expansion"):
                verdicts = [w.confirmed for w in early.warnings if w.points_to == state]
                counts.append(f"{len(verdicts)} ({verdicts.count(False)})")
            gap = _interval(difference(early.record, whole, months))
            rows.append([f"`{monitor}`, {day} day", _brier(early.record, months), gap, *counts])
    warned = [f"warnings of {what} (unconfirmed)" for what in ("a recession", "its end")]
    return table(["reading", "Brier score", "minus the whole vintage's", *warned], rows)


def waiting(field: Field, turn: Turn) -> str:
    found = waits(field, turn)
    phases = list(found["NBER"])
    rows = []
    for name, method in found.items():
        lacking = "none" if name.endswith("warning") else "missed"
        cells = [_wait(method[p], turn, lacking) if p in method else "" for p in phases]
        mean = mean_wait(method, len(phases))
        rows.append([name, *cells, "" if mean is None else f"{mean:.1f}"])
    return table([f"{'recession' if turn == 'peak' else 'expansion'} from", *phases, "mean"], rows)


def beside_chauvet_piger(field: Field) -> str:
    common, theirs = field.common_months, field.chauvet_piger
    parts = {"all": common, "without 2020": [m for m in common if not m.startswith("2020")]}
    rows = [["Chauvet-Piger", *(c for m in parts.values() for c in (_brier(theirs, m), ""))]]
    for name in (monitor for monitor in MONITORS[:3] if monitor in field.us):
        ours = field.us[name]
        cells = ((_brier(ours, m), _interval(difference(ours, theirs, m))) for m in parts.values())
        rows.append([_label(name), *(cell for pair in cells for cell in pair)])
    rows.append(
        [CONSTANT, *(c for m in parts.values() for c in (_brier(constant(theirs, m), m), ""))]
    )
    header = [f"all {len(common)} months", "minus theirs", "without 2020", "minus theirs, without"]
    return table(["Brier score", *header], rows)


def papers_exercise(field: Field) -> str:
    found = field.exercise.score([m for m in field.exercise.months if m < published.LAST_MONTH])
    theirs = published.DELAYS["Urga and Wang"]
    rows = [
        [
            "their table 2",
            _delays(theirs["peak"]),
            _delays(theirs["trough"]),
            published.FALSE_ALARMS,
        ],
        [
            "our rerun",
            _delays(outcome.peak_delay for outcome in found.recessions),
            _delays(outcome.trough_delay for outcome in found.recessions),
            len(found.false_alarms),
        ],
    ]
    return table(["1980 to 2020", "delays at peaks", "delays at troughs", "false alarms"], rows)


def _label(name: str) -> str:
    return f"`{name}`" if name in MONITORS else name


def _brier(record: Record, months: list[str]) -> str:
    return f"{record.score(months).brier:.4f}"


def _score(record: Record) -> str:
    found = record.score()
    return f"{found.brier:.4f} ({len(found.false_alarms)}, {found.missed})"


def _interval(found: Interval) -> str:
    mean = f"**{found.mean:+.3f}**" if found.excludes_zero else f"{found.mean:+.3f}"
    return f"{mean} ({found.low:+.3f} to {found.high:+.3f})"


def _delays(delays: Iterable[int | None]) -> str:
    return ", ".join("missed" if delay is None else str(delay) for delay in delays)


def _wait(wait: Wait, turn: Turn, lacking: str) -> str:
    if wait.months is None:
        return lacking
    if wait.day is None:
        return f"{wait.months:.0f}"
    return f"{wait.months:z.1f} ({wait.day})" if turn == "peak" else f"{wait.months:z.1f}"
