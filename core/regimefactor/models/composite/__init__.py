"""The index model, with leading signals that steer its moves and with quarterly GDP."""

from regimefactor.models.composite.model import CompositeIndexModel
from regimefactor.models.composite.result import CompositeResult

__all__ = ["CompositeIndexModel", "CompositeResult"]
