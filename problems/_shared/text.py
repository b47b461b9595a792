"""Text and numbers as solvers write them."""

import codecs
import re
from pathlib import Path

MAX_OUTPUT_BYTES = 256 * 2**20

# Fortran writes D or Q for E, and drops the letter from an exponent of three digits.
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[EDQ]([-+]?\d+)|([-+]\d{3}))?", re.IGNORECASE)
_STRING_OR_NUMBER = re.compile(rf'("(?:\\.|[^"\\\n])*")|{_NUMBER.pattern}|\*+', re.IGNORECASE)


def read_text(path: Path) -> str:
    """An output file's text, with Unix line ends."""
    if not path.is_file():
        raise ValueError("the command did not write this file")
    if (size := path.stat().st_size) > MAX_OUTPUT_BYTES:
        raise ValueError(f"its {size:,} bytes exceed the limit of {MAX_OUTPUT_BYTES:,}")
    content = path.read_bytes()
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def whole_number(text: str, start: int, end: int) -> str:
    """The text between two places, or all of the number that the second one cuts short."""
    number = _NUMBER.match(text, end - len(text[start:end].lstrip()))
    return text[start : max(end, number.end()) if number else end]


def quote_fortran(text: str) -> str:
    """JSON with quotes round its numbers, since 1.0D+03, .5 and 2. are not valid without."""
    return _STRING_OR_NUMBER.sub(lambda found: found[1] or f'"{found[0]}"', text)


def to_number(word: str) -> float:
    """A number in the notation of C or Fortran."""
    word = word.strip()
    if found := _NUMBER.fullmatch(word):
        return float(f"{found[1]}e{found[2] or found[3] or 0}")
    if "**" in word:
        raise ValueError(f"{word[:40]!r} is a number too wide for its field")
    raise ValueError(f"{word[:40]!r} is not a finite number")
