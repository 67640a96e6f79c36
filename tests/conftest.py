"""Fixtures for what a machine may lack. TURNPOINT_TEST_REQUIRE=1 turns their skips into failures."""

import os
from pathlib import Path

import pytest

from tests.support.needs import unavailable


@pytest.fixture(scope="session")
def real_data():
    """The folder that holds vintages/, peers/, saved-by-users/ and reference/."""
    folder = os.environ.get("TURNPOINT_TEST_DATA")
    if not folder or not (Path(folder) / "vintages").is_dir():
        unavailable("real data: set TURNPOINT_TEST_DATA (see docs/development.md)")
    return Path(folder)
