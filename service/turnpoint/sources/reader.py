"""The documented way to read a data file from Python. The code is in ``turnpoint.files``."""

from turnpoint.files import tables
from turnpoint.files.tables import *  # noqa: F403
from turnpoint.files.tables import FileLayout, Vintage
from turnpoint.files.tables import __all__ as __all__
from turnpoint.sources.publishers.recognition import label_of


def read_vintage(  # type: ignore[no-redef]
    data: bytes, name: str, label: str | None = None, *, layout: FileLayout | None = None
) -> Vintage:
    """Read a monthly panel. Its label is ``label``, else the name's, else the month after it."""
    return tables.read_vintage(data, name, label or label_of(name), layout=layout)
