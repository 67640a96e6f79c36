"""The estimator as users meet it."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from regimefactor.errors import PanelError
from regimefactor.models.urga_wang import settings as check
from regimefactor.models.urga_wang.em import Run
from regimefactor.models.urga_wang.initial import initial_weights
from regimefactor.models.urga_wang.result import UrgaWangResult, result_of
from regimefactor.models.urga_wang.sample import Sample
from regimefactor.models.urga_wang.settings import Algorithm, Noise, Settings
from regimefactor.models.urga_wang.starts import best_run, label_order
from regimefactor.panel.validate import PanelLike, as_frame, checked_values


class UrgaWang:
    """A factor model whose loadings switch between regimes, fitted by EM."""

    def __init__(
        self,
        *,
        n_regimes: int = 2,
        n_factors: int | Sequence[int] = 1,
        noise_variance: Noise | None = "common",
        algorithm: Algorithm = "smoothed",
        transition: ArrayLike | None = None,
        start: ArrayLike | None = None,
        n_starts: int = 10,
        max_iter: int = 500,
        tol: float = 1e-7,
        seed: int = 0,
    ) -> None:
        self._n_regimes = check.whole("n_regimes", n_regimes)
        self._n_factors = check.checked_factors(n_factors, self._n_regimes)
        self.settings = Settings(
            check.checked_noise(noise_variance),
            algorithm,
            *check.checked_chain(transition, start, algorithm, self._n_regimes),
            n_starts=check.whole("n_starts", n_starts),
            max_iter=check.whole("max_iter", max_iter),
            tol=check.finite("tol", tol),
            seed=check.whole("seed", seed, least=0),
        )

    def fit(self, data: PanelLike, initial: ArrayLike | None = None) -> UrgaWangResult:
        frame = as_frame(data)
        counts, settings = self._n_factors, self.settings
        values = checked_values(frame, min_periods=sum(counts) + len(counts), allow_missing=True)
        sample = Sample(values)
        if sample.n_series <= max(counts):
            raise PanelError(f"too few series: {sample.n_series} for {max(counts)} factor(s)")
        if initial is None:
            run = best_run(sample, counts, settings)
            return result_of(run, frame, label_order(run))
        weights = initial_weights(initial, frame.index, len(counts))
        run = Run(sample, counts, settings, weights).climb(settings.max_iter, settings.tol)
        return result_of(run, frame, list(range(len(counts))))
