"""The code of each release, taken from the repository's history."""

import io
import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from tests.support.needs import unavailable
from tests.support.processes import ROOT

RELEASES = ["674f7b6", "2e34eaf"]


@pytest.fixture(scope="session", params=RELEASES)
def release(request, tmp_path_factory):
    """A folder that holds the release's tree."""
    parts = ("core", "service", "migrations", "tests/support")
    try:
        archive = subprocess.run(
            ["git", "archive", request.param, *parts], cwd=ROOT, capture_output=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        unavailable("the repository's history: use a full git clone")
    folder = tmp_path_factory.mktemp(request.param)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tree:
        tree.extractall(folder, filter="data")
    return folder


@pytest.fixture(scope="session")
def run_script():
    """Run a script of this folder on a tree's code, and return the JSON that it prints."""

    def run(tree, name, *arguments):
        paths = os.pathsep.join(str(tree / part) for part in ("core", "service", "."))
        # Compiling a release's loops would take longer than running them as plain Python.
        environment = os.environ | {"PYTHONPATH": paths, "NUMBA_DISABLE_JIT": "1"}
        line = [sys.executable, str(Path(__file__).with_name(name)), *map(str, arguments)]
        ran = subprocess.run(line, env=environment, cwd=tree, capture_output=True, text=True)
        assert ran.returncode == 0, ran.stderr
        printed = json.loads(ran.stdout)
        assert Path(printed.pop("code")).is_relative_to(tree.resolve())
        return printed

    return run
