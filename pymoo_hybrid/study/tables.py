"""The names of `pymoo_hybrid.tables`, for programs that import them from here."""

from ..tables import TableError, column, read_table, write_table

__all__ = ["TableError", "column", "read_table", "write_table"]
