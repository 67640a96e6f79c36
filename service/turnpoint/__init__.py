"""Turnpoint: a real-time monitor of business-cycle turning points."""

__version__ = "0.3.0"
