"""One break in a factor model, by Cheng, Liao and Schorfheide's (2015) shrinkage estimator."""

from regimefactor.breaks.decomposition import Decomposition
from regimefactor.breaks.detect import detect_break
from regimefactor.breaks.result import BreakResult

__all__ = ["BreakResult", "Decomposition", "detect_break"]
