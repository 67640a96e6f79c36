"""The state, the scorecard and the vintages, laid out for a terminal."""

from typing import TYPE_CHECKING

from turnpoint.answers.current import Current
from turnpoint.cli.output import columns
from turnpoint.monitors.side_inputs import leading_in_words
from turnpoint.wording import probability

if TYPE_CHECKING:
    from turnpoint.answers.early import Early
    from turnpoint.answers.provenance import Vintages
    from turnpoint.answers.report import Report
    from turnpoint.answers.scorecard import Scorecard
    from turnpoint.health.answer import HealthVerdict


def current_table(now: Current) -> str:
    high, low = now.thresholds.recession, now.thresholds.expansion
    rows = [
        ("State", f"{now.state} since {now.since}"),
        ("Probability", f"{probability(now.probability, 'decimal')} of a recession in {now.month}"),
        ("Monitor", f"{now.monitor} (recession above {high:g}, expansion below {low:g})"),
        (
            "Vintage",
            f"{now.vintage}, with {now.coverage.observed} of {now.coverage.total} series in",
        ),
    ]
    if now.index is not None and now.depths and now.entry is not None:
        depths = (f"{probability(p, 'decimal')} at {depth}" for depth, p in now.depths.items())
        rows += [
            ("Index", f"{now.index:z.2f} (0 in the average expansion, 1 in the average recession)"),
            ("By depth", ", ".join(depths)),
            ("Entry", f"{probability(now.entry, 'decimal')}, the chance that a recession begins"),
        ]
    if now.exit is not None:
        rows.append(("Exit", f"{probability(now.exit, 'decimal')}, the chance that one ends"))
    rows += _outlook_rows(now)
    if now.provisional:
        rows.append(("Provisional", "under half of the series are in for this month"))
    if now.stale:
        rows.append(("Stale", "this month is more than three months ago"))
    if now.corrected_from is not None:
        first = probability(now.corrected_from, "decimal")
        rows.append(("Corrected", f"first published as {first}"))
    if now.self_dated:
        rows.append(("Dates", "the data's own, and no committee's: see `turnpoint dates`"))
    return columns([*rows, *_remarks(now)])


def _remarks(answer: "Current | Report") -> list[tuple[str, str]]:
    prepared = (("" if k else "Prepared", line) for k, line in enumerate(answer.preparation))
    return [*prepared, *(("Warning", warning) for warning in answer.warnings)]


def report_table(report: "Report") -> str:
    parts = scorecard_table(report.scorecard, report.early), columns(_remarks(report))
    return "\n\n".join(filter(None, parts))


def _outlook_rows(now: "Current | Early") -> list[tuple[str, str]]:
    if not now.outlook:
        return []
    ahead = (f"{probability(m.probability, 'decimal')} in {m.month}" for m in now.outlook)
    lines = enumerate(leading_in_words(now.leading or {}))
    return [
        ("Outlook", f"{', '.join(ahead)}: the chance of recession, and not a call"),
        *(("" if position else "Leading", line) for position, line in lines),
    ]


def early_table(early: "Early") -> str:
    counts = f"{early.coverage.observed} of {early.coverage.total} series in"
    rows = [
        (
            "Early reading",
            f"{probability(early.probability, 'decimal')} in {early.month}, not a call",
        ),
        ("From", f"{' and '.join([f'vintage {early.vintage}', *early.releases])}, with {counts}"),
    ]
    if early.awaited:
        rows.append(("Awaited", ", ".join(early.awaited)))
    elif early.points_to:
        rows.append(("Points to", f"{early.points_to}, if the next vintage reads the same"))
    rows += _outlook_rows(early)
    rows += [("Left out", f"{name} {why}") for name, why in early.left_out.items()]
    return columns(rows)


def scorecard_table(card: "Scorecard", early: str | None = None) -> str:
    overall, end = card.overall, card.dates_end
    scores = [
        (
            *(name, score.months, f"{score.brier:.4f}", _rounded(score.auroc, 3)),
            *(f"{score.log_score:.3f}", _rounded(score.mean_peak_delay, 1)),
            *(_rounded(score.mean_trough_delay, 1), score.missed),
            *(len(score.false_alarms), len(score.false_exits)),
        )
        for name, score in [("all", overall), *card.by_basis.items()]
    ]
    score_names = "basis,months,Brier,AUROC,log score,peak delay,trough delay,missed"
    calls = [
        (
            *(r.peak, r.peak_call or "missed", r.peak_delay, r.announced_peak_delay),
            *(r.trough, r.trough_call, r.trough_delay, r.announced_trough_delay),
        )
        for r in overall.recessions
    ]
    call_names = "peak,called,delay,official delay,trough,called,delay,official delay"
    alarms = [
        f"{s.start} ({f'ended {s.exit}' if s.exit else 'open'})" for s in overall.false_alarms
    ]
    notes = [
        f"False alarms: {', '.join(alarms) or 'none'}",
        *(f"The call for {spell.start} is too recent to judge." for spell in overall.undecided),
        f"False exits: {', '.join(overall.false_exits) or 'none'}",
        "A delay is the month of the call, plus one, minus the first month of the phase.",
        *([f"Months from {card.unsettled[0]} on may yet be redated."] if card.unsettled else []),
        *([f"The dates end in {end}: later months are not scored."] if end else []),
        card.caveat,
    ]
    scored = f"early readings on {early} day" if early else "first readings"
    parts = [
        f"{card.monitor}: {scored}, {overall.first_month} to {overall.last_month}",
        columns([[*score_names.split(","), "false alarms", "false exits"], *scores]),
        columns([call_names.split(","), *calls])
        if calls
        else "No recession began in these months.",
        "\n".join(notes),
    ]
    return "\n\n".join(parts)


def health_table(found: "HealthVerdict") -> str:
    able = "could" if found.ok else "may not be able to"
    lines = [
        f"{'Healthy' if found.ok else 'Failing'}: this installation {able} get the next vintage, "
        "fit it and deliver the alert."
    ]
    for kind, some in (("Problem", found.problems), ("Warning", found.warnings)):
        lines += [columns([(kind, each.message), ("Remedy", each.remedy)]) for each in some]
    return "\n\n".join(lines)


def vintages_table(files: "Vintages") -> str:
    rows = []
    for file in files.items:
        standing = "withdrawn" if file.withdrawn_at else "counts" if file.counts else "superseded"
        rows.append(
            (
                *(file.id, file.label, file.name, f"{file.received_at:%Y-%m-%d %H:%M}"),
                *(file.last_month, "refused" if file.reason else standing),
                file.reason or file.withdrawn_reason or "",
            )
        )
    names = ("arrival", "vintage", "file", "received (UTC)", "ends", "standing", "reason")
    return columns([names, *rows]) if rows else "No vintage has been received."


def _rounded(value: float | None, digits: int) -> str | None:
    return None if value is None else f"{value:.{digits}f}"
