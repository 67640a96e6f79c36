"""A small monthly economy with recessions, for demonstrations and tests."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from regimefactor.cycle.chronology import Chronology


def simulate_economy(
    series: Sequence[str], first: str, last: str, chronology: Chronology, seed: int = 0
) -> pd.DataFrame:
    """Index levels whose growth loads on three factors; the first slumps in each recession.

    A month's values depend on the seed and on its distance from ``first``, never on ``last``, so
    a longer sample extends a shorter one.
    """
    structure, shocks = np.random.default_rng(seed).spawn(2)
    states = np.array(chronology.states(first, last))
    loadings = np.column_stack(
        [structure.uniform(0.3, 1.0, len(series)), structure.normal(0, 0.4, (len(series), 2))]
    )
    draws = shocks.standard_normal((len(states), 3 + len(series)))
    factors = draws[:, :3] * np.where(states[:, None], [1.0, 1.5, 1.5], [0.7, 1.0, 1.0])
    factors[:, 0] -= 3.2 * states
    growth = 0.002 + 0.004 * (factors @ loadings.T + draws[:, 3:])
    index = pd.period_range(first, last, freq="M")
    return pd.DataFrame(100 * np.exp(growth.cumsum(axis=0)), index=index, columns=list(series))
