"""Labels, codes, other frequencies, and single dates."""

import datetime

import numpy as np
import pandas as pd
import pytest

from tests.support.saved_files import CODES, FILE, FRAME, NAMES, as_csv, as_rows
from turnpoint.errors import InputError
from turnpoint.files.tables import parse_day, parse_month, read_table, read_vintage

ROWS = as_rows()
CLEAN = as_csv(ROWS)


def dated(dates, heading="date"):
    rows = [[date, 0.5 - i % 3, i % 5 / 4] for i, date in enumerate(dates)]
    return as_csv([[heading, "a", "b"], *rows])


def test_the_label_is_the_argument_then_the_name_then_inferred():
    assert read_vintage(CLEAN, "2026-05.csv", "2026-04").label == "2026-04"
    named = read_vintage(CLEAN, "2026-05.csv")
    assert (named.label, named.warnings) == ("2026-05", ())
    inferred = read_vintage(CLEAN, "current.csv")
    assert inferred.label == "2026-03"
    assert "labelled 2026-03" in inferred.warnings[0]
    assert "long before" in read_vintage(CLEAN, "2027-03.csv").warnings[0]
    with pytest.raises(InputError, match="not a month written YYYY-MM"):
        read_vintage(CLEAN, FILE, "2026-13")


def test_a_table_of_fred_md_gets_its_codes_too():
    table = read_table(as_csv([ROWS[0], *ROWS[2:]]), "a.csv")
    assert table.codes == CODES
    assert "FRED-MD's own" in table.warnings[0]


def test_an_extra_series_without_a_code_is_left_as_it_is():
    header, _, *body = as_rows(FRAME.assign(Mine=FRAME["UNRATE"]))
    vintage = read_vintage(as_csv([header, *body]), FILE)
    assert vintage.codes == CODES | {"Mine": 1}
    assert "'Mine'" in vintage.warnings[1]


def test_transformed_values_under_fred_md_names_are_not_transformed_again():
    header, _, *body = as_rows(FRAME.diff() / FRAME.abs().mean())
    data = as_csv([header, *body])
    assert read_table(data, "a.csv").codes is None
    vintage = read_vintage(data, FILE)
    assert vintage.codes == dict.fromkeys(NAMES, 1)
    assert ["already transformed" in warning for warning in vintage.warnings] == [True]


def test_another_panel_without_codes():
    data = dated(pd.period_range("2020-01", "2026-02", freq="M"))
    table, vintage = read_table(data, "a.csv"), read_vintage(data, FILE)
    assert (table.codes, table.warnings) == (None, ())
    assert vintage.codes == {"a": 1, "b": 1}
    assert "code 1" in vintage.warnings[0]


def test_fred_qd():
    data = b"sasdate,GDPC1,UNRATE\nfactors,0,1\ntransform,5,2\n" + b"".join(
        b"%d/1/%d,%d.5,5\n" % (month, year, month)
        for year in (1959, 1960)
        for month in (3, 6, 9, 12)
    )
    table = read_table(data + b",,\n", "2026-03-qd.csv")
    assert table.frame.index.equals(pd.period_range("1959Q1", "1960Q4", freq="Q"))
    assert table.frame["GDPC1"].tolist() == [3.5, 6.5, 9.5, 12.5] * 2
    assert (table.codes, table.warnings) == ({"GDPC1": 5, "UNRATE": 2}, ())


@pytest.mark.parametrize("heading", ["date", "", "Zeit"])
@pytest.mark.parametrize(
    ("frequency", "pattern"),
    [
        *(("Q", pattern) for pattern in ("%YQ%q", "Q%q %Y", "%Y:%q", "%Y-%m-%d", "%qQ%y")),
        *(("Y", pattern) for pattern in ("%Y", "%Y-%m-%d", "%d/%m/%Y")),
        *(("M", pattern) for pattern in ("%Y%m", "%b %Y")),
        *(("W-FRI", pattern) for pattern in ("%Y-%m-%d", "%d/%m/%Y")),
        *(("D", pattern) for pattern in ("%Y%m%d", "%m/%d/%Y", "%d.%m.%Y")),
    ],
)
def test_frequencies(frequency, pattern, heading):
    periods = pd.period_range("1990-01-01", periods=40, freq=frequency)
    table = read_table(dated(periods.strftime(pattern), heading), "a.csv")
    assert table.frame.index.equals(periods)
    assert (list(table.frame), table.warnings) == (["a", "b"], ())


