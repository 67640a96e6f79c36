"""The table that sets the calls beside the chronology, as the scorecard has matched them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from regimefactor.cycle.chronology import Recession
from turnpoint.answers.scorecard import Scorecard
from turnpoint.answers.turning_points import TurningPoint, TurningPoints


@dataclass(frozen=True)
class CallRow:
    """A dated turning point, a call, or one of each."""

    kind: Literal["Peak", "Trough"] | None = None
    dated: str | None = None
    announced: date | None = None
    announced_delay: int | None = None
    call: TurningPoint | None = None
    delay: int | None = None
    remark: str = ""
    """Says why the date or the call is absent."""

    @property
    def month(self) -> str:
        return self.call.month if self.call else self.dated or ""


def rows(calls: TurningPoints, card: Scorecard, dates: Sequence[Recession]) -> list[CallRow]:
    """Newest first. Every call and every scored turning point has a row."""
    dated = list(_dated(calls, card, dates))
    matched = {row.call.month for row in dated if row.call}
    others = [
        CallRow(call=c, remark=_remark(c, card)) for c in calls.items if c.month not in matched
    ]
    retracted = [CallRow(call=call, remark="Retracted") for call in calls.retracted]
    return sorted([*retracted, *dated, *others], key=lambda row: row.month)[::-1]


def _dated(calls: TurningPoints, card: Scorecard, dates: Sequence[Recession]) -> Iterator[CallRow]:
    by_month = {call.month: call for call in calls.items}
    by_peak = {recession.peak: recession for recession in dates}
    for outcome in card.overall.recessions:
        recession = by_peak[outcome.peak]
        began, ended = (by_month.get(m or "") for m in (outcome.peak_call, outcome.trough_call))
        yield CallRow(
            kind="Peak",
            dated=outcome.peak,
            announced=recession.peak_announced,
            announced_delay=outcome.announced_peak_delay,
            call=began,
            delay=outcome.peak_delay,
            remark="" if began else "Missed" if outcome.trough else "Not called yet",
        )
        if outcome.trough:
            yield CallRow(
                kind="Trough",
                dated=outcome.trough,
                announced=recession.trough_announced,
                announced_delay=outcome.announced_trough_delay,
                call=ended,
                delay=outcome.trough_delay,
                remark="" if ended else "Not called yet" if began else "No call",
            )
        elif ended:
            yield CallRow(call=ended, remark="No trough dated yet")


def _remark(call: TurningPoint, card: Scorecard) -> str:
    if call.month in card.overall.false_exits:
        return "False exit"
    for alarm in (*card.overall.false_alarms, *card.overall.undecided):
        undecided = alarm in card.overall.undecided
        if call.month == alarm.start:
            return "No peak dated yet" if undecided else "False alarm"
        if call.month == alarm.exit:
            return "No trough dated yet" if undecided else "End of false alarm"
    return "Same recession" if call.state == "recession" else "End of an earlier recession"
