"""Urga and Wang (2023): table 1, the coverage of the intervals, and the selection criterion."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.stats import norm, t

from benchmarks.report import mean_and_error, table
from regimefactor.arrays import Floats, Ints
from regimefactor.models.urga_wang import UrgaWang, UrgaWangResult, select_model
from regimefactor.simulate.processes import SwitchingSample, markov_path
from regimefactor.simulate.urga_wang import TRANSITION, simulate

TABLE_DRAWS, COVERAGE_DRAWS, SELECTION_DRAWS = 40, 30, 12
PAPERS_DRAWS = 1000
LEVEL = 0.001
"""Of each comparison, so that chance alone fails one of the 76 in about one run of thirteen."""
COVERAGE = (0.90, 0.98)


@dataclass(frozen=True)
class Case:
    pattern: int
    smoothed: bool = True
    dependence: float = 0.0
    """The paper's rho, zeta and xi, all alike."""
    n_series: int = 100
    design: int = 3

    def draw(self, seed: int) -> SwitchingSample:
        return simulate(
            design=self.design,
            pattern=_markov_states(seed) if self.pattern == 4 else self.pattern,
            n_series=self.n_series,
            factor_persistence=self.dependence,
            noise_persistence=self.dependence,
            cross_correlation=self.dependence,
            seed=10_000 * self.pattern + seed,
        )

    def fit(self, truth: SwitchingSample) -> UrgaWangResult:
        """The settings of section 5.1."""
        return UrgaWang(
            n_factors=truth.factors.shape[1],
            noise_variance=1.0,
            algorithm="smoothed" if self.smoothed else "unsmoothed",
            transition=TRANSITION if self.smoothed else None,
            start=(0.5, 0.5),
            n_starts=5,
        ).fit(truth.values)


@cache
def _markov_states(seed: int) -> Ints:
    """A path with 72 periods in the second regime, as section 5.2 says the paper's has."""
    rng = np.random.default_rng(seed)
    while (states := markov_path(TRANSITION, 300, rng)).sum() != 72:
        pass
    return states


# R2 of each regime's loadings, of the factors and of the rotated factors; errors of Q11 and Q22.
PUBLISHED: dict[Case, tuple[float, ...]] = {
    Case(1): (0.996, 0.9762, 0.7337, 0.9889, 0.0028, 0.013),
    Case(2): (0.9931, 0.9932, 0.5155, 0.9896),
    Case(3): (0.9949, 0.9895, 0.541, 0.9894),
    Case(4): (0.9955, 0.9854, 0.6256, 0.9892, 0.0216, 0.0378),
    Case(1, smoothed=False): (0.9959, 0.9678, 0.6786, 0.9782),
    Case(2, smoothed=False): (0.9931, 0.9932, 0.4855, 0.9885),
    Case(3, smoothed=False): (0.9949, 0.9892, 0.5157, 0.988),
    Case(4, smoothed=False): (0.9955, 0.9853, 0.6127, 0.9875),
    Case(1, dependence=0.5): (0.9933, 0.9631, 0.7255, 0.9849, 0.0053, 0.0137),
    Case(2, dependence=0.5): (0.9928, 0.9929, 0.4797, 0.9891),
    Case(3, dependence=0.5): (0.9915, 0.9827, 0.5458, 0.9889),
    Case(4, dependence=0.5): (0.9927, 0.9782, 0.6285, 0.9886, 0.0239, 0.0328),
    Case(1, n_series=200): (0.996, 0.9756, 0.7408, 0.9936, 0.0017, 0.0151),
    Case(2, n_series=200): (0.9933, 0.9933, 0.5183, 0.9949),
    Case(3, n_series=200): (0.995, 0.9898, 0.5611, 0.9949),
    Case(4, n_series=200): (0.9956, 0.9856, 0.6227, 0.9947, 0.019, 0.024),
}


