"""A monitor is a named recipe, with its series, thresholds and chronology."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from regimefactor.cycle.rule import Thresholds
from turnpoint.sources.catalog import REAL_ACTIVITY

Recipe = Literal["anchored", "paper"]

# The first 50 series without a gap in vintage 2023-02, which is how Urga and Wang choose theirs.
_PAPER_SERIES = """
RPI W875RX1 DPCERA3M086SBEA RETAILx INDPRO IPFPNSS IPFINAL IPCONGD IPDCONGD IPNCONGD IPBUSEQ IPMAT
IPDMAT IPNMAT IPMANSICS IPB51222S IPFUELS CUMFNS CLF16OV CE16OV UNRATE UEMPMEAN UEMPLT5 UEMP5TO14
UEMP15OV UEMP15T26 UEMP27OV CLAIMSx PAYEMS USGOOD CES1021000001 USCONS MANEMP DMANEMP NDMANEMP
SRVPRD USTPU USWTRADE USTRADE USFIRE USGOVT CES0600000007 AWOTMAN AWHMAN HOUST HOUSTNE HOUSTMW
HOUSTS HOUSTW AMDMNOx
"""

MODEL_SETTINGS: dict[Recipe, dict[str, Any]] = {
    "anchored": {"n_factors": 3, "shrinkage": 0.9, "half_life": 60.0, "clip": 3.0, "rounds": 4},
    # The paper states neither the noise variance nor the transitions. With the variance estimated,
    # the regimes drift away from the business cycle.
    "paper": {
        "n_factors": 6,
        "noise_variance": 1.0,
        "transition": [[0.95, 0.05], [0.28, 0.72]],
        "max_iter": 200,
        "tol": 1e-7,
    },
}

CAVEATS: dict[Recipe, str] = {
    "anchored": (
        "This recipe's settings were chosen with hindsight, among about 50 variants scored on the "
        "six US recessions since 1980, so its replayed record flatters it. Six recessions are few."
    ),
    "paper": (
        "This is Urga and Wang's recipe, kept for comparison. On true FRED-MD vintages it scores "
        "worse than a constant. The six US recessions since 1980 are few to judge by."
    ),
}


@dataclass(frozen=True, kw_only=True)
class Monitor:
    name: str
    recipe: Recipe
    description: str = ""
    series: tuple[str, ...] | None
    """None takes every series of the file."""
    thresholds: Thresholds = field(default_factory=Thresholds)
    start: str = "1980-01"
    """The rule starts here, in expansion."""
    chronology_file: Path | None = None
    follows_nber: bool = True
    """Whether dates that NBER announces later are added to the chronology."""
    balanced: bool = False
    """The paper's own exercise: gap-free series only, and today's chronology at every month."""

    def settings(self) -> dict[str, Any]:
        """What a run records of its monitor."""
        return {
            "recipe": self.recipe,
            "model": MODEL_SETTINGS[self.recipe],
            "series": None if self.series is None else list(self.series),
            "thresholds": asdict(self.thresholds),
            "start": self.start,
        }


BUILT_IN: dict[str, Monitor] = {
    "anchored": Monitor(
        name="anchored",
        recipe="anchored",
        description="Output, labor and spending series, with regimes tied to announced dates.",
        series=REAL_ACTIVITY,
    ),
    "paper": Monitor(
        name="paper",
        recipe="paper",
        description="The switching factor model of Urga and Wang, section 6, on their 50 series.",
        series=tuple(_PAPER_SERIES.split()),
    ),
}
