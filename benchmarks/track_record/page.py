"""Fill the page's text, which is in template.md.jinja, with tables and figures."""

from pathlib import Path
from statistics import median

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from benchmarks.track_record import (
    cases,
    peers,
    reference,
    release_days,
    tables,
    two_step,
    uncertainty,
)
from benchmarks.track_record.field import CONSTANT, TWO_STEP, Field
from regimefactor.cycle.rule import Thresholds

_WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def page(field: Field, gaps: dict[str, float]) -> str:
    """``gaps`` holds each case's largest distance from the reference readings."""
    later = (field.chauvet_piger_days[m] - release_days.vintage(m) for m in field.common_months)
    loader = FileSystemLoader(Path(__file__).parent)
    environment = Environment(loader=loader, undefined=StrictUndefined, keep_trailing_newline=True)
    environment.filters["words"] = lambda count: dict(enumerate(_WORDS)).get(count, count)
    return environment.get_template("template.md.jinja").render(
        field=field,
        tables=tables,
        two_step=two_step,
        uncertainty=uncertainty,
        rule=Thresholds(),
        sahm_trigger=peers.SAHM_TRIGGER,
        cases=cases,
        us={method: record.score() for method, record in field.us.items()},
        fifties=field.cases["us_1950s"]["composite"].score(),
        versus={
            other: tables.intervals(field, "composite", other)
            for other in (TWO_STEP, "coincident", CONSTANT)
        },
        outlooks=[tables.outlook_interval(each["composite"]) for each in field.cases.values()],
        gaps=gaps,
        other_gap=max(gap for name, gap in gaps.items() if name not in reference.OTHER_INPUTS),
        tolerance=reference.TOLERANCE,
        sahm=field.sahm.score(),
        theirs=field.chauvet_piger.score(field.common_months),
        first_exact_day=next(day for day in field.chauvet_piger_days.values() if day.day > 1),
        days_later=median(gap.days for gap in later),
    )
