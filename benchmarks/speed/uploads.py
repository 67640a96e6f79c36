"""The costliest files within the size limit, each read or refused in a process of its own."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from benchmarks.report import Row
from benchmarks.speed.commands import environment
from benchmarks.speed.large_files import FILES
from turnpoint.sources.limits import MAX_FILE_BYTES

TARGET_SECONDS = 5.0
TARGET_MEGABYTES = 300.0

# The peak is read from /proc, since getrusage would report the parent's if that was higher.
_READ = """
import json, re, sys, time
from pathlib import Path
from turnpoint.errors import InputError
from turnpoint.files.chronology import read_chronology
from turnpoint.files.tables import read_table
read = read_chronology if sys.argv[2].startswith("chronology") else read_table
try:
    found = read(Path(sys.argv[1]).read_bytes(), "file")
    outcome = "read" + (" %d x %d" % found.frame.shape if read is read_table else "")
except InputError as error:
    outcome = "refused" + str(error).removeprefix("file")
peak = int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) / 1024
print(json.dumps([time.process_time(), peak, outcome]))
"""


def measure(data: Path) -> list[Row]:
    costs = {name: cost(name) for name in FILES}
    plain = costs["plain"]
    slowest = max(costs, key=lambda name: costs[name][0])
    largest = max(costs, key=lambda name: costs[name][1])
    seconds, megabytes = costs[slowest][0], costs[largest][1]
    target = f"under {TARGET_SECONDS:.0f} s and {TARGET_MEGABYTES:.0f} MB"
    n_read = sum(outcome.startswith("read") for *_, outcome in costs.values())
    return [
        Row(
            work="Reading a plain CSV file of 16 MB, start-up included",
            ours=f"{plain[0]:.1f} s of CPU, {plain[1]:.0f} MB",
            beside="",
            result=plain[2],
            target=target,
            met=plain[2].startswith("read")
            and plain[0] < TARGET_SECONDS
            and plain[1] < TARGET_MEGABYTES,
        ),
        Row(
            work=f"The worst of {len(costs)} files made to be costly, start-up included",
            ours=f"{seconds:.1f} s of CPU ({slowest}), {megabytes:.0f} MB ({largest})",
            beside="",
            result=f"{n_read} read, {len(costs) - n_read} refused",
            target=target,
            met=seconds < TARGET_SECONDS and megabytes < TARGET_MEGABYTES,
        ),
    ]


def cost(name: str) -> tuple[float, float, str]:
    """CPU seconds, peak megabytes, and what became of the file."""
    content = FILES[name]()
    if len(content) > MAX_FILE_BYTES:
        raise ValueError(f"the file {name!r} would be refused for its size alone")
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "upload").write_bytes(content)
        line = [sys.executable, "-c", _READ, str(path), name]
        seconds, megabytes, outcome = json.loads(subprocess.check_output(line, env=environment()))
    return seconds, megabytes, outcome


def _list(names: Iterable[str]) -> None:
    for name in names:
        seconds, megabytes, outcome = cost(name)
        print(f"{name:32} {seconds:4.1f} s {megabytes:4.0f} MB  {outcome[:110]}", flush=True)


if __name__ == "__main__":
    _list(sys.argv[1:] or FILES)
