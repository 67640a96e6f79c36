import pytest

from turnpoint.files.labels import is_reissue
from turnpoint.sources.publishers.recognition import label_of


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("1999-08.csv", "1999-08"),
        ("2025-11-MD.csv", "2025-11"),
        ("2025-11-md (1).csv", "2025-11"),
        ("2026-rev-08-md.csv", "2026-08"),
        ("FRED-MD_2024m03.csv", "2024-03"),
        ("FRED-MD-2025m5.csv", "2025-05"),
        ("fred_202403.xlsx", "2024-03"),
        ("as_downloaded_2019-10_trailing_commas.csv", "2019-10"),
        ("vintages 2015-01 to 2025-12/2020-04.csv", "2020-04"),
        ("C:\\2019-01\\2020-04.csv", "2020-04"),
        ("https://example.org/monthly/2026-03-md.csv?sc_lang=en&hash=2019-01", "2026-03"),
        ("LCDMA_March_2026.zip", "2026-03"),
        ("lcdma_sept_2025 (1).zip", "2025-09"),
        ("EA-MD-QD-2026-04.zip", "2026-04"),
        ("EA-MD-QD-05-2025", "2025-05"),
        ("LCDMA_Q_March_2026.zip", None),
        ("expenses_March_2026.csv", None),
        ("current.csv", None),
        ("2020-04/current.csv", None),
        ("2026-13.csv", None),
        ("saved-2026-03-28.csv", None),
        ("20260328.csv", None),
        ("historical-vintages-of-fred-md-2015-01-to-2025-12.zip", None),
    ],
)
def test_label_from_name(name, label):
    assert label_of(name) == label


def test_is_reissue():
    assert is_reissue("monthly/2026-REV-08-md.csv")
    assert is_reissue("2026-08-md-revised.csv")
    assert not is_reissue("rev/2026-08-md.csv")
    assert not is_reissue("previous_revenue_2026-08.csv")


def test_the_documented_reader_knows_a_publishers_name_for_a_month():
    from tests.support.panels import panel_csv
    from turnpoint.sources.reader import read_vintage

    assert read_vintage(panel_csv("2026-02"), "LCDMA_March_2026.csv").label == "2026-03"
