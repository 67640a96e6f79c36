"""Write docs/replication.md: python -m benchmarks.replication [--only PAPER] [--scale 0.1]."""

import argparse
import importlib
import os
import re
from pathlib import Path

from threadpoolctl import threadpool_limits

PAPERS = ["urga_wang", "barigozzi_massacci", "liu_chen", "cheng_liao_schorfheide"]
HEAD = """# Replication

Each paper's published figures beside those of `regimefactor`. Monte Carlo standard errors are in
parentheses, and every draw is seeded. `make replication` writes this page; the sections on real
data need `TURNPOINT_TEST_DATA` ([development](development.md)).
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PAPERS, help="rewrite one paper's section")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the number of draws")
    parser.add_argument("--output", type=Path, default=Path("docs/replication.md"))
    options = parser.parse_args()
    if "TURNPOINT_TEST_DATA" not in os.environ:
        parser.error("set TURNPOINT_TEST_DATA to the folder of real data (docs/development.md)")
    data = Path(os.environ["TURNPOINT_TEST_DATA"])
    for paper in [options.only] if options.only else PAPERS:
        module = importlib.import_module(f"benchmarks.replication.{paper}")
        with threadpool_limits(1):
            section = module.section(data, options.scale)
        page = options.output.read_text() if options.output.exists() else ""
        parts = re.split(r"^<!-- (\w+) -->\n", page, flags=re.MULTILINE)
        sections = dict(zip(parts[1::2], parts[2::2], strict=True)) | {paper: section}
        body = [f"<!-- {p} -->\n{sections[p].strip()}\n" for p in PAPERS if p in sections]
        options.output.write_text("\n".join([HEAD, *body]))


if __name__ == "__main__":
    main()
