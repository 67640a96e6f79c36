import os

import pytest


def unavailable(what):
    """Skip for want of something, or fail where everything is required."""
    if os.environ.get("TURNPOINT_TEST_REQUIRE"):
        pytest.fail(f"required but missing: {what}")
    pytest.skip(f"needs {what}")
