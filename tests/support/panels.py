"""Small files in FRED-MD's layout: successive, lightly revised vintages of one made-up panel."""

from functools import cache

import numpy as np
import pandas as pd

N_SERIES = 20
NAMES = [f"S{j}" for j in range(N_SERIES)]
CODES = [(5, 2, 6, 5, 1)[j % 5] for j in range(N_SERIES)]
_MONTHS = pd.period_range("2000-01", "2035-12", freq="M")


def panel(label):
    """Levels up to the month before `label`."""
    shocks = np.random.default_rng(0).normal(size=(len(_MONTHS), N_SERIES + 1))
    changes = shocks[:, 1:] + 0.5 * shocks[:, :1]
    changes += 0.05 * np.random.default_rng(int(label.replace("-", ""))).normal(size=changes.shape)
    frame = pd.DataFrame(100 * np.exp(0.01 * changes.cumsum(axis=0)), _MONTHS, NAMES)
    return frame[frame.index < pd.Period(label, "M")]


@cache
def panel_csv(label):
    frame = panel(label)
    rows = [["sasdate", *NAMES], ["Transform:", *map(str, CODES)]]
    for month, values in zip(frame.index, frame.to_numpy(), strict=True):
        rows.append([f"{month.month}/1/{month.year}", *(f"{value:.3f}" for value in values)])
    return "".join(",".join(row) + "\r\n" for row in rows).encode()