def test_trading_days_may_skip_weekends_but_not_a_month():
    days = pd.bdate_range("2020-01-01", periods=90).to_period("D")
    assert read_table(dated(days), "a.csv").frame.index.equals(days)
    with pytest.raises(InputError, match="2020-02-01 to 2020-03-01 are skipped"):
        read_table(dated(days[days.month != 2]), "a.csv")


def test_one_year_of_first_days_is_monthly_with_a_warning():
    table = read_table(dated(f"1/{month}/2020" for month in range(1, 13)), "a.csv")
    assert table.frame.index.equals(pd.period_range("2020-01", "2020-12", freq="M"))
    assert "could also be days" in table.warnings[0]


def test_dates_that_fit_two_calendars_are_refused():
    with pytest.raises(InputError, match="'03/04/2020' could be 2020-03 or 2020-04"):
        read_table(dated(["03/04/2020"]), "a.csv")


def test_tables_without_dates():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 3)))
    named = frame.set_axis(["a", "b", "c"], axis=1)
    for text, names in [
        (named.to_csv(), ["a", "b", "c"]),
        (named.to_csv(index=False), ["a", "b", "c"]),
        (frame.to_csv(), ["0", "1", "2"]),
        (frame.to_csv(index=False), ["0", "1", "2"]),
        (frame.to_csv(index=False, header=False, sep=" "), ["x1", "x2", "x3"]),
    ]:
        table = read_table(text.encode(), "a.csv")
        pd.testing.assert_frame_equal(table.frame, frame.set_axis(names, axis=1), check_exact=True)
        assert "no column of dates" in table.warnings[-1]


def test_only_the_first_of_stacked_tables_is_read():
    first, second = dated(range(202001, 202007), ""), dated(range(2015, 2020), "")
    table = read_table(b"Made from 202201 data.\n\n" + first + b"\n Annual\n" + second, "a.csv")
    assert table.frame.index.equals(pd.period_range("2020-01", "2020-06", freq="M"))
    assert table.warnings == ("another table starts at row 11; only the first was read",)


def test_guesses_about_names_and_commas_are_reported():
    table = read_table("Datum;Löhne\n2020-01;1,250\n2020-02;1,375\n".encode("cp1252"), "a.csv")
    assert table.frame["Löhne"].tolist() == [1.25, 1.375]
    assert "Windows-1252" in table.warnings[0]
    assert "read as decimals" in table.warnings[1]


@pytest.mark.parametrize(
    "text",
    ["2007-12", "2007M12", "200712", "Dec-07", "déc. 2007", "12/1/2007", "1.12.2007", "39417"],
)
def test_parse_month(text):
    assert parse_month(text) == pd.Period("2007-12", "M")


@pytest.mark.parametrize("text", ["", "2007", "2007Q4", "2007-13", "03/04/2007", "jui 2007", "1.5"])
def test_parse_month_refuses(text):
    with pytest.raises(InputError, match="write it as YYYY-MM"):
        parse_month(text)


def test_parse_day():
    for text in ("2001-11-26", "11/26/2001", "26.11.2001 0:00", "November 26th, 2001"):
        assert parse_day(text) == datetime.date(2001, 11, 26)
    with pytest.raises(InputError, match="could be 2020-06-08 or 2020-08-06"):
        parse_day("6/8/2020")
    with pytest.raises(InputError, match="is not a day"):
        parse_day("2020-06")


def test_codes_survive_the_loss_of_the_date_column():
    table = read_table(as_csv(row[1:] for row in ROWS[:30]), "a.csv")
    assert table.codes == CODES
    assert np.array_equal(table.frame, FRAME[:28], equal_nan=True)


def test_rows_sorted_by_their_one_series_are_put_back():
    header, _, *body = as_rows(FRAME[["T10YFFM"]])
    table = read_table(as_csv([header, *sorted(body, key=lambda row: float(row[1]))]), "a.csv")
    pd.testing.assert_frame_equal(table.frame, FRAME[["T10YFFM"]])


def test_values_sorted_without_their_dates_draw_a_warning():
    frame = FRAME.sort_values("INDPRO").set_axis(FRAME.index)
    (warning,) = read_vintage(as_csv(as_rows(frame)), FILE).warnings
    assert "'INDPRO' only ever moves one way" in warning


def test_a_series_named_like_a_date_is_kept_and_what_goes_is_named():
    data = b"trend,date,week,empty\n1,2020-01,38.5,\n2,2020-02,38.25,\n3,2020-03,38.0,\n"
    table = read_table(data, "a.csv")
    assert table.frame.to_dict("list") == {"week": [38.5, 38.25, 38.0]}
    assert [warning.split(": ")[1] for warning in table.warnings] == ["'empty'", "'trend'"]
