import csv
import subprocess
import sys

from turnpoint.files.catalog import GROUP_NAMES, REAL_ACTIVITY, lookup, spelling


def test_lookup_ignores_case_and_knows_retired_series():
    assert lookup("cmrmtsplX").id == "CMRMTSPLx"
    assert lookup("NAPM").group == 4
    assert "NAPM" not in REAL_ACTIVITY
    assert lookup("RPI growth") is None
    assert [spelling("S.P..indust"), spelling("Mine")] == ["S&P: indust", "Mine"]


def test_names_and_labels_load_without_pandas():
    code = "import sys, turnpoint.files.catalog, turnpoint.files.labels; print(*sys.modules)"
    assert "pandas" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()


def test_every_published_series_is_known_with_its_newest_code(real_data):
    codes = {}
    for path in sorted((real_data / "vintages").glob("*.csv")):
        with path.open() as file:
            rows = csv.reader(file)
            codes.update(zip(next(rows)[1:], map(int, next(rows)[1:]), strict=True))
    known = [lookup(name) for name in codes]
    assert {info.id: info.code for info in known} == codes
    assert {info.group for info in known} == set(GROUP_NAMES)
    assert len({info.name for info in known}) == len(known)


def test_groups_are_those_of_the_appendix(real_data):
    with (real_data / "reference" / "appendix.csv").open(encoding="cp1252") as file:
        groups = {spelling(row["fred"]): int(row["group"]) for row in csv.DictReader(file)}
    assert {name: lookup(name).group for name in groups} == groups
    assert sorted(REAL_ACTIVITY) == sorted(name for name in groups if groups[name] in (1, 2, 4))
    assert len(REAL_ACTIVITY) == 57
