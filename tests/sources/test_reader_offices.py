"""Simulated data in the layouts that statistical offices publish."""

import csv
import re
import tomllib

import numpy as np
import pandas as pd
import pytest

from tests.support.saved_files import as_csv, as_rows, as_xlsx, simulate_frame
from turnpoint.errors import InputError
from turnpoint.files.chronology import read_chronology_file
from turnpoint.files.tables import FileLayout, read_table, read_vintage

MONTHS = pd.period_range("2022-01", "2025-06", freq="M")
VALUES = (100 + np.random.default_rng(0).normal(size=(len(MONTHS), 4)).cumsum(axis=0)).round(1)
VALUES[-1, 0] = np.nan
KEYS = [("output", "AA"), ("output", "BB"), ("sales", "AA"), ("sales", "BB")]
JOINED = [" / ".join(pair) for pair in KEYS]
TITLES = ["Output; AA", "Output; BB", "Sales; AA", "Sales; BB"]
IDS = ["A101X", "A102L", "A103R", "A104T"]


def cells(values, missing=""):
    return [missing if np.isnan(value) else float(value) for value in values]


def down(spell, missing=""):
    pairs = zip(MONTHS, VALUES, strict=True)
    return [[*spell(month), *cells(values, missing)] for month, values in pairs]


def long(row):
    return [
        row(month, *KEYS[j], value, j)
        for j in range(4)
        for month, value in zip(MONTHS, cells(VALUES[:, j]), strict=True)
    ]


def flag(month):
    return {"2025-05": "p", "2022-01": "e", "2023-04": "ep"}.get(str(month), "")


def eurostat_sdmx():
    header = "DATAFLOW,LAST UPDATE,freq,indic,s_adj,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG,CONF_STATUS"
    start = ["ESTAT:DEMO(1.0)", "14/08/25 11:00:00", "M"]
    rows = long(lambda m, what, geo, value, _: [*start, what, "SCA", geo, m, value, flag(m), ""])
    return as_csv([header.split(","), *rows])


def eurostat_tsv():
    rows = [["indic,geo\\TIME_PERIOD", *(f"{month} " for month in MONTHS)]]
    for pair, values in zip(KEYS, VALUES.T, strict=True):
        marked = zip(cells(values, ": c"), MONTHS, strict=True)
        rows.append([",".join(pair), *(f"{value} {flag(month)}" for value, month in marked)])
    return as_csv(rows, delimiter="\t", lineterminator="\r\n")


def eurostat_xlsx():
    rows = [
        ["Data extracted on 21/08/2025 10:11:12 from [ESTAT]"],
        ["Dataset: ", "Activity - monthly data [demo_m]"],
        ["Last updated: ", "14/08/2025 11:00"],
        [],
        ["Time frequency", None, "Monthly"],
        ["Unit of measure", None, "Index, 2021=100"],
        [],
        ["TIME", "TIME", *(cell for month in MONTHS for cell in (str(month), None))],
        ["INDIC (Labels)", "GEO (Labels)"],
    ]
    for pair, values in zip(KEYS, VALUES.T, strict=True):
        marked = zip(cells(values, ":"), map(flag, MONTHS), strict=True)
        rows.append([*pair, *(cell for both in marked for cell in both)])
    rows += [[], ["Special value"], [":", "not available"], ["Flags:"], ["p", "provisional"]]
    return as_xlsx(Summary=[["Contents"], ["Sheet 1", "Monthly"]], Sheet1=rows)


def statcan_full():
    header = "REF_DATE,GEO,DGUID,Estimates,UOM,UOM_ID,VECTOR,COORDINATE,VALUE,STATUS,DECIMALS"

    def row(month, what, geo, value, j):
        status = ".." if value == "" else ""
        return [month, geo, f"2021{geo}", what, "Dollars", 81, f"v6{j}", f"1.{j}", value, status, 1]

    return as_csv([header.split(","), *long(row)], "utf-8-sig", quoting=csv.QUOTE_ALL)


