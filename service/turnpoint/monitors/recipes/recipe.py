"""What a recipe is: a way to turn a window of series into probabilities of recession."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from regimefactor.cycle.chronology import Chronology

if TYPE_CHECKING:
    from turnpoint.monitors.recipes.fit import Fit
    from turnpoint.monitors.window import Window


@dataclass(frozen=True, kw_only=True)
class Recipe:
    description: str
    caveat: str
    """What to bear in mind beside its track record in the United States."""
    caveat_abroad: str
    series: tuple[str, ...] | None = None
    """The FRED-MD series that it is built on. None takes any economy's series of real activity."""
    model: Mapping[str, Any]
    """The estimator's settings. A run stores them, and its corrections are fitted with those."""
    differenced: tuple[str, ...] = ()
    """Series to difference if the file leaves them in levels."""
    side_inputs: tuple[str, ...] = ()
    """The kinds of series that it can read beside its panel."""
    keeps_inputs_apart: bool = False
    """Whether those series are kept out of the panel, even if it is to take every series."""
    can_date: bool = False
    """Whether its estimator dates the data itself, and so needs no chronology to be made for it."""
    is_slow: bool = False
    """Whether other monitors should answer before it."""
    fit: Callable[["Window", Chronology, Mapping[str, Any]], "Fit"]
    """Given the window, the dates that it may know, and the estimator's settings."""
