"""The one place that reads users' files."""

from shortseries.data.files.cells import Options
from shortseries.data.files.table import Table, read_numbers, read_table

__all__ = ["Options", "Table", "read_numbers", "read_table"]
