"""Putting a server on loopback under load from wrk, for a bounded time."""

import json
import math
import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass

SECONDS = 4

_SCRIPT = """
addresses, months, n = {%s}, {%s}, 0
math.randomseed(1)
function request()
  n = n + 1
  local month = months[math.random(#months)]
  return wrk.format("GET", (addresses[1 + n %% #addresses]:gsub("MONTH", month)))
end
"""


@dataclass(frozen=True)
class Load:
    rate: float
    slowest_percent: float
    """The 99th percentile, in milliseconds."""
    errors: int

    def __str__(self) -> str:
        rate = f"{self.rate:,.{0 if self.rate >= 10 else 1}f}"
        errors = f", {self.errors} errors" if self.errors else ""
        return f"{rate} a second, p99 {self.slowest_percent:,.0f} ms{errors}"


def load(
    root: str,
    addresses: Sequence[str],
    clients: int,
    *,
    months: Sequence[str] = ("",),
    seconds: int = SECONDS,
    pause: float = 0.0,
) -> Load:
    """The clients go round the addresses. In each, MONTH stands for one of ``months`` at random."""
    if not shutil.which("wrk"):
        raise SystemExit("this benchmark needs wrk on the PATH")
    script = _SCRIPT % tuple(", ".join(map(json.dumps, each)) for each in (addresses, months))
    if pause:
        script += f"function delay() return {1000 * pause:.0f} end"
    with tempfile.NamedTemporaryFile("w", suffix=".lua") as file:
        print(script, file=file, flush=True)
        # By default wrk leaves an answer that takes over 2 s out of its percentiles.
        options = ["-t1", f"-c{clients}", f"-d{seconds}s", "--timeout=30s", "--latency"]
        return _read(subprocess.check_output(["wrk", *options, "-s", file.name, root], text=True))


def _read(report: str) -> Load:
    ((number, unit),) = re.findall(r"^\s+99%\s+([\d.]+)(\w+)", report, re.MULTILINE)
    failures = "".join(re.findall(r"(?:Socket errors|responses):(.*)", report))
    rate = float(re.findall(r"Requests/sec:\s+([\d.]+)", report)[0])
    return Load(
        rate=rate,
        # With no answer at all, wrk reports a latency of nothing.
        slowest_percent=float(number) * {"us": 1e-3, "ms": 1, "s": 1e3}[unit] if rate else math.inf,
        errors=sum(map(int, re.findall(r"\d+", failures))),
    )
