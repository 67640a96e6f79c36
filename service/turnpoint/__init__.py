"""Turnpoint: a real-time monitor of business-cycle turning points."""

import sys

__version__ = "0.3.0"

# httpx loads its own command line, with rich, click and pygments, unless that cannot be imported.
sys.modules.setdefault("httpx._main", None)  # type: ignore[arg-type]
