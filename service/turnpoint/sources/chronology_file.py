"""The documented way to read recession dates from Python. The code is in ``turnpoint.files``."""

from turnpoint.files.chronology import ChronologyFile, read_chronology, read_chronology_file

__all__ = ["ChronologyFile", "read_chronology", "read_chronology_file"]
