"""The one place that reads users' files."""

from shortseries.reading.cells import Options
from shortseries.reading.table import Table, read_numbers, read_table

__all__ = ["Options", "Table", "read_numbers", "read_table"]
