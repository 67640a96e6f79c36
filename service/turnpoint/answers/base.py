"""What every answer is made of."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from regimefactor.cycle.months import MONTH_PATTERN

Month = Annotated[str, Field(pattern=MONTH_PATTERN, examples=["2020-03"])]
Probability = Annotated[float, Field(ge=0, le=1)]


class Answer(BaseModel):
    """A field's docstring is its description in the OpenAPI document."""

    model_config = ConfigDict(
        frozen=True,
        from_attributes=True,
        use_attribute_docstrings=True,
        json_schema_serialization_defaults_required=True,
        defer_build=True,
    )


class Marked(Answer):
    simulated: bool
    """True in the demo: the data say nothing about any real economy."""


class OfMonitor(Marked):
    monitor: str
