from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.support.panels import CODES, N_SERIES, NAMES, panel
from turnpoint.errors import InputError
from turnpoint.files.tables import Vintage, read_vintage
from turnpoint.sources.agreement import likeness
from turnpoint.sources.checks import check_vintage


def made(label="2026-03", frame=None, codes=CODES):
    frame = panel(label) if frame is None else frame
    return Vintage(label, frame, dict(zip(frame.columns, codes, strict=False)), ())


def slipped(vintage, lost):
    """The header without one name, and the column left nameless trimmed away."""
    names = [name for name in vintage.frame if name != lost]
    return replace(vintage, frame=vintage.frame.iloc[:, :-1].set_axis(names, axis=1))


NEW, PREVIOUS = panel("2026-03"), made("2026-02")


def test_likeness_is_the_pairwise_correlation_of_clipped_changes():
    new, old = NEW.iloc[:, :4].copy(), PREVIOUS.frame.iloc[:, :3].copy()
    new.iloc[:200, 0] = old.iloc[-30:, 1] = np.nan
    new.iloc[:, 3] = 7.0
    x, y = (frame.loc[:"2026-01"].diff().iloc[-240:] for frame in (new, old))
    x, y = (
        f.clip(
            f.quantile(0.05, interpolation="lower"),
            f.quantile(0.95, interpolation="higher"),
            axis=1,
        )
        for f in (x, y)
    )
    found = likeness(new, old)
    np.testing.assert_allclose(found[:3], [[x[a].corr(y[b]) for b in y] for a in NAMES[:3]])
    assert np.isnan(found[3]).all()


@pytest.mark.parametrize("label", ["2001-01", "2004-01", "2026-02", "2026-03", "2034-01"])
def test_the_previous_vintage_may_be_of_any_age(label):
    assert check_vintage(made(), made(label)) is None


HARMLESS = {
    "rebased": NEW * 1000,
    "reordered": NEW.iloc[:, ::-1],
    "renamed": NEW.rename(columns={"S3": "T3"}),
    "recased": NEW.rename(columns=str.lower),
    "dropped": NEW.drop(columns=["S0", "S7"]),
    "twin added": NEW.assign(twin=NEW.S1),
    "redefined as another": NEW.assign(S2=NEW.S1),
    "history cut": NEW.assign(S4=NEW.S4.iloc[-3:]),
    "constant": NEW.assign(S4=1.0),
    "empty": NEW.assign(S4=np.nan),
    "shutdown": NEW.iloc[:-2],
}


@pytest.mark.parametrize("change", HARMLESS)
def test_what_publishers_do_on_purpose_passes(change):
    assert check_vintage(replace(made(), frame=HARMLESS[change]), PREVIOUS) is None


def test_new_codes_pass_but_a_slipped_row_of_codes_does_not():
    check_vintage(made(codes=[5] * N_SERIES), PREVIOUS)
    for codes in (CODES[:4] + CODES[5:] + [1], [*CODES[:4], 5, *CODES[4:]]):
        with pytest.raises(InputError, match="row of codes has slipped"):
            check_vintage(made(codes=codes), PREVIOUS)


@pytest.mark.parametrize("lost", NAMES[:-1])
def test_a_slipped_header_is_refused_wherever_it_slips(lost):
    following = NAMES[NAMES.index(lost) + 1]
    with pytest.raises(
        InputError, match=f"'{following}' holds what vintage 2026-02 calls '{lost}'"
    ):
        check_vintage(slipped(made(), lost), PREVIOUS)


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (NEW.rename(columns={"S1": "S9", "S9": "S1"}), "2 series under the wrong name"),
        (NEW.shift(1), "disagrees with vintage 2026-02 on the history of 20 of 20"),
        (NEW.add_prefix("UK"), "only 0 of the 20 series"),
        (NEW.iloc[:-6], "ends in 2025-08, though vintage 2026-02 reached 2026-01"),
    ],
)
def test_other_disagreements(frame, words):
    check_vintage(made(frame=frame), None)
    with pytest.raises(InputError, match=words):
        check_vintage(made(frame=frame), PREVIOUS)


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (NEW.iloc[-5:], "too small"),
        (NEW.iloc[:100], "ends in 2008-04.*cut short"),
        (NEW.assign(**{name: NEW[name].iloc[:50] for name in NAMES[5:]}), "15 of 20 series"),
        (NEW.iloc[:-1].reindex(NEW.index, fill_value=0.0), "zero or negative values in 2026-02"),
    ],
)
def test_faults_that_need_no_comparison(frame, words):
    with pytest.raises(InputError, match=words):
        check_vintage(made(frame=frame), None)


def real(real_data, label):
    return read_vintage((real_data / "vintages" / f"{label}.csv").read_bytes(), f"{label}.csv")


@pytest.mark.parametrize("previous", ["2003-12", "2026-02", "2026-03"])
@pytest.mark.parametrize("trim", ["nothing", "header", "every row"])
def test_the_feds_slip_is_refused_in_a_real_file(real_data, previous, trim):
    lines = (real_data / "vintages" / "2026-03.csv").read_text().splitlines()
    rows = [line.split(",") for line in lines]
    lost = rows[0].index("S&P div yield")
    for row in rows[:2]:
        row[lost:] = [*row[lost + 1 :], ""]
    for row in {"nothing": [], "header": rows[:2], "every row": rows}[trim]:
        row.pop()
    data = "\n".join(map(",".join, rows)).encode()
    accepted = real(real_data, previous)
    with pytest.raises(InputError, match="under the wrong name"):
        check_vintage(read_vintage(data, "2026-03.csv"), accepted)


def test_a_very_wide_file_is_compared_on_a_sample_that_still_shows_a_slip(monkeypatch):
    levels = np.random.default_rng(0).normal(size=(60, 3000)).cumsum(axis=0) + 100
    frame = pd.DataFrame(levels, pd.period_range(end="2026-02", periods=60, freq="M"))
    frame, shapes = frame.add_prefix("S"), []
    new, old = made(frame=frame, codes=[5] * 3000), made("2026-02", frame[:-1], [5] * 3000)

    def watched(*frames):
        shapes.extend(each.shape[1] for each in frames)
        return likeness(*frames)

    monkeypatch.setattr("turnpoint.sources.checks.likeness", watched)
    check_vintage(new, old)
    with pytest.raises(InputError, match="header has slipped"):
        check_vintage(slipped(new, "S2900"), old)
    assert max(shapes) <= 1000
