"""The transformation codes against pandas."""

import numpy as np
import pandas as pd
import pytest

from regimefactor import PanelError
from regimefactor.panel.scaling import standardise
from regimefactor.panel.transform import apply_codes


def test_all_seven_codes_with_a_hole_a_zero_and_a_negative_value():
    x = pd.Series(np.random.default_rng(0).uniform(1, 2, 30))
    x[[8, 15, 22]] = np.nan, 0.0, -1.0
    log = np.log(x.where(x > 0))
    growth = x / x.shift().replace(0, np.nan) - 1
    forms = (x, x.diff(), x.diff().diff(), log, log.diff(), log.diff().diff(), growth.diff())
    codes = {f"code {code}": code for code in range(1, 8)}
    expected = pd.DataFrame(dict(zip(codes, forms, strict=True))).iloc[2:]
    pd.testing.assert_frame_equal(
        apply_codes(pd.DataFrame(dict.fromkeys(codes, x)), codes), expected
    )


def test_an_unknown_code_is_named():
    with pytest.raises(PanelError, match="for b"):
        apply_codes(pd.DataFrame({"a": [1.0] * 4, "b": [1.0] * 4}), {"a": 1, "b": 8})


def test_standardising_uses_only_the_sample_it_is_given():
    frame = pd.DataFrame(np.random.default_rng(1).normal(3, 2, (20, 3)))
    frame.iloc[4, 1] = np.nan
    early = frame.iloc[:15]
    pd.testing.assert_frame_equal(
        standardise(frame, on=early), (frame - early.mean()) / early.std()
    )
