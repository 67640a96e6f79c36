"""Urga and Wang (2023): a factor model whose loadings switch with a hidden regime.

In regime j, x_t = loadings_j f_t + e_t. Equation numbers in this package are the paper's. Shapes
use T periods, N series, J regimes, and R for the largest number of factors in any regime.
"""

from regimefactor.models.urga_wang.estimator import UrgaWang, select_model
from regimefactor.models.urga_wang.result import UrgaWangResult
from regimefactor.models.urga_wang.selection import Selection

__all__ = ["Selection", "UrgaWang", "UrgaWangResult", "select_model"]
