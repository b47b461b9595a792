"""Counts as they are written in messages."""


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A count with its noun: "1 evaluation", "2,000 evaluations"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
