"""Run where its first argument is a small disk: what the write check says as that fills up."""

import contextlib
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from turnpoint.errors import InputError
from turnpoint.store.backup import back_up
from turnpoint.store.database import Database
from turnpoint.store.migrate import migrate
from turnpoint.store.write_check import write_failure


@contextlib.contextmanager
def own_server(disk, programs):
    """Its log of writes is elsewhere, since Postgres stops altogether when that has no room."""

    def run(program, *arguments):
        not_root = ["unshare", "--map-user=1", "--map-group=1"]
        command = [*not_root, f"{programs}/{program}", "-D", disk / "data", *arguments]
        subprocess.run(command, check=True, stdout=sys.stderr)

    with tempfile.TemporaryDirectory() as other:
        run("initdb", "--no-sync", "--locale=C", "-U", "owner", "--waldir", f"{other}/wal")
        run("pg_ctl", "-l", f"{other}/log", "-o", f"-h '' -p 5432 -k {other} -F", "start")
        try:
            yield f"postgresql://owner@:5432/postgres?host={other}"
        finally:
            run("pg_ctl", "-m", "immediate", "stop")


def trial(disk, url):
    database = Database(url)
    migrate(database)
    found = [write_failure(database) for _ in range(3)]
    with contextlib.suppress(OSError), (disk / "filler").open("wb", buffering=0) as filler:
        while filler.write(bytes(4096)):
            pass
    found.append(write_failure(database))
    try:
        backup = back_up(database, disk / "copy")
    except InputError as error:
        backup = error
    (disk / "filler").unlink()
    found.append(write_failure(database))
    return {
        "checks": [failure and failure.sentence for failure in found],
        "revision": database.revision(),
        "backup": str(backup),
        "left": [path.name for path in disk.iterdir() if path.suffix == ".part"],
    }


if __name__ == "__main__":
    disk, programs = Path(sys.argv[1]), sys.argv[2]
    sqlite = contextlib.nullcontext(f"sqlite:///{disk / 'a.db'}")
    with own_server(disk, programs) if programs else sqlite as address:
        print(json.dumps(trial(disk, address)))
