"""Table 2 of Urga and Wang (2023) and the text beside it: the page's only typed figures."""

from benchmarks.track_record.record import Turn

PEAKS = ("1980-01", "1981-07", "1990-07", "2001-03", "2007-12")
LAST_MONTH = "2020-02"

DELAYS: dict[str, dict[Turn, tuple[int | None, ...]]] = {
    "Urga and Wang": {"peak": (3, 3, None, 8, 11), "trough": (2, 7, 1, 7, 10)},
    "Chauvet-Piger": {"peak": (6, 7, 7, 10, 13), "trough": (5, 6, 6, 7, 7)},
    "NBER": {"peak": (4, 5, 9, 8, 11), "trough": (11, 7, 21, 20, 15)},
}
FALSE_ALARMS = 8
FALSE_EXITS = ("1982-02",)
LATER_SPELLS = "2020-03..2020-08, 2021-02..2021-05"
