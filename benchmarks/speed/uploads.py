"""The costliest files within the size limit, each read or refused in a process of its own.

`python -m benchmarks.speed.uploads [NAME ...]` lists them one by one.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from benchmarks.report import Row
from benchmarks.speed.commands import environment
from benchmarks.speed.large_files import FILES
from benchmarks.speed.setting import Setting
from turnpoint.sources.limits import MAX_FILE_BYTES

# The peak is read from /proc, since getrusage would report the parent's if that was higher.
_READ = """
import json, os, re, resource, sys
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
peak += resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
print(json.dumps([sum(os.times()[:4]), peak, outcome]))
"""


def measure(setting: Setting) -> list[Row]:
    workbooks = [name for name in FILES if name.startswith("workbook")]
    texts = [name for name in FILES if name not in workbooks]
    return [
        _worst("Reading a plain CSV file of 16 MB", ["plain"], 5, 300),
        _worst(f"The worst of {len(texts)} text files made to be costly", texts, 5, 300),
        # An upload's check is ended after a minute, and the workbook's own process is held to 1 GB.
        _worst(f"The worst of {len(workbooks)} workbooks made to be costly", workbooks, 30, 1500),
    ]


def _worst(work: str, names: list[str], most_seconds: int, most_megabytes: int) -> Row:
    times, sizes, outcomes = zip(*map(cost, names), strict=True)
    n_read = sum(outcome.startswith("read") for outcome in outcomes)
    return Row(
        work=work,
        ours=f"{max(times):.1f} s of CPU, {max(sizes):.0f} MB",
        beside="",
        result=f"{n_read} read, {len(names) - n_read} refused" if names[1:] else outcomes[0],
        target=f"under {most_seconds} s and {most_megabytes} MB",
        met=n_read > 0 and max(times) < most_seconds and max(sizes) < most_megabytes,
    )


@cache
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
