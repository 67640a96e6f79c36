"""Barigozzi and Massacci (2022): principal components, then EM for the switching loadings."""

from regimefactor.models.barigozzi_massacci.model import BarigozziMassacci
from regimefactor.models.barigozzi_massacci.result import BarigozziMassacciResult

__all__ = ["BarigozziMassacci", "BarigozziMassacciResult"]
