"""The wheel runs the main job away from the checkout."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

from tests.support.world import World

ROOT = Path(__file__).parents[2]


def test_the_wheel_holds_all_it_needs(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
        names = set(archive.namelist())
    assert {n.split("/")[0] for n in names if ".dist-info" not in n} == {
        "regimefactor",
        "turnpoint",
    }
    service = ROOT / "service"
    files = (p for p in service.rglob("*") if p.is_file() and "__pycache__" not in p.parts)
    assert {path.relative_to(service).as_posix() for path in files} <= names

    with World(tmp_path, f"sqlite:///{tmp_path}/unused.db") as world:
        world.publish("2020-04")
    own = {"PYTHONPATH": str(tmp_path / "site"), "TURNPOINT_DATABASE_URL": "sqlite:///new.db"}

    def run(*arguments):
        environment = os.environ | world.environment | own
        line = [sys.executable, *arguments]
        return subprocess.check_output(line, cwd=tmp_path, env=environment, text=True)

    found = run("-c", "from turnpoint.store.migrate import scripts; print(scripts())")
    assert Path(found.strip()) == tmp_path / "site/turnpoint/migrations"
    assert json.loads(run("-m", "turnpoint", "update", "--format", "json"))["state"] == "recession"


def test_the_library_never_imports_the_service():
    modules = list((ROOT / "core").rglob("*.py"))
    assert modules
    assert [path for path in modules if "turnpoint" in path.read_text()] == []
