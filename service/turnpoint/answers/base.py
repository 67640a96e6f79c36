"""What every answer is made of."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from regimefactor.cycle.months import MONTH_PATTERN

Month = Annotated[str, Field(pattern=MONTH_PATTERN, examples=["2020-03"])]
Probability = Annotated[float, Field(ge=0, le=1)]
Index = Annotated[
    float | None,
    Field(
        description="The coincident index, which averages 0 in expansions and 1 in recessions. "
        "Null for a monitor that has none."
    ),
]
Depths = Annotated[
    dict[str, Probability] | None,
    Field(
        description="The chance of a recession of each depth, by the index's mean in it. They add "
        "up to the probability.",
        examples=[{"0.5": 0.02, "1": 0.001, "1.5": 0.0}],
    ),
]
Entry = Annotated[
    Probability | None,
    Field(description="The chance of entering a recession in this month, before its data."),
]
Exit = Annotated[
    Probability | None,
    Field(description="The chance of leaving a recession in this month, before its data."),
]
Leading = Annotated[
    dict[str, float | None] | None,
    Field(
        description="Each leading signal by its kind, in standard deviations from its mean. One "
        "below zero raises the odds of recession. It is null if it is absent or too old to count.",
        examples=[{"shares": -1.2, "permits": -2.1, "credit": -2.9, "spread": 0.1}],
    ),
]


class Answer(BaseModel):
    """A field's docstring is its description in the OpenAPI document."""

    model_config = ConfigDict(
        frozen=True,
        from_attributes=True,
        use_attribute_docstrings=True,
        json_schema_serialization_defaults_required=True,
        defer_build=True,
    )


class OutlookMonth(Answer):
    month: Month
    probability: Probability
    """The chance that this month is one of recession, given the data up to the reading's."""


Outlook = Annotated[
    list[OutlookMonth] | None,
    Field(description="The three months after the reading's. The outlook never makes a call."),
]


class Marked(Answer):
    simulated: bool
    """True in the demo: the data say nothing about any real economy."""


class OfMonitor(Marked):
    monitor: str
