"""The releases behind early readings, and what FRED asks of a product that uses its API."""

from dataclasses import dataclass
from datetime import time

API_URL = "https://api.stlouisfed.org/fred"
NOTICE = (
    "This product uses the FRED® API but is not endorsed or certified by the "
    "Federal Reserve Bank of St. Louis. By using it you agree to be bound by the FRED® API Terms "
    "of Use: https://fred.stlouisfed.org/docs/api/terms_of_use.html"
)
TIME_ZONE = "America/New_York"


@dataclass(frozen=True)
class Release:
    """``series`` have the same names on FRED and in FRED-MD; the headline series is first."""

    name: str
    time_of_day: time  # in TIME_ZONE
    series: tuple[str, ...]


_ESTABLISHMENTS = """PAYEMS USGOOD CES1021000001 USCONS MANEMP DMANEMP NDMANEMP SRVPRD USTPU
    USWTRADE USTRADE USFIRE USGOVT CES0600000007 AWOTMAN AWHMAN"""
_HOUSEHOLDS = "CLF16OV CE16OV UNRATE UEMPMEAN UEMPLT5 UEMP5TO14 UEMP15OV UEMP15T26 UEMP27OV"
_INDUSTRY = """INDPRO IPFPNSS IPFINAL IPCONGD IPDCONGD IPNCONGD IPBUSEQ IPMAT IPDMAT IPNMAT
    IPMANSICS IPB51222S IPFUELS CUMFNS"""

JOBS = Release("jobs", time(8, 30), (*_ESTABLISHMENTS.split(), *_HOUSEHOLDS.split()))
PRODUCTION = Release("production", time(9, 15), tuple(_INDUSTRY.split()))

#: In the order in which they come out each month.
RELEASES = (JOBS, PRODUCTION)
SERIES = tuple(name for release in RELEASES for name in release.series)
