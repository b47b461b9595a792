"""The one way in, and out, for users' tables."""

from .errors import TableError
from .headings import column
from .reading import read_table
from .writing import write_table

__all__ = ["TableError", "column", "read_table", "write_table"]
