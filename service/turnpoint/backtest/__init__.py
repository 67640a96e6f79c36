"""Replays of past vintages, with no database."""
