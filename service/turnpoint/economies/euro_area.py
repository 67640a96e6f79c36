"""The euro area: EA-MD-QD, and the CEPR-EABCN committee's dates."""

from datetime import date

from regimefactor.cycle.chronology import Chronology, Recession
from turnpoint.economies.economy import Committee, Description, Economy, Publisher
from turnpoint.sources.publishers.data_sets import EA_MD_QD

_PAGE = "https://doi.org/10.5281/zenodo.10514667"  # it leads to the newest release

# In a workbook each name ends in its country: IPMN_EA, IPMN_ES.
_GROUPS = {
    "Labor market": {
        "UNETOT": "Unemployment rate",
        "UNEO25": "Unemployment rate, 25 and over",
        "UNEU25": "Unemployment rate, under 25",
    },
    "Industrial production": {
        "IPMN": "Manufacturing production",
        "IPCAG": "Production of capital goods",
        "IPCOG": "Production of consumer goods",
        "IPDCOG": "Production of durable consumer goods",
        "IPNDCOG": "Production of nondurable consumer goods",
        "IPING": "Production of intermediate goods",
        "IPNRG": "Production of energy",
    },
    "Sales": {
        "TRNMN": "Manufacturing turnover",
        "TRNCAG": "Turnover of capital goods",
        "TRNCOG": "Turnover of consumer goods",
        "TRNDCOG": "Turnover of durable consumer goods",
        "TRNNDCOG": "Turnover of nondurable consumer goods",
        "TRNING": "Turnover of intermediate goods",
        "TRNNRG": "Turnover of energy",
        "CAREG": "Car registrations",
    },
    "Confidence": {
        "ICONFIX": "Industrial confidence",
        "CCONFIX": "Consumer confidence",
        "ESENTIX": "Economic sentiment",
        "KCONFIX": "Construction confidence",
        "RTCONFIX": "Retail confidence",
        "SCONFIX": "Services confidence",
        "BCI": "Business confidence (OECD)",
        "CCI": "Consumer confidence (OECD)",
    },
}
_DESCRIPTIONS = {
    stem: Description(name, group)
    for group, members in _GROUPS.items()
    for stem, name in members.items()
}


def describe(series: str) -> Description | None:
    """A member country's series are described too."""
    return _DESCRIPTIONS.get(series.upper().rpartition("_")[0])


ECONOMY = Economy(
    name="euro-area",
    title="the euro area",
    publisher=Publisher(
        EA_MD_QD,
        credit="Barigozzi, Lissona and Tonni",
        terms="CC BY-NC 4.0: credit the authors, and make no commercial use of the data.",
        home_page=_PAGE,
        default_source=_PAGE,
    ),
    committee=Committee(
        "CEPR-EABCN", "CEPR-EABCN Euro Area Business Cycle Dating Committee", days_are_known=False
    ),
    # But for 2008-09 the committee dates quarters, for which their last months stand.
    # Only an announcement's month counts, so each is put on the first.
    chronology=Chronology(
        (
            Recession("2008-01", "2009-04", date(2009, 3, 1), date(2010, 10, 1)),
            Recession("2011-09", "2013-03", date(2012, 11, 1), date(2015, 10, 1)),
            Recession("2019-12", "2020-06", date(2020, 9, 1), date(2021, 11, 1)),
        )
    ),
    series=tuple(f"{stem}_{EA_MD_QD.country}" for stem in _DESCRIPTIONS),
    describe=describe,
    first_month="2010-06",
    default_monitor="coincident",
    has_thin_last_rows=True,
    side_inputs={"composite": {"gdp": (f"GDP_{EA_MD_QD.country}",)}},
)
