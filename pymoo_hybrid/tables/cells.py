"""What a single cell can hold: a number in either convention, a gap, or guarded text."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache

COMMENT_MARKS = ("#", "%", "!", "//")
NUMBER, TEXT, GAP = "n", "t", "-"  # the kinds of cells
RULE = re.compile(r":?[-=+_]{3}[-=+_:|,;\s]*|-- [- ]+--|```\w*")
TOTAL = re.compile(r"(grand )?(totals?|sum|summe):?", re.IGNORECASE)
TRUTH = {"true": True, "false": False}

_MISSING = {"", "na", "n/a", "#n/a", "n.a.", "<na>", "null", "none", "?", "-", "--", "\u2013", "—"}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_DIGITS = re.compile(r"[-+]?\d[\d.]*(?:[eE][-+]?\d+)?|\s+")
# What only solvers write: 1.5Q2, 0.1-100, nan(ind) and 1.#INF.
_SOLVERS_NUMBER = re.compile(
    r"[-+]?(?:\d*+\.\d*+(?:Q[-+]?\d+|(?<=\d)[-+]\d{3})|nan\(\w*\)|1\.#\w+)", re.IGNORECASE
)
_MISTYPED = re.compile(r"[^\s\d]?[\d.,]*?(\d[.,]|[.,]\d)\S*(\s+\S+)?|[-+]?\d+\s+\S{1,3}")
_TO_ASCII = str.maketrans("\u2212\u2013\xa0\u202f\u2009\u2019", "--   '")
_TO_ASCII |= {0xFEE0 + code: code for code in range(0x21, 0x7F)}  # full-width forms
_NOT_FINITE = re.compile(r"[+-]?(inf|infinity|nan)", re.IGNORECASE | re.ASCII)
_ONLY_PLAIN = {mark: re.compile(rf"[0-9eE+\-{mark}]*") for mark in ".,"}
_GRAMMAR = {
    mark: re.compile(
        rf"""(?P<sign>[+-]?)(?=[{mark}]?\d)
        (?P<whole>\d*|[1-9]\d{{0,2}}(?P<gap>[{other}\ '])\d{{3}}(?:(?P=gap)\d{{3}})*)
        (?:{fraction})?
        (?:[eEdD](?P<power>[+-]?\d+)
          |(?<=[{mark}\d]{{5}})(?(fraction)(?P<bare>[+-][1-3]\d\d)|(?!)))?  # Fortran's 0.1234-100
        """,
        re.VERBOSE | re.ASCII,
    )
    for mark, other, fraction in [
        (".", ",", r"\.(?P<fraction>\d*)"),
        (",", ".", r",(?P<fraction>\d+)"),
    ]
}
# A spreadsheet in another locale starts a new cell after a semicolon, a tab or a line end.
_FORMULA = r"""(?=['" ]*[=+\-@\uff1d\uff0b\uff0d\uff20])"""
_BEFORE_FORMULA = re.compile(rf"(?<=[;\t\r\n]){_FORMULA}")
_GUARD_BEFORE_FORMULA = re.compile(rf"(?<=[;\t\r\n])'{_FORMULA}")


class Stored(str):
    """A number that a workbook holds as a number, so that no decimal mark applies to it."""

    __slots__ = ()


def number(cell: str, decimal: str) -> float | None:
    """The cell's value when `decimal` is the decimal mark, or None if it is not a number."""
    if isinstance(cell, Stored):
        return float(cell)
    if not cell.isascii():
        cell = cell.translate(_TO_ASCII)
    if not (parts := _GRAMMAR[decimal].fullmatch(cell)):
        return float(cell) if _NOT_FINITE.fullmatch(cell) else None
    whole = parts["whole"].replace(parts["gap"] or " ", "")
    power = parts["power"] or parts["bare"] or 0
    return float(f"{parts['sign']}{whole}.{parts['fraction'] or 0}e{power}")


def numbers(cells: Sequence[str], decimal: str) -> list[float] | None:
    """Every cell's value, with NaN for the missing, or None if any cell is text."""
    if _ONLY_PLAIN[decimal].fullmatch("".join(cells)):
        try:
            return [float(cell.replace(",", ".") or "nan") for cell in cells]
        except ValueError:
            pass
    values = []
    for cell in cells:
        value = number(cell, decimal)
        if value is None and not is_missing(cell):
            return None
        values.append(math.nan if value is None else value)
    return values


def is_number(cell: str) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None


def is_whole(cell: str) -> bool:
    return (cell[1:] if cell.startswith(("+", "-", "\u2212")) else cell).isdecimal()


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_text(cell: str) -> bool:
    return not is_missing(cell) and not is_number(cell)


def is_value(cell: str) -> bool:
    return kind_of(cell) == NUMBER


def is_measured(cell: str) -> bool:
    """Whether the cell is a number with a decimal mark, and so no label."""
    return ("." in cell or "," in cell) and is_value(cell)


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> str:
    """NUMBER, TEXT or GAP. The asterisks of a number too wide for its field are a gap."""
    if is_number(cell) or _SOLVERS_NUMBER.fullmatch(cell):
        return NUMBER
    return GAP if is_missing(cell) or (len(cell) > 1 and not cell.strip("*")) else TEXT


def is_spoilt(cell: str) -> bool:
    """Whether text was meant as a number, as 1.2.3, <0.1, 12 kN and #DIV/0! were."""
    is_like_number = len(cell) < 50 and _MISTYPED.fullmatch(cell)
    return bool(is_like_number or _SPREADSHEET_ERROR.fullmatch(cell)) and kind_of(cell) == TEXT


def is_prose(cell: str) -> bool:
    return len(_BRACKETS.sub("", cell).split()) > 1 or cell.endswith((":", "."))


def is_statement(cells: Sequence[str]) -> bool:
    """Whether the cells read as "rate = 5" or "Rate: 5" do."""
    return any(cell.endswith((":", "=")) for cell in cells)


def wording_of(text: str) -> str:
    """Text without its numbers and spaces, which is the same for "Step 9" and "Step 10"."""
    return _DIGITS.sub("", text)


def is_comment(line: str, marks: tuple[str, ...]) -> bool:
    return line.startswith(marks) and not _SPREADSHEET_ERROR.match(line)


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet, or this reader, would not take as text."""
    text = _BEFORE_FORMULA.sub("'", text.strip())
    return f"'{text}" if _needs_guard(text) else text


def unguard(cell: str) -> str:
    if "'" not in cell:
        return str(cell)
    return _GUARD_BEFORE_FORMULA.sub("", cell.removeprefix("'") if _needs_guard(cell) else cell)


def _needs_guard(text: str) -> bool:
    bare = text.lstrip("'")
    return bool(bare) and bool(
        re.match(_FORMULA, bare)
        or not is_text(bare)
        or bare.lower() in TRUTH
        or bare.startswith((*COMMENT_MARKS, "sep="))
        or RULE.fullmatch(bare)
        or TOTAL.fullmatch(bare)
    )
