"""Principal components on both sides of every candidate date.

They are the only costly step and depend on no penalty, so they are computed once for a panel.
"""

from dataclasses import dataclass

import numpy as np

from regimefactor.arrays import Floats, Ints
from regimefactor.errors import PanelError
from regimefactor.panel.components import Components, principal_components

_LEAST_NOISE = 1e-10
"""A smaller unexplained share of the variance is rounding error."""


@dataclass(frozen=True)
class Side:
    """The periods before, or after, each of D candidate dates; N series and k factors."""

    n_periods: Ints
    """(D,)."""
    mean_square: Floats
    """(D,): of the data."""
    loadings: Floats
    """(D, N, k): least squares on factors with F'F/T = I."""
    factors: list[Floats]
    """For each date, (its periods, k)."""

    def components(self, date: int, n_factors: int) -> Components:
        """The leading components at the date in this position."""
        loadings = self.loadings[date, :, :n_factors]
        return Components(self.factors[date][:, :n_factors], loadings, np.mean(loadings**2, axis=0))

    def residual_mean_square(self, loadings: Floats) -> Floats:
        """(D,): of X - F L' in (4.3), for (D, N, r) loadings L on the first r factors."""
        fitted = self.loadings[..., : loadings.shape[-1]]
        explained = np.sum(loadings * (2 * fitted - loadings), axis=(1, 2)) / loadings.shape[1]
        return np.asarray(self.mean_square - explained)


@dataclass(frozen=True)
class Splits:
    """A panel cut at each of D candidate dates, in increasing order."""

    before: Side
    after: Side

    @property
    def share(self) -> Floats:
        """(D,): the share of periods before each date."""
        return self.before.n_periods / (self.before.n_periods + self.after.n_periods)

    def residual_mean_square(self, factors_before: int, factors_after: int) -> Floats:
        """(D,): the criterion (3.20) whose minimum dates the break."""
        before = self.before.residual_mean_square(self.before.loadings[..., :factors_before])
        after = self.after.residual_mean_square(self.after.loadings[..., :factors_after])
        return self.share * before + (1 - self.share) * after


def split(values: Floats, cuts: Ints, n_factors: int) -> Splits:
    """Cut (T, N) values after each of `cuts` periods and take `n_factors` from both parts."""
    earlier, later = [values[:cut] for cut in cuts], [values[cut:] for cut in cuts]
    before = [_components(part, n_factors, "first") for part in earlier]
    after = [
        _aligned(_components(part, n_factors, "last"), reference)
        for part, reference in zip(later, before, strict=True)
    ]
    return Splits(_side(earlier, before), _side(later, after))


def _components(part: Floats, n_factors: int, end: str) -> Components:
    """Refuses a perfect fit: the penalties (4.2) are multiples of the residuals' size."""
    try:
        found = principal_components(part, n_factors)
    except PanelError as error:
        raise PanelError(f"in the {end} {len(part)} periods, {error}; lower max_factors") from error
    if found.eigenvalues.sum() >= (1 - _LEAST_NOISE) * _mean_square(part):
        raise PanelError(
            f"{n_factors} factors fit the {end} {len(part)} periods without any noise: "
            "drop duplicated or collinear series, or lower max_factors"
        )
    return found


def _aligned(found: Components, reference: Components) -> Components:
    """A component's sign is arbitrary, and a flipped one would pass for a change of loadings."""
    signs = np.where(np.sum(found.loadings * reference.loadings, axis=0) < 0, -1.0, 1.0)
    return Components(found.factors * signs, found.loadings * signs, found.eigenvalues)


def _side(parts: list[Floats], found: list[Components]) -> Side:
    return Side(
        n_periods=np.array([len(part) for part in parts]),
        mean_square=np.array([_mean_square(part) for part in parts]),
        loadings=np.stack([components.loadings for components in found]),
        factors=[components.factors for components in found],
    )


def _mean_square(part: Floats) -> float:
    return float(np.vdot(part, part)) / part.size
