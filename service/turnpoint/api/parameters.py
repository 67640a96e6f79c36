"""Parameters that several routes share."""

from typing import Annotated

from fastapi import Path, Query

from regimefactor.cycle.months import MONTH_PATTERN
from turnpoint.monitors.definitions import NAME_PATTERN
from turnpoint.store.tables import LARGEST_ID

MonitorName = Annotated[
    str | None,
    Query(
        pattern=NAME_PATTERN,
        description="A monitor's name, or `recommended`.",
        examples=["anchored"],
    ),
]
AsOf = Annotated[
    str | None,
    Query(
        pattern=MONTH_PATTERN,
        description="Answer from the vintages up to this one, and the dates announced by then.",
    ),
]
Bound = Annotated[str | None, Query(pattern=MONTH_PATTERN, description="A month, inclusive.")]
After = Annotated[int, Query(ge=0, le=LARGEST_ID, description="A `next_cursor`.")]
PageSize = Annotated[
    int | None, Query(ge=1, le=LARGEST_ID, description="The most to return. By default, all.")
]
Id = Annotated[int, Path(ge=1, le=LARGEST_ID)]
