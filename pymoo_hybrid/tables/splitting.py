"""From one line to its cells."""

import csv
import re

from .cells import is_measured, is_value

SPACES = " "  # stands for any run of spaces and tabs
ONE_COLUMN = "\x1f"  # a delimiter that no text holds
DELIMITERS = ("\t", ";", ",", "|", SPACES)  # the first of equals wins

WORD = re.compile(
    r"""
    "(?:[^"]|"")*+"                      # in quotes
    | [(\[][^()\[\]]*+[)\]](?!\S)        # in brackets
    | \S+(?:\ [(\[][^()\[\]]*+[)\]])?    # bare, with its unit
    """,
    re.VERBOSE,
)
WIDE_GAP = re.compile(r"\s{2,}|\t")
_NEEDS_CARE = re.compile(r'["(\[#]')
_THOUSANDS_GAP = re.compile(r"(?<=\d)[\xa0\u202f\u2009](?=\d{3}(?!\d))")
_VECTOR = re.compile(r"(?<![^\s()])\( *+[-+]?\.?\d[\d.eE+-]*+(?: ++[-+]?\.?\d[\d.eE+-]*+)++ *\)")
# Fixed-width fields touch when a minus sign or an overflow fills the gap: 1.0E+00-2.0E+00*****.
_TOUCHING = re.compile(
    r"\.\d*+(?:[EeDd][-+]\d++)?(?=-\d*\.\d)|(?<!\S)\d++(?=-\d?\.\d++[EeDd])"
    r"|\d(?=\*\*)|\*\*(?=[-\d])"
)


def split(line: str, delimiter: str, width: int = 0) -> list[str]:
    """A line's cells. Where spaces allow several readings, one with `width` cells wins."""
    if delimiter == SPACES:
        return _split_spaced(line, width)
    if delimiter == "|" and line.lstrip().startswith("|"):
        line = line.strip()[1:].removesuffix("|")
    if '"' not in line:
        return list(map(str.strip, line.split(delimiter)))
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return list(map(str.strip, cells))


def has_vector(line: str) -> bool:
    """Whether the line has numbers in brackets, (1 0 0), with only spaces between its cells."""
    return "(" in line and "," not in line and ";" not in line and bool(_VECTOR.search(line))


def words(line: str) -> list[str]:
    """What stands between spaces. Quoted text is one word, and so is a name with its unit."""
    if not line.isascii() and " " in line:
        line = _THOUSANDS_GAP.sub("'", line)
    if not _NEEDS_CARE.search(line):
        return line.split()
    found = WORD.findall(line)
    if "#" in found[1:] and found[0] != "#":
        found = found[: found.index("#")]
    return list(map(_unquoted, found))


def phrases(line: str) -> list[str]:
    """What stands between wide gaps, or nothing if that would make one cell of several numbers."""
    found = WIDE_GAP.split(line.strip())
    for parts in map(str.split, found):
        if (len(parts) > 1 and all(map(is_value, parts))) or any(map(is_measured, parts[1:])):
            return []
    return list(map(_unquoted, found))


def _split_spaced(line: str, width: int) -> list[str]:
    if has_vector(line):
        line = line.replace("(", " ").replace(")", " ")
    if len(cells := words(line)) == width:
        return cells
    if len(cells) > width > 1 and len(fewer := phrases(line)) == width:
        return fewer
    return words(_TOUCHING.sub(r"\g<0> ", line)) if "-" in line or "*" in line else cells


def _unquoted(word: str) -> str:
    is_quoted = len(word) > 1 and word[0] == word[-1] == '"'
    return word[1:-1].replace('""', '"').strip() if is_quoted else word
