"""Factor models with switching regimes and structural breaks.

The estimators load on first use, so that the light modules can be imported without NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from regimefactor.breaks import detect_break as detect_break
    from regimefactor.cycle.dating import date_turning_points as date_turning_points
    from regimefactor.errors import EstimationError as EstimationError
    from regimefactor.errors import PanelError as PanelError
    from regimefactor.models.anchored import AnchoredFactorModel as AnchoredFactorModel
    from regimefactor.models.barigozzi_massacci import BarigozziMassacci as BarigozziMassacci
    from regimefactor.models.coincident import CoincidentIndexModel as CoincidentIndexModel
    from regimefactor.models.composite import CompositeIndexModel as CompositeIndexModel
    from regimefactor.models.liu_chen import LiuChen as LiuChen
    from regimefactor.models.liu_chen import loading_space_distance as loading_space_distance
    from regimefactor.models.urga_wang import UrgaWang as UrgaWang
    from regimefactor.panel.cautions import PanelWarning as PanelWarning

_HOMES = {
    "AnchoredFactorModel": "models.anchored",
    "BarigozziMassacci": "models.barigozzi_massacci",
    "CoincidentIndexModel": "models.coincident",
    "CompositeIndexModel": "models.composite",
    "EstimationError": "errors",
    "LiuChen": "models.liu_chen",
    "PanelError": "errors",
    "PanelWarning": "panel.cautions",
    "UrgaWang": "models.urga_wang",
    "date_turning_points": "cycle.dating",
    "detect_break": "breaks",
    "loading_space_distance": "models.liu_chen",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'regimefactor' has no attribute {name!r}")
    return getattr(import_module(f"regimefactor.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
