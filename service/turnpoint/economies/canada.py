"""Canada: LCDMA, and the C.D. Howe Institute's dates."""

from datetime import date

from regimefactor.cycle.chronology import Chronology, Recession
from turnpoint.economies.economy import Committee, Description, Economy, Publisher
from turnpoint.sources.publishers.data_sets import LCDMA

_PAGE = "https://www.stevanovic.uqam.ca/DS_LCMD.html"

# Claims, hours and the duration of unemployment are left out: several are not seasonally adjusted.
_GROUPS = {
    "Output": {
        "GDP_new": "Real GDP",
        "BSI_new": "Output of the business sector",
        "GPI_new": "Output of goods",
        "SPI_new": "Output of services",
        "IP_new": "Industrial production",
        "NDM_new": "Output of nondurable goods",
        "DM_new": "Output of durable goods",
        "OILP_new": "Output of mining, oil and gas",
        "CON_new": "Output of construction",
        "RT_new": "Output of retail trade",
        "WT_new": "Output of wholesale trade",
        "PA_new": "Output of public administration",
        "FIN_new": "Output of finance and insurance",
        "OIL_CAN_new": "Crude oil production",
    },
    "Labor market": {
        "EMP_CAN": "Employment",
        "EMP_SERV_CAN": "Employment in services",
        "EMP_FOR_OIL_CAN": "Employment in natural resources",
        "EMP_CONS_CAN": "Employment in construction",
        "EMP_SALES_CAN": "Employment in wholesale and retail trade",
        "EMP_FIN_CAN": "Employment in finance and real estate",
        "EMP_MANU_CAN": "Employment in manufacturing",
        "EMP_PART_CAN": "Part-time employment",
        "UNEMP_CAN": "Unemployment rate",
    },
}
_DESCRIPTIONS = {
    series.casefold(): Description(name, group)
    for group, members in _GROUPS.items()
    for series, name in members.items()
}


def describe(series: str) -> Description | None:
    return _DESCRIPTIONS.get(series.casefold())


ECONOMY = Economy(
    name="canada",
    title="Canada",
    publisher=Publisher(
        LCDMA,
        credit="Fortin-Gagnon, Leroux, Stevanovic and Surprenant, from Statistics Canada's data",
        terms="The authors ask that their paper be cited. The files state no licence.",
        home_page=_PAGE,
        default_source=_PAGE,
    ),
    committee=Committee(
        "C.D. Howe Institute",
        "Business Cycle Council of the C.D. Howe Institute",
        days_are_known=False,
    ),
    # Only an announcement's month counts, so each is put on the first.
    chronology=Chronology(
        (
            Recession("1981-06", "1982-10", date(1982, 6, 1), date(1984, 1, 1)),
            Recession("1990-03", "1992-05", date(1991, 3, 1), date(1993, 8, 1)),
            Recession("2008-10", "2009-05", date(2009, 10, 1), date(2010, 8, 1)),
            Recession("2020-02", "2020-04", date(2020, 5, 1), date(2021, 8, 1)),
        )
    ),
    # No timely announcement is known: 12 months are assumed for a peak, and 15 for a trough.
    assumed_announcements=("1981-06", "1982-10", "1990-03", "1992-05", "2008-10", "2009-05"),
    series=tuple(series for members in _GROUPS.values() for series in members),
    describe=describe,
    known_seasonal=("OIL_CAN_new",),
    first_month="1988-01",
    default_monitor="coincident",
    has_thin_last_rows=True,
    recommended_monitor="coincident",  # the composite one scores a little worse here
    side_inputs={
        "composite": {
            "shares": ("TSX_CLO",),
            "permits": ("hstart_CAN_new",),
            "spread": ("GOV_AVG_10pY", "TBILL_3M"),
        }
    },
)
