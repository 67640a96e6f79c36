"""FRED's API. Nothing is imported here, so that ``definitions`` stays quick to load."""
