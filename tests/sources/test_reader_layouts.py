"""Long format, the habits of R and Stata, FRED's names, codes on top, and empty periods."""

import re

import numpy as np
import pandas as pd
import pytest

from tests.support.saved_files import CODES, FILE, NAMES, as_csv, as_rows, as_xlsx, simulate_frame
from turnpoint.errors import InputError
from turnpoint.files.tables import read_table, read_vintage

FRAME = simulate_frame("2022-01")
HEADER, CODE_ROW, *BODY = as_rows(FRAME)
LONG = [[row[0], name, row[j]] for j, name in enumerate(NAMES, 1) for row in BODY]
OWN_CODES = "FRED-MD's own were used"


def check(data, *warned):
    vintage = read_vintage(data, FILE)
    pd.testing.assert_frame_equal(vintage.frame, FRAME, check_exact=True)
    assert vintage.codes == CODES
    assert len(vintage.warnings) == len(warned), vintage.warnings
    for words, warning in zip(warned, vintage.warnings, strict=True):
        assert words in warning


def test_long_format():
    header = ["date", "series", "value"]
    check(as_csv([header, *LONG]), OWN_CODES)
    check(as_csv([header, *(row for row in LONG if row[2])]), OWN_CODES)
    check(as_xlsx(Data=[row[::-1] for row in [header, *LONG]]), OWN_CODES)
    check(as_csv([header, *(["Transform:", *pair] for pair in CODES.items()), *LONG]))
    check(as_csv([[*header, "tcode"], *([*row, CODES[row[1]]] for row in LONG)]))
    wider = [["area", *header, "decimals"], *(["US", *row, 2] for row in LONG)]
    check(as_csv(wider), "left out: 'area', 'decimals'", OWN_CODES)


def test_rs_row_names():
    rows = [NAMES, *([cell or "NA" for cell in row] for row in BODY)]
    check(as_csv(rows, delimiter=" "), OWN_CODES)
    filtered = [HEADER, CODE_ROW, *BODY]
    check(as_csv([HEADER, *([2 * i, *row] for i, row in enumerate(filtered[1:], 1))]))
    table = read_table(b"a b\n2020-01-01 1 2\n2020-02-01 3 4\n", "a")
    assert table.frame.to_dict("list") == {"a": [1, 3], "b": [2, 4]}
    assert "one name short" in table.warnings[0]


def numbered(name, first):
    return as_csv([[name, *NAMES], CODE_ROW, *([i, *row[1:]] for i, row in enumerate(BODY, first))])


def test_statas_numbers():
    for name in ("date", "mdate", "month"):
        check(numbered(name, 12 * (2022 - 1960)), "Stata's count of months")
    assert str(read_table(numbered("qdate", -4), "a").frame.index[0]) == "1959Q1"


def test_freds_own_names():
    data = b"observation_date,INDPRO,CMRMTSPL,RSAFS\n2026-01-01,1,2,3\n2026-02-01,2,3,4\n"
    assert read_vintage(data, FILE).codes == {"INDPRO": 5, "CMRMTSPLx": 5, "RETAILx": 5}
    both = read_vintage(data.replace(b"RSAFS", b"CMRMTSPLx"), FILE)
    assert list(both.frame) == ["INDPRO", "CMRMTSPL", "CMRMTSPLx"]


def test_codes_above_the_names():
    check(as_csv([["Code", *CODE_ROW[1:]], ["A title"], HEADER, *BODY]))
    check(as_csv([["", *CODE_ROW[1:]], HEADER, *BODY]), "row 1 was read as transformation codes")
    check(as_csv([["", *"1234567"], HEADER, *BODY]), "row 1 was left out", OWN_CODES)


@pytest.mark.parametrize("save", [as_csv, lambda rows: as_xlsx(Data=rows)], ids=["csv", "xlsx"])
def test_an_empty_row_of_an_undated_table_is_a_period(save):
    table = read_table(save([["a", "b"], [0.5, 1.5], ["", ""], [2.5, 3.5], [4.5, 0.5]]), "a")
    np.testing.assert_array_equal(table.frame["a"], [0.5, np.nan, 2.5, 4.5])
    assert "read as periods without values (1, first row 3)" in table.warnings[0]


def test_a_blank_line_of_an_undated_table_is_named():
    table = read_table(b"a,b\n0.5,1.5\n\n2.5,3.5\n4.5,0.5\n", "a")
    assert len(table.frame) == 3
    assert "not counted as periods (1, first row 3)" in table.warnings[0]


REFUSED = [
    ([["date", "id", "value"], *LONG, LONG[3]], "'RPI' has a second value for 2022-04"),
    ([["date", "id", "value"], *LONG, [LONG[0][0], "", 1]], "the series has no name"),
    ([["date", "id", "value"], *LONG, [LONG[0][0], "rpi", 1]], "'rpi' is elsewhere spelt 'RPI'"),
    ([["date", "id", "value"], [*LONG[0][:2], "x"], *LONG[1:]], "row 2, column 3 ('RPI'): 'x'"),
    ([["date", "land", "a", "b"], *([*row, 1] for row in LONG)], "dates repeat for each 'land'"),
    ([CODE_ROW[1:], HEADER, *BODY], "the codes start above the dates"),
    ([BODY[0], HEADER, CODE_ROW, *BODY[1:]], "row 1: the values of '1/1/2022' stand above"),
    ([HEADER, CODE_ROW, *BODY[:-1], [";".join(BODY[-1])]], "a date and values in one cell"),
    ([["date", "a"], *([i, i % 3] for i in range(200, 240))], "'200' in column 1 ('date') is not"),
]


@pytest.mark.parametrize(("rows", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_refused(rows, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read_vintage(as_csv(rows), FILE)
