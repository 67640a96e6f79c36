"""Section 6 of Urga and Wang: two regimes that differ in their loadings alone."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from regimefactor.cycle.chronology import Chronology
from regimefactor.cycle.months import shift
from turnpoint.monitors.recipes.recipe import Recipe

if TYPE_CHECKING:
    from turnpoint.monitors.recipes.fit import Fit
    from turnpoint.monitors.window import Window

# The first 50 series without a gap in vintage 2023-02, which is how Urga and Wang choose theirs.
_SERIES = """
RPI W875RX1 DPCERA3M086SBEA RETAILx INDPRO IPFPNSS IPFINAL IPCONGD IPDCONGD IPNCONGD IPBUSEQ IPMAT
IPDMAT IPNMAT IPMANSICS IPB51222S IPFUELS CUMFNS CLF16OV CE16OV UNRATE UEMPMEAN UEMPLT5 UEMP5TO14
UEMP15OV UEMP15T26 UEMP27OV CLAIMSx PAYEMS USGOOD CES1021000001 USCONS MANEMP DMANEMP NDMANEMP
SRVPRD USTPU USWTRADE USTRADE USFIRE USGOVT CES0600000007 AWOTMAN AWHMAN HOUST HOUSTNE HOUSTMW
HOUSTS HOUSTW AMDMNOx
"""


def _fit(window: "Window", chronology: Chronology, model: Mapping[str, Any]) -> "Fit":
    """Fit up to the previous month or the end of the dates, then filter through the newest."""
    import numpy as np

    from regimefactor import markov
    from regimefactor.models.gaussian import FactorGaussian
    from regimefactor.models.urga_wang import UrgaWang
    from regimefactor.panel.scaling import standardise
    from turnpoint.monitors.left_out import require_series
    from turnpoint.monitors.recipes.fit import gaussian_fit, labels_of

    require_series(window.frame.columns, window.dropped, model["n_factors"] + 1)
    scaled = standardise(window.frame, on=window.frame.iloc[:-1])
    last = min(shift(window.last_month, -1), chronology.through or window.last_month)
    states = labels_of(chronology.states(window.first_month, last)).astype(np.int64)
    result = UrgaWang(n_regimes=2, **model).fit(scaled.iloc[: len(states)], initial=states)
    values = np.ascontiguousarray(scaled.to_numpy())
    path = markov.smooth_states([0.5, 0.5], result.transition, result.log_densities(values))
    mean = np.zeros(values.shape[1])
    noise = mean + model["noise_variance"]
    return gaussian_fit(
        result,
        [FactorGaussian(mean, loadings.to_numpy(), noise) for loadings in result.loadings],
        prepared=lambda: values,
        filtered=path.filtered,
        log_filtered=path.log_filtered,
        smoothed=path.smoothed,
        stop_reason="converged" if result.converged else "iterations ran out",
    )


RECIPE = Recipe(
    description="The switching factor model of Urga and Wang, section 6, on their 50 series.",
    caveat=(
        "This is Urga and Wang's recipe, kept for comparison. On true FRED-MD vintages it scores "
        "worse than a constant. The six US recessions since 1980 are few to judge by."
    ),
    caveat_abroad="This is Urga and Wang's recipe. It has not been scored on this economy.",
    is_slow=True,
    series=tuple(_SERIES.split()),
    # The paper states neither the noise variance nor the transitions. With the variance estimated,
    # the regimes drift away from the business cycle.
    model={
        "n_factors": 6,
        "noise_variance": 1.0,
        "transition": [[0.95, 0.05], [0.28, 0.72]],
        "max_iter": 200,
        "tol": 1e-7,
    },
    fit=_fit,
)
