"""Simulated vintages in FRED-MD's layout, with revisions and a ragged edge."""

from datetime import date
from pathlib import Path

import numpy as np

from regimefactor.arrays import Floats
from regimefactor.cycle.chronology import Chronology, Recession
from regimefactor.cycle.months import between, shift
from regimefactor.simulate.economy import simulate_economy
from turnpoint.csv_text import to_csv
from turnpoint.monitors.monitor import BUILT_IN

FIRST_MONTH = "1959-01"
_SERIES = list(
    dict.fromkeys(name for monitor in BUILT_IN.values() for name in monitor.series or ())
)
_LATE = ("CMRMTSPLx", "HWI", "HWIURATIO", "ACOGNO", "BUSINVx", "ISRATIOx")
_REVISED_MONTHS = 3
_LEADING = {"GS10": "2", "TB3MS": "2", "BAA": "2", "S&P 500": "5", "PERMIT": "4"}


def invented_chronology(last_peak: str, months_long: int = 8, seed: int = 0) -> Chronology:
    """A recession every six to ten years, the last at ``last_peak``, each dated a year late."""
    rng = np.random.default_rng(seed)
    recessions, peak = [], shift(FIRST_MONTH, 40)
    while between(peak, last_peak) > 60:
        recessions.append(_dated(peak, int(rng.integers(8, 17))))
        peak = shift(peak, int(rng.integers(72, 121)))
    return Chronology((*recessions, _dated(last_peak, months_long)))


def chronology_file(chronology: Chronology) -> str:
    header = ["peak", "trough", "peak_announced", "trough_announced"]
    return to_csv(header, ([getattr(r, name) for name in header] for r in chronology.recessions))


def vintage_file(label: str, chronology: Chronology, seed: int = 0, *, rates: bool = False) -> str:
    """The file as it would have stood in the month ``label``, with the leading series if asked."""
    frame = simulate_economy(_SERIES, FIRST_MONTH, shift(label, -1), chronology, seed)
    errors = np.random.default_rng([seed, len(frame)]).normal(0, 0.001, frame.shape)
    frame.iloc[-_REVISED_MONTHS:] *= np.exp(errors[-_REVISED_MONTHS:])
    frame.loc[frame.index[-1], list(_LATE)] = np.nan
    if rates:
        frame[list(_LEADING)] = _leading(chronology, len(frame), seed)
    codes = [_LEADING.get(str(name), "5") for name in frame]
    lines = [",".join(["sasdate", *frame]), ",".join(["Transform:", *codes])]
    for month, row in zip(frame.index, frame.to_numpy().round(4).tolist(), strict=True):
        lines.append(f"{month.month}/1/{month.year},{','.join(map(str, row)).replace('nan', '')}")
    return "\n".join(lines) + "\n"


def write_vintage(folder: Path, label: str, chronology: Chronology, seed: int = 0) -> Path:
    """Write the vintage under a hidden name and then move it, so that no poll sees half of it."""
    draft = folder / f".{label}.csv"
    draft.write_text(vintage_file(label, chronology, seed, rates=True))
    return draft.replace(folder / f"{label}.csv")


def _leading(chronology: Chronology, months: int, seed: int) -> Floats:
    """(months, 5): the short rate overtakes the long before a peak, and the others turn near it."""
    time = np.arange(months)
    long = 5 + 2 * np.sin(time / 70)
    peaks = np.array([between(FIRST_MONTH, each.peak) for each in chronology.recessions])
    squeeze = np.exp(-(((time[:, None] - peaks + 6) / 12) ** 2)).sum(axis=1)
    strain = np.exp(-(((time[:, None] - peaks - 3) / 7) ** 2)).sum(axis=1)
    noise = np.random.default_rng([seed, 1]).standard_normal((months, 3))
    corporate = long + 1.8 + 1.2 * strain + 0.12 * noise[:, 0]
    shares = 50 * np.exp(0.005 * time - 0.3 * strain + 0.025 * noise[:, 1].cumsum())
    permits = 1400 * np.exp(-0.4 * strain + 0.08 * noise[:, 2])
    return np.column_stack([long, long - 1.5 + 2 * squeeze, corporate, shares, permits])


def _dated(peak: str, months_long: int) -> Recession:
    trough = shift(peak, months_long)
    days = (date.fromisoformat(f"{shift(month, 12)}-15") for month in (peak, trough))
    return Recession(peak, trough, *days)