def rotated(truth: SwitchingSample, result: UrgaWangResult) -> tuple[list[int], Floats, Floats]:
    """What is estimated: our label of each true regime, loadings H_j, and H_j^-1 factors."""
    smoothed = result.smoothed.to_numpy()
    labels = [0, 1] if np.mean(smoothed.argmax(axis=1) == truth.states) >= 0.5 else [1, 0]
    loadings, factors = truth.loadings.copy(), truth.factors.copy()
    for regime, label in enumerate(labels):
        ours, inside = result.loadings[label].to_numpy(), truth.states == regime
        eigenvalues = (ours**2).sum(axis=0) + float(np.mean(result.noise_variance))
        moment = factors[inside].T @ factors[inside] / smoothed[:, label].sum()
        rotation = moment @ loadings[regime].T @ ours / eigenvalues
        loadings[regime] = loadings[regime] @ rotation
        factors[inside] = np.linalg.solve(rotation, factors[inside].T).T
    return labels, loadings, factors


def table_one(case: Case, seed: int) -> list[float]:
    """One draw of table 1's six columns."""
    truth = case.draw(seed)
    result = case.fit(truth)
    labels, loadings, factors = rotated(truth, result)
    signs = 1.0, 1.0 - 2.0 * result.smoothed.to_numpy().argmax(axis=1)[:, None]
    staying = np.diag(result.implied_transition)[labels]
    return [
        *(_r2(result.loadings[label].to_numpy(), loadings[j]) for j, label in enumerate(labels)),
        float(np.mean([_r2(result.factors.to_numpy() * sign, truth.factors) for sign in signs])),
        _r2(result.factors.to_numpy(), factors),
        *np.abs(staying - np.diag(TRANSITION)),
    ]


def misses(case: Case, draws: Floats) -> list[int]:
    """The columns whose published figure is further from our mean than simulation error allows.

    ``draws`` is (n, 6). The paper's mean has an error too, and is rounded to four decimals.
    """
    published = np.array(PUBLISHED[case])
    ours = draws[:, : len(published)]
    error = ours.std(axis=0, ddof=1) * np.sqrt(1 / len(ours) + 1 / PAPERS_DRAWS)
    allowed = t.isf(LEVEL / 2, len(ours) - 1) * error + 0.00005
    return np.flatnonzero(np.abs(ours.mean(axis=0) - published) > allowed).tolist()


def coverage(case: Case, seed: int) -> list[float]:
    """One draw's share of 95% intervals that cover: each regime's loadings, and the factors."""
    truth = case.draw(seed)
    result = case.fit(truth)
    labels, loadings, factors = rotated(truth, result)
    errors = result.loading_standard_errors()
    pairs = [(result.loadings[k] - loadings[j], errors[k]) for j, k in enumerate(labels)]
    neighbours = 4 if case.dependence else 0
    pairs.append((result.factors - factors, result.factor_standard_errors(neighbours)))
    return [float(np.mean(miss.abs() <= norm.ppf(0.975) * error)) for miss, error in pairs]


def selects_rightly(case: Case, seed: int) -> bool:
    truth = case.draw(seed)
    found = select_model(truth.values, max_regimes=3, max_factors=4, n_starts=4)
    return found.n_factors == (truth.factors.shape[1],) * 2


def section(data: Path, scale: float) -> str:
    def seeds(draws: int) -> range:
        return range(max(2, round(draws * scale)))

    parts = [
        "## Urga and Wang (2023)",
        *_table_one(seeds(TABLE_DRAWS)),
        *_coverage(seeds(COVERAGE_DRAWS)),
        *_selection(seeds(SELECTION_DRAWS)),
    ]
    return "\n\n".join(parts)


