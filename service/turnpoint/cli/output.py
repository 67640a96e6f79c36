"""Printing: results to stdout, progress and warnings to stderr. It imports nothing heavy."""

import contextlib
import sys
import time
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from turnpoint.cli.options import Format
from turnpoint.csv_text import to_csv
from turnpoint.wording import printable

if TYPE_CHECKING:
    from pydantic import BaseModel

    from turnpoint.pipeline.progress import Progress

_LINE_SECONDS = 2.0


def note(text: str) -> None:

    print(printable(text), file=sys.stderr)


def warn(*warnings: str) -> None:
    for warning in warnings:
        note(f"warning: {warning}")


def columns(rows: Iterable[Sequence[object]]) -> str:
    """Plain aligned columns, which survive a pipe and a narrow terminal."""

    cells = [["-" if cell is None else printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
    return "\n".join(lines)


def show(
    answer: "BaseModel", form: Format, table: str | None = None, omit: Collection[str] = ()
) -> None:
    """Print one record, or the ``items`` of a list. ``table`` replaces the plain layout.

    Only JSON has the fields of ``omit``, which do not fit in a row.
    """
    if form == "json":
        print(answer.model_dump_json(indent=2))
        return
    data = answer.model_dump(mode="json", exclude=set(omit))
    rows = [_flat(item) for item in data.get("items", [data])]
    if form == "csv":
        print(to_csv([*rows[0]], ([*row.values()] for row in rows)) if rows else "", end="")
    elif table is not None:
        print(table)
    elif "items" not in data:
        print(columns(rows[0].items()))
    else:
        print(columns([[*rows[0]], *([*row.values()] for row in rows)]) if rows else "None.")


def _flat(record: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in record.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{name}_")
        elif name == "outlook" and value:
            flat |= {f"outlook_{k}": ahead["probability"] for k, ahead in enumerate(value, 1)}
        elif isinstance(value, list):
            # A list of records, such as a delivery's attempts, is given by its length and last.
            if any(isinstance(item, dict) for item in value):
                value = [f"{len(value)}, last: {value[-1].get('error') or 'ok'}"]
            flat[prefix + name] = " ".join(value)
        else:
            flat[prefix + name] = value
    return flat


@contextlib.contextmanager
def progress_bar() -> Iterator["Progress"]:
    """A bar on a terminal; elsewhere a line every few seconds."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def line(stage: str, done: int, total: int) -> None:
            nonlocal last
            if time.monotonic() - last > _LINE_SECONDS:
                last = time.monotonic()
                note(f"{stage} ({done} of {total})")

        yield line
        return
    from rich import progress
    from rich.console import Console

    parts = (progress.TextColumn("{task.description}", markup=False), progress.BarColumn())
    # Drawn at each step and not by a thread, which would rule out forking the workers.
    manner: dict[str, Any] = {"transient": True, "auto_refresh": False}
    with progress.Progress(
        *parts, progress.MofNCompleteColumn(), console=Console(stderr=True), **manner
    ) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda stage, done, total: bar.update(
            task, description=stage, completed=done, total=total, refresh=True
        )
