"""One regime's distribution, N(mean, L L' + diag(noise)), with missing cells integrated out.

By the Woodbury identity only r x r systems are solved, one for each pattern of missing cells, so
no N x N matrix is formed.
"""

from dataclasses import dataclass

import numpy as np

from regimefactor.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Gaps:
    """Where a (T, N) panel is observed, its periods grouped into P patterns."""

    observed: Bools
    """(T, N)."""
    patterns: Bools
    """(P, N): the distinct rows of ``observed``."""
    pattern_of: Ints
    """(T,): each period's row of ``patterns``."""

    @classmethod
    def of(cls, values: Floats) -> "Gaps":
        observed = ~np.isnan(values)
        packed = np.ascontiguousarray(np.packbits(observed, axis=1))
        keys = packed.view(f"V{packed.shape[1]}").ravel()
        _, first, pattern_of = np.unique(keys, return_index=True, return_inverse=True)
        return cls(observed, observed[first], pattern_of)

    def within(self, periods: Bools) -> "Gaps":
        """The gaps of some of the periods."""
        return Gaps(self.observed[periods], self.patterns, self.pattern_of[periods])


@dataclass(frozen=True)
class Posterior:
    """The factors given each period's observed cells."""

    log_density: Floats
    """(T,): of the observed cells; 0 where there are none."""
    factors: Floats
    """(T, r): their conditional means."""
    covariances: Floats
    """(P, r, r): their conditional covariance under each pattern."""


@dataclass(frozen=True)
class FactorGaussian:
    mean: Floats
    """(N,)."""
    loadings: Floats
    """(N, r)."""
    noise: Floats
    """(N,): variances."""

    def posterior(self, values: Floats, gaps: Gaps) -> Posterior:
        deviations, projected, covariances, factors = self._conditioned(values, gaps)
        constant = (
            gaps.patterns @ np.log(2 * np.pi * self.noise) - np.linalg.slogdet(covariances)[1]
        )
        distance = np.square(deviations, out=deviations) @ (1 / self.noise)
        distance -= np.einsum("ti,ti->t", projected, factors)
        return Posterior(-0.5 * (constant[gaps.pattern_of] + distance), factors, covariances)

    def factors(self, values: Floats, gaps: Gaps) -> Floats:
        """(T, r): the posterior's means alone, which cost less than its densities."""
        return self._conditioned(values, gaps)[-1]

    def _conditioned(self, values: Floats, gaps: Gaps) -> tuple[Floats, Floats, Floats, Floats]:
        deviations = np.where(gaps.observed, values - self.mean, 0.0)
        weighted = self.loadings / self.noise[:, None]
        series, rank = self.loadings.shape
        outer = (weighted[:, :, None] * self.loadings[:, None, :]).reshape(series, rank * rank)
        precisions = np.eye(rank) + (gaps.patterns @ outer).reshape(len(gaps.patterns), rank, rank)
        covariances = np.linalg.inv(precisions).astype(np.float64, copy=False)
        projected = deviations @ weighted
        factors = np.einsum("tij,tj->ti", covariances[gaps.pattern_of], projected)
        return deviations, projected, covariances, factors

    def completed(self, values: Floats, gaps: Gaps) -> Floats:
        """(T, N): the values, each missing cell replaced by its conditional mean."""
        partial = ((~gaps.patterns).sum(axis=1) > 0)[gaps.pattern_of]
        some, their_gaps = values[partial], gaps.within(partial)
        fitted = self.mean + self.factors(some, their_gaps) @ self.loadings.T
        np.copyto(fitted, some, where=their_gaps.observed)
        whole = values.copy()
        whole[partial] = fitted
        return whole

    def log_density_terms(self, period: Floats) -> tuple[float, Floats]:
        """One period's log-density as a constant plus a term -d_i (P d)_i / 2 for each series.

        ``d`` is the deviation from the mean and ``P`` the precision of the observed series. A
        missing series' term is NaN.
        """
        posterior = self.posterior(period[None], Gaps.of(period[None]))
        deviation = period - self.mean
        terms = -0.5 * deviation * (deviation - self.loadings @ posterior.factors[0]) / self.noise
        return float(posterior.log_density[0] - np.nansum(terms)), terms
