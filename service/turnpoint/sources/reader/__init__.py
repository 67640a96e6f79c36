"""The one file reader, behind sources, uploads and every command."""

from turnpoint.sources.reader.table import Table, read_table
from turnpoint.sources.reader.vintage import Vintage, read_vintage

__all__ = ["Table", "Vintage", "read_table", "read_vintage"]