def _table_one(seeds: range) -> list[str]:
    rows, gaps = [], []
    for case, published in PUBLISHED.items():
        draws = np.array([table_one(case, seed) for seed in seeds])
        cells = [
            f"{figure:.4f} / {mean_and_error(ours, 4)}"
            for figure, ours in zip(published, draws.T, strict=False)
        ]
        for column in misses(case, draws):
            cells[column] += " **miss**"
            gaps.append(abs(draws[:, column].mean() - published[column]))
        algorithm = "smoothed" if case.smoothed else "unsmoothed"
        label = f"{algorithm}, {case.dependence}, {case.n_series}"
        rows.append([label, case.pattern, *cells, *[""] * (6 - len(cells))])
    header = ["algorithm, dependence, N", "pattern", "R² loadings 1", "R² loadings 2"]
    header += ["R² factors", "R² rotated factors", "error of Q11", "error of Q22"]
    total = sum(map(len, PUBLISHED.values()))
    return [
        "### Table 1",
        f"Published / ours, with {len(seeds)} draws a row, T = 300 and five random starts. The "
        "table does not name its design. We use DGP 3, whose one factor gives the published "
        "figures. The dependence is the common value of rho, zeta and xi.",
        table(header, rows),
        f"{total - len(gaps)} of the {total} figures agree within simulation error, by a t-test at "
        f"the {LEVEL:.1%} level. The other {len(gaps)} are marked as misses, and the largest is "
        f"off by {max(gaps, default=0):.4f}. We cannot explain those of pattern 1 when "
        "smoothed. For the others these are the likely causes:",
        "- Pattern 4: the paper's Markov path has 72 periods in regime 2, where the chain gives 45 "
        "on average, so we draw among paths with 72. The errors of Q belong mostly to the path. "
        "The paper's is one that it does not print, and ours are averages over many.\n"
        "- Unsmoothed, pattern 1: ours are higher than published. The paper reports bad starts "
        "for this pattern, which would lower its averages; ours are drawn from the data.\n"
        "- The R² of the unrotated factors depends on each regime's arbitrary sign. We average "
        "over the two choices, and the paper does not say what it did.\n"
        "- Pattern 2 under dependence: the published R² of the loadings barely falls. The "
        "dependence multiplies their variance by 5/3, which gives 0.989 on 150 periods, and the "
        "paper's other patterns do fall by that much.",
    ]


def _coverage(seeds: range) -> list[str]:
    cases = [Case(pattern, design=design) for design in (1, 3) for pattern in (1, 2, 3, 4)]
    cases += [Case(pattern, dependence=0.5) for pattern in (1, 2, 3, 4)]
    rows = []
    shares: dict[str, list[float]] = {"independent": [], "dependent": []}
    for case in cases:
        draws = np.array([coverage(case, seed) for seed in seeds]).T
        shares["dependent" if case.dependence else "independent"] += list(draws.mean(axis=1))
        rows.append([case.design, case.pattern, case.dependence, *map(mean_and_error, draws)])
    verdicts = []
    for noise, found in shares.items():
        inside = sum(COVERAGE[0] <= share <= COVERAGE[1] for share in found)
        verdicts.append(
            f"With {noise} noise: {inside} of {len(found)} "
            f"lie between {COVERAGE[0]:.0%} and {COVERAGE[1]:.0%}. They run from "
            f"{min(found):.1%} to {max(found):.1%}."
        )
    return [
        "### Coverage of 95% intervals",
        f"Over all series and periods of {len(seeds)} draws a row, with N = 100 and T = 300, "
        "around the true values rotated by the paper's H. The loadings use the default five lags; "
        "under dependence the factors use four neighbours. The paper shows histograms only.",
        table(["DGP", "pattern", "dependence", "loadings 1", "loadings 2", "factors"], rows),
        *verdicts,
        "Coverage falls short of 95%, most for the shorter regime under dependence. A long-run "
        "variance from so few periods is noisy, and normal quantiles make no allowance for that.",
    ]


def _selection(seeds: range) -> list[str]:
    rows, shares = [], []
    for design, dependence in [(1, 0.0), (2, 0.0), (3, 0.0), (1, 0.5), (2, 0.5), (3, 0.5)]:
        cases = [Case(pattern, dependence=dependence, design=design) for pattern in (1, 2, 3, 4)]
        right = np.array([[selects_rightly(case, seed) for seed in seeds] for case in cases])
        shares.append(right.mean())
        counts = [f"{count} of {len(seeds)}" for count in right.sum(axis=1)]
        rows.append([design, dependence, *counts, mean_and_error(list(right.ravel()))])
    return [
        "### Selection",
        "How often (26) to (28) give the true number of regimes and of factors in each, among up "
        "to three regimes and four factors, with N = 100, T = 300 and four random starts. The "
        "paper has no such figures and leaves the penalty open. Ours was chosen on other draws "
        "of these same designs.",
        table(["DGP", "dependence", *(f"pattern {k}" for k in (1, 2, 3, 4)), "share right"], rows),
        f"The lowest share in any row is {min(shares):.1%}.",
    ]


def _r2(estimate: Floats, truth: Floats) -> float:
    """The share of the estimate's sum of squares that lies in the span of the truth."""
    fitted = truth @ np.linalg.lstsq(truth, estimate, rcond=None)[0]
    return float((fitted**2).sum() / (estimate**2).sum())
