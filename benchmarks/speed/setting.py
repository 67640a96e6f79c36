"""What the parts share: the data, today's code and the last release's, and their databases."""

import compileall
import contextlib
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

from benchmarks.speed import commands
from benchmarks.speed.commands import Cost, environment, turnpoint

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "2e34eaf"

Environment = dict[str, str]


class Setting:
    """Each thing is made when a part first needs it, and removed when ``stack`` closes."""

    def __init__(self, data: Path, n_vintages: int | None, stack: contextlib.ExitStack) -> None:
        self.data, self._stack = data, stack
        self.files = sorted(data.glob("vintages/*.csv"))[-(n_vintages or 0) :]
        self.vintages = self.folder(self.files) if n_vintages else data / "vintages"

    def folder(self, files: Iterable[Path] = ()) -> Path:
        """A new one, with copies of these files."""
        made = Path(self._stack.enter_context(tempfile.TemporaryDirectory()))
        for file in files:
            shutil.copy(file, made)
        return made

    @cached_property
    def versions(self) -> tuple[Environment, Environment]:
        """The environments in which Python runs today's code, and the release's."""
        line = ["git", "archive", RELEASE, "core", "service", "migrations"]
        archive, release = io.BytesIO(subprocess.check_output(line, cwd=ROOT)), self.folder()
        with tarfile.open(fileobj=archive) as tree:
            tree.extractall(release, filter="data")
        return _running(ROOT), _running(release)

    @cached_property
    def backfills(self) -> list[tuple[Environment, Cost]]:
        """For each version, an environment with a backfilled Postgres, and the backfill's cost."""
        from tests.support.postgres import scratch_database

        if not (server := os.environ.get("TURNPOINT_TEST_POSTGRES")):
            raise SystemExit("set TURNPOINT_TEST_POSTGRES (docs/development.md)")
        made = []
        for version in self.versions:
            # This compiles the numerical loops, which an installation does only once.
            trial = version | self.new_installation(self.files[-1:])
            commands.run(turnpoint("update"), trial)
            url = self._stack.enter_context(scratch_database(server))
            env = version | commands.settings(database_url=url, source=self.vintages)
            made.append((env, commands.run(turnpoint("backfill"), env)))
        return made

    def new_installation(self, files: Iterable[Path]) -> Environment:
        """The settings of an empty SQLite database, whose source holds these files."""
        database = self.folder() / "turnpoint.db"
        return commands.settings(database_url=f"sqlite:///{database}", source=self.folder(files))


def _running(tree: Path) -> Environment:
    packages = [tree / "core", tree / "service"]
    for folder in packages:
        compileall.compile_dir(folder, quiet=1)
    env = environment() | {"PYTHONPATH": os.pathsep.join(map(str, [*packages, ROOT]))}
    asked = "import regimefactor, turnpoint; print(regimefactor.__file__, turnpoint.__file__)"
    found = commands.run([sys.executable, "-c", asked], env).output
    if not all(str(folder) in found for folder in packages):
        raise SystemExit(f"Python should have run the code in {tree}, and found {found}")
    return env