def statcan_displayed(body):
    top = '"Activity by industry, monthly" 1 2\n"Frequency: Monthly"\n"Table: 99-10-0001-01"\n'
    top += '"Release date: 2025-08-29"\n"Geography: Canada"\n""\n\n\n'
    notes = '\n\nSymbol legend:\n..,not available\n\nFootnotes:\n1,"Chained (2017) dollars."\n'
    notes += '2,"Revised in 2024, back to 1997."\n\n"How to cite: Table 99-10-0001-01"\n'
    return top.encode("utf-8-sig") + as_csv(body, quoting=csv.QUOTE_ALL) + notes.encode()


def statcan_across():
    blank = [""] * (len(MONTHS) - 1)
    top = [["Geography", "Canada", *blank], ["Industry", *MONTHS.strftime("%B %Y")]]
    series = [[name, *cells(VALUES[:, j], "..")] for j, name in enumerate(TITLES)]
    return statcan_displayed([*top, ["", "Dollars", *blank], *series])


def statcan_down():
    top = [
        ["Estimates", "output", "", "sales", ""],
        ["Reference period", "AA", "BB", "AA", "BB"],
        ["", "Dollars", "", "", ""],
    ]
    return statcan_displayed([*top, *down(lambda month: [month.strftime("%B %Y")], "..")])


def ons():
    top = [
        ["Title", *TITLES],
        ["CDID", "K22A", "K23B", "J5EK", "J5C4"],
        ["PreUnit", "", "", "£", "£"],
        ["Unit", "2022=100", "2022=100", "m", "m"],
        ["Release Date", *["14-08-2025"] * 4],
        ["Next release", *["12 September 2025"] * 4],
        ["Important Notes", "", "", "", ""],
    ]
    years = [[year, 1, 2, 3, 4] for year in range(1948, 2025)]
    quarters = [[f"{y} Q{q}", 1, 2, 3, 4] for y in range(1990, 2025) for q in (1, 2, 3, 4)]
    months = down(lambda month: [month.strftime("%Y %b").upper()])
    return as_csv([*top, *years, *quarters, *months], quoting=csv.QUOTE_ALL)


def rba():
    top = [
        ["H3 MONTHLY ACTIVITY INDICATORS"],
        ["Title", *TITLES],
        ["Description", *(f"{title}; all sectors" for title in TITLES)],
        *([label, *[word] * 4] for label, word in [("Frequency", "Monthly"), ("Units", "Index")]),
        *([], []),
        ["Source", "ABS", "ABS", "NAB", "RBA"],
        ["Publication date", *["01-Aug-2025"] * 4],
        ["Series ID", *IDS],
    ]
    return as_csv([*top, *down(lambda month: [month.strftime("%d/%m/%Y")]), *[[""] * 5] * 9])


def abs_xlsx(spell=lambda month: month.start_time):
    starts = [month.start_time for month in MONTHS[:4]]
    top = [
        [None, "Output ;", "Output ;", "Sales ;", "Sales ;"],
        ["Unit", *["Index Numbers"] * 4],
        ["Series Type", *["Original", "Seasonally Adjusted"] * 2],
        ["Frequency", *["Month"] * 4],
        ["Collection Month", 1, 1, 1, 1],
        ["Series Start", *starts],
        ["No. Obs", 41, 42, 42, 42],
        ["Series ID", *IDS],
    ]
    index = [["Time Series Workbook"], *([name, starts[0], 42] for name in IDS)]
    return as_xlsx(Index=index, Data1=[*top, *down(lambda month: [spell(month)])])


