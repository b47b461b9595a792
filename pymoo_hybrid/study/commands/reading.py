"""The options of `read_table` on the command line."""

