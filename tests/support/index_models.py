"""A simulated economy, and the index models' shared steps written out plainly in pandas."""

import numpy as np
import pandas as pd

from regimefactor.cycle.chronology import NBER
from regimefactor.simulate.economy import simulate_economy

STATES = np.array(NBER.states("1970-02", "2012-12"), dtype=float)
LABELS = np.r_[STATES[:-12], np.full(12, np.nan)]
MEANS = np.array([0, 0.5, 1, 1.5])
START = np.array([0.9, 0.1 / 3, 0.1 / 3, 0.1 / 3])


def economy(n_series=12):
    names = [f"s{n}" for n in range(n_series)]
    return np.log(simulate_economy(names, "1970-01", "2012-12", NBER, seed=2)).diff().iloc[1:]


def ragged(n_series=12):
    growth = economy(n_series)
    growth.iloc[:60, 0] = growth.iloc[200] = growth.iloc[-2:, 1::2] = np.nan
    return growth


def term_spread():
    """It inverts a year before each recession, and begins five months before the panel."""
    ahead = np.array(NBER.states("1970-09", "2013-12"))
    noise = np.random.default_rng(0).normal(size=len(ahead))
    return pd.Series(1.5 - 4 * ahead + noise, pd.period_range("1969-09", "2012-12", freq="M"))


def moves(h, q=0.1):
    matrix = np.zeros((4, 4))
    matrix[0] = 1 - h, h / 3, h / 3, h / 3
    for depth in (1, 2, 3):
        matrix[depth] = q, *[(1 - q) * 0.3 / 3] * 3
        matrix[depth, depth] += (1 - q) * 0.7
    return matrix


def literal_index(frame, labels):
    winsorised = frame.clip(frame.quantile(0.01), frame.quantile(0.99), axis=1)
    iqr = frame.quantile(0.75) - frame.quantile(0.25)
    scaled = (frame - frame.median()) / np.maximum(iqr / 1.349, winsorised.std() / 2)
    counted = scaled.clip(-2, 2)
    counted[labels == 1] = np.nan
    x = (scaled - counted.ewm(halflife=60).mean().shift().fillna(0)).clip(-3, 3)
    v = np.linalg.eigh(x.fillna(0).rolling(3).sum().cov())[1][:, -1]
    cover = (x.notna() * v**2).sum(axis=1)
    z = (x * v).sum(axis=1, min_count=1) / cover
    z = (z - z[labels == 0].mean()) / (z[labels == 1].mean() - z[labels == 0].mean())
    squares = (z - labels) ** 2
    variance = squares.clip(upper=9 * squares.mean()).ewm(halflife=60).mean().iloc[-1]
    return x, v * np.sign(v.sum()), cover, z, variance
