"""FRED-MD prepared as in section 7.1 of Cheng, Liao and Schorfheide (2015)."""

from pathlib import Path

import numpy as np
import pandas as pd

from regimefactor.breaks import BreakResult, detect_break
from regimefactor.panel.transform import apply_codes
from turnpoint.files.tables import read_table

PEAK = pd.Period("2007-12", "M")
_VINTAGE = "2013-05.csv"
_BANDWIDTH = 100

# The series of the paper's tables S-5 to S-7 that FRED-MD has, or has a near stand-in for, under
# the paper's transformation codes. The paper leaves out aggregates of its other series.
_REAL = {
    1: "CUMFNS,AWHMAN,UMCSENTx",
    2: "UNRATE,CES0600000007,AWOTMAN",
    5: "DPCERA3M086SBEA,IPDMAT,IPNMAT,IPDCONGD,IPNCONGD,IPBUSEQ,IPFUELS,DMANEMP,USCONS,USFIRE,"
    "CES1021000001,USTPU,USTRADE,USWTRADE,USGOVT,UEMPLT5,UEMP5TO14,UEMP15T26,UEMP27OV,PERMIT,"
    "HOUSTMW,HOUSTNE,HOUSTS,HOUSTW,RETAILx,AMDMNOx,AMDMUOx,ANDENOx,BUSINVx",
}
_PRICES = {
    5: "OILPRICEx",
    6: "DDURRG3M086SBEA,DNDGRG3M086SBEA,DSERRG3M086SBEA,CPIAPPSL,CPITRNSL,CPIMEDSL,PPIFCG,PPIITM",
}
_FINANCIAL = {
    1: "VXOCLSx,BAA-GS10,TB6MS-TB3MS,GS1-TB3MS,GS10-TB3MS,CP3Mx-TB3MS",
    2: "FEDFUNDS,TB3MS",
    5: "BUSLOANS,DTCOLNVHFNM,NONREVSL,REALLN,S&P 500,TWEXMMTH,EXSZUSx,EXJPUSx,EXUSUKx,EXCAUSx",
}
GROUPS = {
    group: {name: code for code, names in by_code.items() for name in names.split(",")}
    for group, by_code in {"real": _REAL, "prices": _PRICES, "financial": _FINANCIAL}.items()
}


def fred_panels(data: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """1985-01 to 2013-01: the series nearest the paper's, and all of FRED-MD's without a gap."""
    table = read_table((data / "vintages" / _VINTAGE).read_bytes(), _VINTAGE)
    assert table.codes is not None
    codes = {name: code for group in GROUPS.values() for name, code in group.items()}
    levels = {}
    for name in codes:
        first, _, second = name.partition("-")
        levels[name] = table.frame[first] - (table.frame[second] if second else 0)
    matched = apply_codes(pd.DataFrame(levels), codes)
    return _prepared(matched), _prepared(apply_codes(table.frame, table.codes))


def around_the_peak(panel: pd.DataFrame, months: int) -> BreakResult:
    return detect_break(panel, pd.period_range(PEAK - months, PEAK + months))


def _prepared(stationary: pd.DataFrame) -> pd.DataFrame:
    """The paper's sample, less each series' local mean under a biweight kernel."""
    panel = stationary.loc["1985-01":"2013-01"].dropna(axis=1)
    distance = np.subtract.outer(np.arange(len(panel)), np.arange(len(panel))) / _BANDWIDTH
    weights = np.maximum(1 - distance**2, 0) ** 2
    local_mean: np.ndarray = weights @ panel.to_numpy() / weights.sum(axis=1, keepdims=True)
    return panel - local_mean
