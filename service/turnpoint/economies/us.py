"""The United States: FRED-MD, and the NBER's dates."""

from regimefactor.cycle.chronology import NBER
from turnpoint.economies.economy import Committee, Description, Economy, Publisher
from turnpoint.files.catalog import GROUP_NAMES, REAL_ACTIVITY, lookup
from turnpoint.sources.base import FRED_MD_PAGE
from turnpoint.sources.publishers.data_sets import FRED_MD


def describe(series: str) -> Description | None:
    known = lookup(series)
    return Description(known.name, GROUP_NAMES[known.group]) if known else None


ECONOMY = Economy(
    name="us",
    title="the United States",
    publisher=Publisher(
        FRED_MD,
        credit="the Federal Reserve Bank of St. Louis (McCracken and Ng, 2016)",
        terms="Some series belong to third parties. Check FRED's terms before you share the data.",
        home_page=FRED_MD_PAGE,
        default_source=FRED_MD_PAGE,
    ),
    committee=Committee(
        "NBER", "Business Cycle Dating Committee of the National Bureau of Economic Research (NBER)"
    ),
    chronology=NBER,
    series=REAL_ACTIVITY,
    describe=describe,
    first_month="1980-01",
    default_monitor="anchored",
    has_thin_last_rows=False,
    has_early_releases=True,
    side_inputs={
        "coincident": {"spread": ("GS10", "TB3MS")},
        "composite": {
            "shares": ("S&P 500",),
            "permits": ("PERMIT",),
            "credit": ("BAA", "GS10"),
            "spread": ("GS10", "TB3MS"),
        },
    },
)
