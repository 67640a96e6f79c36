"""Tables of many vintages give back the vintages that they were made from."""

import numpy as np
import pandas as pd
import pytest

from tests.support.saved_files import as_csv, as_xlsx
from turnpoint.errors import InputError
from turnpoint.files.tables import read_table, read_vintage, split_vintages


def published(label, first="2022-01"):
    """Each vintage revises its last three months, and jobs are a month behind."""
    months = pd.period_range(first, pd.Period(label) - 1, freq="M")
    frame = pd.DataFrame({"output": months.asi8 / 4, "jobs": months.asi8 / 8}, months)
    frame.iloc[-3:] += int(label[-2:])
    frame.iloc[-1, 1] = np.nan
    return frame


VINTAGES = {label: published(label) for label in ("2024-01", "2024-02", "2024-04", "2024-05")}


def long(vintages=VINTAGES):
    for label, frame in vintages.items():
        for (month, name), value in frame.stack().dropna().items():
            yield str(month), name, label, value


def check(data, vintages=VINTAGES):
    found = dict(split_vintages(data, "a"))
    assert list(found) == list(vintages)
    for label, plain in found.items():
        vintage = read_vintage(plain, f"{label}.csv")
        pd.testing.assert_frame_equal(vintage.frame, vintages[label], check_exact=True)
    return vintage


def test_a_column_for_each_series():
    table = pd.concat(VINTAGES, names=["vintage", "date"]).sample(frac=1, random_state=0)
    assert check(table.to_csv().encode()).codes_assumed
    coded = table.to_csv().replace("\n", "\n,Transform:,5,2\n", 1)
    assert check(coded.encode()).codes == {"output": 5, "jobs": 2}


def test_a_value_in_each_row():
    rows = [("date", "series", "vintage", "value"), *long()]
    check(as_csv(rows))
    check(as_xlsx(Data=rows))


def test_a_vintage_that_starts_later_borrows_nothing_from_older_ones():
    rebased = VINTAGES | {"2024-05": 2 * published("2024-05", first="2023-01")}
    check(as_csv([("date", "series", "vintage", "value"), *long(rebased)]), rebased)


@pytest.mark.parametrize(
    "heading",
    [
        lambda name, label: f"{name}_{label.replace('-', '')}{len(name):02}",
        lambda name, label: f"{name}{label[2:4]}M{int(label[5:])}",
    ],
    ids=["ALFRED", "Philadelphia"],
)
def test_wide_files_of_one_series_are_recognised_and_can_be_stacked(heading):
    wide = pd.DataFrame({heading("jobs", label): one["jobs"] for label, one in VINTAGES.items()})
    with pytest.raises(InputError, match=r"vintages of the one series jobs.*stack the columns"):
        read_vintage(wide.to_csv().encode(), "a")
    table = read_table(wide.to_csv().encode(), "a")
    assert list(table.frame) == list(wide)
    assert "stack the columns" in table.warnings[0]
    rows = [(month, name, heading(name, label), value) for month, name, label, value in long()]
    check(as_csv([("date", "series", "vintage", "value"), *rows]))


@pytest.mark.parametrize("open_end", ["9999-12-31", "", "2024-05-20"])
def test_values_with_the_days_between_which_they_stood(open_end):
    rows, standing = [], {}
    for month, name, label, value in long():
        day = pd.Timestamp(label) + pd.Timedelta(days=len(name))
        if (old := standing.get((month, name))) and old[-1] == value:
            continue
        if old:
            old[1] = (day - pd.Timedelta(days=1)).date()
        standing[month, name] = [day.date(), open_end, month, name, value]
        rows.append(standing[month, name])
    header = ["realtime_start", "realtime_end", "date", "series_id", "value"]
    check(as_csv([header, *rows]))
    check(as_csv([row[:1] + row[2:] for row in [header, *rows]]))


def test_a_withdrawn_value_is_gone():
    data = b"realtime_start,realtime_end,date,value\n2024-03-05,2024-04-04,2024-01,1\n"
    data += b"2024-03-05,.,2024-02,2\n2024-03-05,2024-04-04,2024-03,3\n2024-04-05,.,2024-03,4\n"
    assert dict(split_vintages(data, "a"))["2024-04"] == b"date,value\n2024-02,2.0\n2024-03,4.0\n"


def test_other_files_yield_nothing():
    frame = VINTAGES["2024-05"]
    first_releases = [(m, name, pd.Period(m) + 1, v) for m, name, _, v in long({"": frame})]
    for data in (
        frame.to_csv().encode(),
        frame.assign(vintage="2024-05").to_csv().encode(),
        as_csv([("date", "series", "vintage", "value"), *first_releases]),
    ):
        assert not list(split_vintages(data, "a"))
        pd.testing.assert_frame_equal(read_table(data, "a").frame, frame)
    assert not list(split_vintages(b"<html>", "a"))


def test_refusals():
    header, rows = ("date", "series", "vintage", "value"), list(long())
    with pytest.raises(InputError, match="holds vintages from 2024-01 to 2024-05"):
        read_table(as_csv([header, *rows]), "a")
    with pytest.raises(InputError, match=r"^a: row \d+: a second value"):
        list(split_vintages(as_csv([header, *rows, rows[0]]), "a"))
    with pytest.raises(InputError, match="row 2, column 3: write the vintage 'first' as YYYY-MM"):
        list(split_vintages(as_csv([header, (*rows[0][:2], "first", 1), *rows]), "a"))


def test_the_shared_stack(real_data):
    path = real_data / "own-data" / "vintages-stacked.csv"
    expected = {
        label: rows.set_index(pd.PeriodIndex(rows["date"].tolist(), freq="M"))[["output", "jobs"]]
        for label, rows in pd.read_csv(path).groupby("vintage")
    }
    assert len(expected) == 2
    check(path.read_bytes(), expected)
