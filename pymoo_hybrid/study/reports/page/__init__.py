"""`report.html`: one file, with its own styles, script and pictures."""

from .writing import write_page

__all__ = ["write_page"]
