"""Write docs/track-record.md and its chart: python -m benchmarks.track_record."""

import argparse
import os
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.track_record.chart import draw
from benchmarks.track_record.field import Field, measure
from benchmarks.track_record.page import page

CHART = "images/track-record.png"


def write(field: Field, folder: Path) -> None:
    (folder / CHART).parent.mkdir(parents=True, exist_ok=True)
    draw(field, folder / CHART)
    (folder / "track-record.md").write_text(page(field, CHART))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=Path("docs"), help="the folder to write in")
    options = parser.parse_args()
    data = os.environ.get("TURNPOINT_TEST_DATA")
    if not data or not all((Path(data) / part).is_dir() for part in ("vintages", "peers")):
        parser.error("set TURNPOINT_TEST_DATA to the folder of real data (docs/development.md)")
    with threadpool_limits(1):
        write(measure(Path(data)), options.output)


if __name__ == "__main__":
    main()
