"""The Monte Carlo experiments of Cheng, Liao and Schorfheide (2015), and their published rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from regimefactor.arrays import Floats
from regimefactor.breaks import detect_break
from regimefactor.breaks.cross_validation import GRID
from regimefactor.panel.components import principal_components
from regimefactor.panel.scaling import standardise
from regimefactor.simulate.cheng_liao_schorfheide import BreakSample, simulate

Pools = tuple[Floats, Floats]
"""The series' R² to draw from, before and after the break."""


class Design(NamedTuple):
    before: int
    after: int
    change: float
    n_series: int
    n_periods: int

    @property
    def has_break(self) -> bool:
        return self.change > 0 or self.after > self.before


# Pr(model right), Pr(r_a right), Pr(r_b right), relative MSFE and, in table 3, the date's MSE.
TABLE_2 = {
    Design(3, 3, 0.0, 100, 100): (1.00, 1.00, 1.00, 1.00),
    Design(3, 3, 0.0, 150, 150): (1.00, 1.00, 1.00, 1.00),
    Design(3, 3, 0.0, 200, 200): (1.00, 1.00, 1.00, 1.00),
    Design(3, 3, 0.2, 100, 100): (0.00, 1.00, 1.00, 0.99),
    Design(3, 3, 0.2, 150, 150): (0.00, 1.00, 1.00, 0.98),
    Design(3, 3, 0.2, 200, 200): (0.00, 1.00, 1.00, 1.00),
    Design(3, 3, 0.5, 100, 100): (0.79, 0.99, 0.99, 0.94),
    Design(3, 3, 0.5, 150, 150): (1.00, 1.00, 1.00, 0.94),
    Design(3, 3, 0.5, 200, 200): (1.00, 1.00, 1.00, 0.94),
    Design(1, 2, 0.0, 100, 100): (1.00, 1.00, 1.00, 0.97),
    Design(1, 2, 0.0, 150, 150): (1.00, 1.00, 1.00, 0.97),
    Design(1, 2, 0.0, 200, 200): (1.00, 1.00, 1.00, 0.99),
    Design(3, 4, 0.0, 100, 100): (0.89, 1.00, 0.90, 0.92),
    Design(3, 4, 0.0, 150, 150): (1.00, 1.00, 1.00, 0.93),
    Design(3, 4, 0.0, 200, 200): (1.00, 1.00, 1.00, 0.94),
}
TABLE_3 = {
    Design(3, 3, 0.0, 100, 200): (1.00, 1.00, 1.00, 1.00),
    Design(3, 3, 0.0, 100, 300): (1.00, 1.00, 1.00, 1.00),
    Design(3, 3, 0.0, 150, 300): (1.00, 1.00, 1.00, 1.00),
    Design(3, 3, 0.5, 100, 200): (0.00, 0.98, 0.98, 1.05, 3.66),
    Design(3, 3, 0.5, 100, 300): (0.00, 1.00, 1.00, 1.04, 3.69),
    Design(3, 3, 0.5, 150, 300): (0.00, 1.00, 1.00, 1.07, 0.66),
    Design(3, 3, 1.0, 100, 200): (0.57, 0.88, 0.91, 1.09, 0.17),
    Design(3, 3, 1.0, 100, 300): (0.92, 0.98, 0.98, 0.65, 0.13),
    Design(3, 3, 1.0, 150, 300): (0.97, 0.99, 0.99, 0.79, 0.05),
    Design(1, 2, 0.0, 100, 200): (0.90, 0.99, 0.91, 1.00, 0.94),
    Design(1, 2, 0.0, 100, 300): (1.00, 1.00, 1.00, 0.93, 1.12),
    Design(1, 2, 0.0, 150, 300): (1.00, 1.00, 1.00, 0.95, 0.34),
    Design(3, 4, 0.0, 100, 200): (0.10, 0.93, 0.10, 1.08, 0.14),
    Design(3, 4, 0.0, 100, 300): (0.46, 1.00, 0.46, 0.96, 0.11),
    Design(3, 4, 0.0, 200, 400): (0.97, 1.00, 0.97, 0.95, 0.03),
}


def draw(design: Design, number: int, pools: Pools | None) -> BreakSample:
    """Experiment 1 or, with pools, experiment 2."""
    return simulate(
        design.n_series,
        design.n_periods,
        factors_before=design.before,
        factors_after=design.after,
        change=design.change,
        break_share=0.8 if pools else 0.5,
        r_squared=pools[0] if pools else 0.5,
        r_squared_after=pools[1] if pools else None,
        seed=np.random.default_rng([number, *(int(10 * item) for item in design)]),
    )


def experiment(
    design: Design,
    draws: int,
    pools: Pools | None = None,
    *,
    constants: Sequence[Sequence[float]] = GRID,
    search: bool = False,
) -> pd.DataFrame:
    """A row for each draw. With pools, the date is one of nine, 1% of the sample apart.

    `search` gives no candidates at all.
    """
    rows = []
    for number in range(draws):
        sample = draw(design, number, pools)
        steps = np.arange(-4, 5) * design.n_periods // 100 if pools else np.array([0])
        candidates = None if search else sample.date + steps
        found = detect_break(sample.values, candidates, constants=constants)
        before, after = found.factors_before == design.before, found.factors_after == design.after
        # The paper scores the least-squares date even when it finds no break.
        date = found.date if found.has_break else found.candidates["residual_variance"].idxmin()
        assert isinstance(date, int | np.integer)
        start = date + 1 if found.has_break else 0
        standard = standardise(pd.DataFrame(sample.values)).to_numpy()
        whole = principal_components(standard, design.before + design.has_break * design.after)
        rows.append(
            {
                "model": before and after and found.has_break == design.has_break,
                "before": before,
                "after": after,
                "forecast": _forecast_error(found.factors.to_numpy()[start:], sample),
                "benchmark": _forecast_error(whole.factors, sample),
                "date_error": (date - sample.date) ** 2,
            }
        )
    return pd.DataFrame(rows, dtype=float)


def _forecast_error(factors: Floats, sample: BreakSample) -> float:
    """The squared error of forecasting (6.4) from the last period's factors.

    The last shock, which no forecast can know, is replaced by its variance of 1.
    """
    target = sample.target[-len(factors) :]
    forecast = factors[-1] @ np.linalg.lstsq(factors[:-1], target[:-1])[0]
    return float(1 + (forecast - sample.expected_target[-1]) ** 2)
