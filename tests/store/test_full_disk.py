"""A disk that really is full: a small tmpfs, in a mount namespace of the test's own."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.needs import unavailable


@pytest.mark.parametrize("engine", ["sqlite", "postgres"])
def test_the_write_check_fails_for_as_long_as_the_disk_is_full(tmp_path, engine):
    mount = 'mount -t tmpfs -o size=64m none "$0" && exec "$@"'
    inside = ["env", "unshare", "--map-root-user", "--mount", "sh", "-c", mount, tmp_path]
    if subprocess.run([*inside, "true"], capture_output=True).returncode:
        unavailable("a tmpfs in a user namespace: use Linux, with unshare allowed")
    programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if engine == "postgres" and not programs:
        unavailable("Postgres' server programs: install Debian's postgresql package")
    script = Path(__file__).with_name("on_small_disk.py")
    arguments = [script, tmp_path, programs.parent if engine == "postgres" else ""]
    ran = subprocess.run([*inside, sys.executable, *arguments], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    assert json.loads(ran.stdout) == {
        "checks": [None, None, None, "the database's disk is full", None],
        "revision": 0,
        "backup": f"{tmp_path / 'copy'} cannot be written: No space left on device",
        "left": [],
    }
