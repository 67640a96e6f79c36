"""The documented way to read a data file from Python. The code is in ``turnpoint.files``."""

from turnpoint.files.tables import *  # noqa: F403
from turnpoint.files.tables import __all__ as __all__
