"""The publishers' own files, against panels that were laid out from them by other code."""

import zipfile
from dataclasses import replace

import pandas as pd
import pytest

from regimefactor.panel.transform import apply_codes
from turnpoint.economies import ECONOMIES
from turnpoint.monitors.seasonality import seasonal_series
from turnpoint.sources.checks import check_vintage
from turnpoint.sources.publishers.reading import data_set_of, read_vintage

LCDMA_ZIP = "publishers/LCDMA_March_2026.zip"


def read(path):
    return read_vintage(path.read_bytes(), path.name)


def seasonal(vintage, names):
    return seasonal_series(apply_codes(vintage.frame.filter(names), vintage.codes))


@pytest.mark.parametrize(
    ("file", "panel", "label", "unadjusted"),
    [
        (LCDMA_ZIP, "canada", "2026-03", ["OIL_CAN_new"]),  # a total, so it falls each February
        ("publishers/EAdata.xlsx", "euro_area", "2026-04", []),
        ("publishers/ESdata.xlsx", "spain", "2026-04", []),
    ],
)
def test_a_release_gives_the_panels_values_and_codes(real_data, file, panel, label, unadjusted):
    vintage, expected = read(real_data / file), read(real_data / f"economies/{panel}.csv")
    assert (vintage.label, vintage.warnings) == (label, ())
    assert {name: vintage.codes[name] for name in vintage.series} == expected.codes
    if economy := data_set_of(vintage).economy:
        assert set(vintage.series) == set(ECONOMIES[economy].series)
    # The panel leaves out the last, thin row.
    ours = vintage.frame[list(vintage.series)].iloc[:-1]
    pd.testing.assert_frame_equal(ours, expected.frame, check_exact=True)
    assert seasonal(vintage, vintage.series) == unadjusted

    earlier = replace(vintage, label=str(vintage.frame.index[-1]), frame=vintage.frame.iloc[:-1])
    for new, old in ((vintage, None), (vintage, earlier), (earlier, vintage)):
        check_vintage(new, old)


def test_the_bare_levels_equal_the_zip_in_every_series(real_data):
    whole = read(real_data / LCDMA_ZIP)
    with zipfile.ZipFile(real_data / LCDMA_ZIP) as archive:
        bare = read_vintage(archive.read("LCDMA_March_2026/CAN_MD.csv"), "CAN_MD.csv")
    assert (bare.label, bare.codes) == (whole.label, whole.codes)
    assert bare.frame.equals(whole.frame)
    unadjusted = ["CLAIMS_CAN", "GOOD_OVT_HRS_CAN", "UNEMP_DURAvg_CAN_new"]
    assert seasonal(bare, unadjusted) == unadjusted


def test_releases_carry_the_leading_series_and_gdp_in_levels(real_data):
    canada = read(real_data / LCDMA_ZIP).frame.loc["2026-02"]
    leading = ["TSX_CLO", "hstart_CAN_new", "GOV_AVG_10pY", "TBILL_3M"]
    assert canada[leading].tolist() == [34340, 250.9, 3.62, 2.191]
    euro_area = read(real_data / "publishers/EAdata.xlsx")
    gdp = euro_area.quarterly["GDP_EA"].dropna()
    assert (len(gdp), str(gdp.index[-1]), gdp.iloc[-1]) == (104, "2025-12", 3095465.6)
    assert "GDP_ES" in read(real_data / "publishers/ESdata.xlsx").quarterly
