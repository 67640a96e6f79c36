"""The economies and periods that are scored. Paths are within the folder of real data."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Case:
    """The arguments of one ``turnpoint backtest``, but for the monitor."""

    title: str
    source: str
    first: str | None = None
    end: str | None = None
    dates: str | None = None
    series: str | None = None
    economy: str = "us"
    gdp: str | None = None
    """For `composite`, which then reads no leading series."""
    signals: str | None = None
    """A release of LCDMA, for `composite` to take Canada's leading series from."""
    monitors: tuple[str, ...] = ("composite", "coincident", "anchored")


_LCDMA = "publishers/LCDMA_March_2026.zip"


def _abroad(name: str, title: str, first: str) -> Case:
    stem = f"economies/{name}"
    gdp, signals = (None, _LCDMA) if name == "canada" else (f"{stem}-gdp.csv", None)
    dates = f"{stem}-dates.csv"
    return Case(title, f"{stem}.csv", first, dates=dates, series="all", gdp=gdp, signals=signals)


UNITED_STATES = {
    "us": Case("US", "vintages"),
    "us_revised": Case("US, revised", "vintages/2026-03.csv"),
    "us_1971_vintages": Case(
        "US, six series",
        "vintages-1971",
        first="1971-09",
        dates="economies/us_1971_vintages.chronology.csv",
        series="employ,ipt,ipm,h,hg,ruc",
        monitors=("composite", "coincident"),  # some vintages have too few series for `anchored`
    ),
    "us_1970s": Case(
        "US, 1970s",
        "vintages/1999-08.csv",
        first="1969-06",
        end="1979-12",
        dates="economies/us_1970s.chronology.csv",
    ),
    "us_1950s": Case(
        "US, 1951-69",
        "economies/us_1950s.csv",
        first="1951-01",
        dates="economies/us_1950s.chronology.csv",
        series="INDPRO,IPMINE,IPUTIL,IPMAT,IPDMAT,MANEMP,USCONS,PAYEMS,UNRATE,CE16OV,USGOOD,UEMPMEAN",
    ),
}
ABROAD = {
    "canada": _abroad("canada", "Canada", "1988-01"),
    "euro_area": _abroad("euro_area", "Euro area", "2010-06"),
    "euro_area_1980": _abroad("euro_area_1980", "Euro area, 2000s", "2001-01"),
    "japan": _abroad("japan", "Japan", "1986-01"),
    "spain": _abroad("spain", "Spain", "2010-06"),
    "germany": _abroad("germany", "Germany", "2010-06"),
    "france": _abroad("france", "France", "2010-06"),
    "portugal": _abroad("portugal", "Portugal", "2010-06"),
    "uk": _abroad("uk", "UK", "1983-01"),
    "australia": _abroad("australia", "Australia", "1989-01"),
}
CASES = UNITED_STATES | ABROAD

ORIGINAL = (
    "us",
    "us_revised",
    "us_1970s",
    "canada",
    "euro_area",
    "euro_area_1980",
    "japan",
    "spain",
)
"""The cases on which `coincident` was chosen."""
LATER_ABROAD = tuple(name for name in ABROAD if name not in ORIGINAL)
WITHOUT_DATES = ("us", "us_1950s", *ABROAD)
"""The cases that `composite` also runs without their committee's dates."""

AS_PUBLISHED = {
    "canada": Case("Canada", _LCDMA, economy="canada"),
    "euro_area": Case("Euro area", "publishers/EAdata.xlsx", economy="euro-area"),
}
