"""Break detection at the size of the paper's application, beside its eigenproblems alone."""

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.great_recession import PEAK, around_the_peak, fred_panels
from benchmarks.report import Row, best_times
from benchmarks.speed.setting import Setting
from regimefactor.panel.components import leading_eigenpairs

TARGET_SECONDS = 10.0


def measure(setting: Setting) -> list[Row]:
    panel = fred_panels(setting.data)[1].iloc[:, :102]
    values = (panel / panel.std()).to_numpy()
    peak = int(np.sum(panel.index <= PEAK))
    # Both sides of 19 dates, for all the series and for what each of five folds leaves.
    widths = [102, *(102 - len(fold) for fold in np.array_split(np.arange(102), 5))]
    parts = [
        part
        for width in widths
        for cut in range(peak - 9, peak + 10)
        for part in np.split(values[:, :width], [cut])
    ]
    moments = [part.T @ part if len(part) > part.shape[1] else part @ part.T for part in parts]
    with threadpool_limits(1):
        ours, floor = best_times(
            lambda: around_the_peak(panel, 9),
            lambda: [leading_eigenpairs(matrix, 8) for matrix in moments],
        )
    return [
        Row(
            work="Break detection with cross-validation: 337 months x 102 series, 19 dates",
            ours=f"{ours:.2f} s",
            beside=f"its {len(moments)} eigenproblems alone, {floor:.2f} s",
            result=f"{ours / floor:.1f} times as long",
            target=f"under {TARGET_SECONDS:.0f} s",
            met=ours < TARGET_SECONDS,
        )
    ]