def cabinet_office(year=lambda month: month.year):
    top = [
        ["景気動向指数 長期系列"],
        [None, None, None, "CI指数", None, "DI指数"],
        ["時間軸コード", "西暦年", "月", "先行指数", "一致指数", "先行指数", "一致指数"],
        ["Time (Monthly) Code", "Calendar year", "Month", *TITLES],
        [None, None, None, "(2020=100)", "(2020=100)"],
    ]
    rows = down(lambda m: [m.year * 10**6 + 101 * m.month, year(m), m.month])
    return as_xlsx(Indexes=[*top, *rows, [], ["(Note) The base year is 2020."]])


OFFICES = {
    "Eurostat, SDMX-CSV": (eurostat_sdmx, JOINED),
    "Eurostat, TSV": (eurostat_tsv, [",".join(pair) for pair in KEYS]),
    "Eurostat, workbook": (eurostat_xlsx, JOINED),
    "Statistics Canada, full": (statcan_full, [f"{geo} / {what}" for what, geo in KEYS]),
    "Statistics Canada, across": (statcan_across, TITLES),
    "Statistics Canada, down": (statcan_down, JOINED),
    "ONS": (ons, TITLES),
    "RBA": (rba, IDS),
    "ABS": (abs_xlsx, IDS),
    "serial numbers": (lambda: abs_xlsx(lambda m: m.asfreq("D", "S").ordinal + 25569), IDS),
    "Cabinet Office": (cabinet_office, TITLES),
    "years in January": (lambda: cabinet_office(lambda m: m.year if m.month == 1 else ""), TITLES),
}


def check(table, names, values=VALUES):
    expected = pd.DataFrame(values, MONTHS, names)
    pd.testing.assert_frame_equal(table.frame, expected, check_exact=True)


@pytest.mark.parametrize("office", OFFICES)
def test_downloads(office):
    save, names = OFFICES[office]
    check(read_vintage(save(), "a"), names)


def test_names_in_two_rows_with_the_dates_last():
    top = [[*(pair[0] for pair in KEYS), ""], [*(pair[1] for pair in KEYS), "date"]]
    rows = [[*row[1:], row[0]] for row in down(lambda month: [month])]
    check(read_table(as_csv([*top, *rows]), "a"), JOINED)


def test_guesses_are_reported():
    assert "'100.1 e', were taken for flags" in read_table(eurostat_tsv(), "a").warnings[0]
    assert "joined from rows 9, 10" in read_table(statcan_down(), "a").warnings[0]
    assert "the months were read, and the quarters and years" in read_table(ons(), "a").warnings[1]


def test_a_turned_table_keeps_its_codes_and_its_places():
    frame = simulate_frame("2024-01")
    rows = [list(row) for row in zip(*as_rows(frame), strict=True)]
    vintage = read_vintage(as_csv(rows), "2026-03.csv")
    pd.testing.assert_frame_equal(vintage.frame, frame)
    assert (vintage.codes["UNRATE"], vintage.warnings) == (2, ())
    rows[2][9] = "see row"
    with pytest.raises(InputError, match=r"column 10, row 3 \('INDPRO'\): 'see row' is text"):
        read_table(as_csv(rows), "a")
    rows[2][9] = "-999"
    assert "first at row 3, column 10" in read_table(as_csv(rows), "a").warnings[0]
    with pytest.raises(InputError, match="row 4: the row is shorter"):
        read_table(as_csv([*rows[:3], rows[3][1:], *rows[4:]]), "a")


def test_a_layout_overrides_the_guesses():
    check(read_table(rba(), "a", layout=FileLayout(header_row=2)), TITLES)
    by_vector = FileLayout(names=["vector"], value="VALUE", date="REF_DATE")
    check(read_table(statcan_full(), "a", layout=by_vector), ["v60", "v61", "v62", "v63"])
    rows = [["published", "about", *IDS], *down(lambda month: [month + 2, month])]
    check(read_table(as_csv(rows), "a", layout=FileLayout(date="about")), IDS)
    one = read_table(as_csv(rows), "a", layout=FileLayout(date="about", value=IDS[1]))
    check(one, IDS[1:2], VALUES[:, 1:2])
    check(read_table(cabinet_office(), "a", layout=FileLayout(date="Month")), TITLES)


