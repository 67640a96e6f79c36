"""Measure speed and memory, and write the figures of docs/performance.md."""

import argparse
import contextlib
import importlib
import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

from benchmarks.report import table
from benchmarks.speed.setting import ROOT, Setting

PARTS = ["starts", "backfill", "requests", "backtests", "em", "breaks", "fast_paths", "uploads"]
PAGE = ROOT / "docs/performance.md"


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.speed", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument(
        "--vintages", type=int, metavar="N", help="a trial on the newest N, which writes nothing"
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}; choose from {', '.join(PARTS)}")
    if "TURNPOINT_TEST_DATA" not in os.environ:
        parser.error("set TURNPOINT_TEST_DATA (docs/development.md)")
    with contextlib.ExitStack() as stack:
        setting = Setting(Path(os.environ["TURNPOINT_TEST_DATA"]), options.vintages, stack)
        for part in options.parts or PARTS:
            shown = []
            for row in importlib.import_module(f"benchmarks.speed.{part}").measure(setting):
                cells = [row.work, row.ours, row.beside, row.result]
                verdict = f"{row.target}: {'met' if row.met else 'MISSED'}"
                print(" | ".join([*cells, verdict]), flush=True)
                shown += [cells] if row.is_for_users else []
            if shown and not options.vintages:
                _write(part, table(["work", "Turnpoint", "compared with", "result"], shown))
                _write("hardware", _hardware())


def _write(name: str, text: str) -> None:
    between = re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    page, found = between.subn(lambda _: f"\n{text}\n\n", PAGE.read_text("utf-8"), count=1)
    if not found:
        raise SystemExit(f"{PAGE} has no place marked <!-- {name} -->")
    PAGE.write_text(page, encoding="utf-8")


def _hardware() -> str:
    name = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    packages = ", ".join(f"{each} {version(each)}" for each in ("numpy", "numba", "pandas"))
    return (
        f"The figures were measured on {len(os.sched_getaffinity(0))} logical cores of "
        f"{name[1] if name else platform.machine()}, with Python {platform.python_version()}, "
        f"{packages}."
    )


if __name__ == "__main__":
    main()
