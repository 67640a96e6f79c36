"""Reading the tables of the track record's page."""

from pathlib import Path

STALE = "the page is out of date: run `make track-record`"


def cells(text):
    """Every table's cells, by its first heading, the row's name and the column's."""
    found = {}
    for block in (block for block in text.split("\n\n") if block.startswith("|")):
        header, _, *rows = (line[2:-2].split(" | ") for line in block.splitlines())
        for row in rows:
            found |= {(header[0], row[0], h): cell for h, cell in zip(header, row, strict=True)}
    return found


def page_cells():
    return cells((Path(__file__).parents[2] / "docs" / "track-record.md").read_text("utf-8"))
