"""Write docs/track-record.md and its pictures: python -m benchmarks.track_record."""

import argparse
import os
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.track_record import reference
from benchmarks.track_record.chart import draw_probabilities, draw_reliability
from benchmarks.track_record.field import Field, measure
from benchmarks.track_record.page import page

_NEEDED = ("vintages", "peers", "vintages-1971", "economies", "publishers", "reference")


def write(field: Field, gaps: dict[str, float], folder: Path) -> None:
    images = folder / "images"
    images.mkdir(parents=True, exist_ok=True)
    draw_probabilities(field, images / "track-record.png")
    draw_reliability(field, images / "track-record-reliability.png")
    (folder / "track-record.md").write_text(page(field, gaps), "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=Path("docs"), help="the folder to write in")
    options = parser.parse_args()
    data = os.environ.get("TURNPOINT_TEST_DATA")
    if not data or not all((Path(data) / part).is_dir() for part in _NEEDED):
        parser.error("set TURNPOINT_TEST_DATA to the folder of real data (docs/development.md)")
    with threadpool_limits(1):
        field = measure(Path(data))
        gaps = reference.check(Path(data), field)
    for name, gap in gaps.items():
        print(f"{name}: at most {gap:.4f} from the reference readings")
    write(field, gaps, options.output)


if __name__ == "__main__":
    main()
