"""What is said about a table that cannot be read."""


class TableError(ValueError):
    """A table cannot be read, or can be read in more than one way.

    `line` counts from 1, as an editor or a spreadsheet does, and is None if no line is at fault.
    """

    def __init__(self, message: str, *, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line