def test_the_lines_in_a_refusal_settle_it():
    rows = long(lambda month, what, geo, value, j: [month, what, geo, value, 0.5 * j])
    data = as_csv([["date", "what", "geo", 'the "level"', "weight"], *rows])
    with pytest.raises(InputError, match="several columns hold numbers") as refusal:
        read_table(data, "a")
    lines = tomllib.loads(str(refusal.value).split("\n", 1)[1])
    check(read_table(data, "a", layout=FileLayout(**lines["file"])), JOINED)


@pytest.mark.parametrize(
    ("layout", "cause"),
    [
        (FileLayout(header_row=900), "row 900 is empty"),
        (FileLayout(date="when"), "no column is headed 'when', only 'DATAFLOW'"),
        (FileLayout(date="geo"), "'AA' is not a date"),
        (FileLayout(names="indic"), "'output' has a second value for 2022-01"),
        (FileLayout(value="s_adj"), "'SCA' is text"),
    ],
)
def test_a_wrong_layout_is_refused(layout, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read_table(eurostat_sdmx(), "a", layout=layout)


def test_a_quarterly_column_stays_and_assumed_codes_are_told():
    values = VALUES.copy()
    values[MONTHS.month % 3 > 0, 3] = np.nan
    text = pd.DataFrame(values, MONTHS, IDS).to_csv().encode()
    check(vintage := read_vintage(text, "a"), IDS, values)
    assert vintage.codes_assumed
    assert not read_vintage(text.replace(b"\n", b"\nTransform:,1,1,1,1\n", 1), "a").codes_assumed


def own(real_data, name):
    return (real_data / "own-data" / name).read_bytes(), name


PLAIN = ["output", "jobs", "sales"]
SHARED = {
    "long-date-written-twice.csv": PLAIN,
    "metadata-rows-above.csv": ["FOUT", "FJOB", "FSAL"],
    "metadata-rows-with-numbers.xlsx": ["F1", "F2", "F3"],
    "calendar-year-and-month.xlsx": PLAIN,
    "two-header-rows.csv": ["Freedonia / output", "Freedonia / jobs", "Sylvania / output"],
    "title-with-note-marks.csv": PLAIN,
    "dates-across.csv": PLAIN,
}


@pytest.mark.parametrize("name", SHARED)
def test_the_shared_layouts(real_data, name):
    frame = read_table(*own(real_data, name)).frame
    plain = pd.read_csv(real_data / "own-data" / "title-with-note-marks.csv", skiprows=3)
    assert (list(frame), frame.shape) == (SHARED[name], (30, 3))
    assert frame.reset_index().astype(str).to_numpy().tolist() == plain.astype(str).values.tolist()


def test_the_other_shared_files(real_data):
    names = list(read_table(*own(real_data, "long-two-key-columns.csv")).frame)
    assert sorted(names) == ["jobs / AA", "jobs / BB", "output / AA", "output / BB"]
    assert read_vintage(*own(real_data, "own-one-series.csv")).codes == {"output": 5}
    with pytest.raises(InputError, match="monthly data, but 'turnpoint dates' and 'turnpoint fit'"):
        read_vintage(*own(real_data, "own-quarterly.csv"))
    peaks = {"dates-in-quarters.csv": "2008-06", "dates-quarterly-zero-one.csv": "2008-03"}
    for name, peak in peaks.items():
        chronology, (warning,) = read_chronology_file(*own(real_data, name))
        assert (len(chronology.recessions), chronology.recessions[0].peak) == (4, peak)
        assert "quarters" in warning
    chronology, (warning,) = read_chronology_file(
        *own(real_data, "dates-indicator-discontinued.csv")
    )
    assert chronology.through == "2012-09"
    assert "later months are unknown" in warning
