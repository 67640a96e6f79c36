"""A worker that is started with nothing to fit should not hold the memory of a compiler."""

import subprocess
import sys

_CODE = """
import sys
import turnpoint.early.live, turnpoint.pipeline.backfill, turnpoint.runtime.worker
print(*sys.modules)
"""


def test_the_workers_jobs_load_neither_numba_nor_scipy():
    loaded = set(subprocess.check_output([sys.executable, "-c", _CODE], text=True).split())
    assert "turnpoint.monitors.fitting" in loaded
    assert not {"numba", "scipy"} & loaded
