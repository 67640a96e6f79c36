"""Regime-switching factor models."""
