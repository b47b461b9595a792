"""From a path to bytes of a known kind and a bounded size, and from those to text."""

import codecs
from pathlib import Path

from .errors import TableError

MAX_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_LINES = 2_000_000
MAX_CELLS = 20_000_000
MAX_LINE_LENGTH = 1_000_000

_MARKS = {  # UTF-32 comes first, since its mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    b"%PDF-": "a PDF document",
    b"\x1f\x8b": "compressed with gzip",
    b"SQLite format 3": "a database",
    b"<?xml": "XML",
    b"<html": "a web page",
    b"<!DOCTYPE": "a web page",
    b"{\\rtf": "rich text",
}
_CONTROL_CHARACTERS = [*map(chr, range(0x07)), *map(chr, range(0x0E, 0x1A))]
_ADVICE = "Save the table as CSV or .xlsx."


def refuse_past(limit: int, count: int, things: str) -> None:
    if count > limit:
        raise TableError(f"The table is too large: the limit is {limit:,} {things}.")


def load(path: Path) -> bytes:
    try:
        refuse_past(MAX_BYTES, path.stat().st_size, "bytes")
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)  # a pipe has no size to check
    except OSError as error:
        raise TableError(f"{error.strerror}.") from error
    refuse_past(MAX_BYTES, len(content), "bytes")
    for start, kind in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise TableError(f"The file is {kind}. {_ADVICE}")
    return content


def decode(content: bytes, encoding: str | None) -> str:
    encoding = encoding or _encoding_of(content)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise TableError(f"There is no encoding {encoding!r}.") from None
    except UnicodeDecodeError as error:
        _refuse_binary(content[: error.start].decode(encoding, errors="ignore"))
        line = content.count(b"\n", 0, error.start) + 1
        raise TableError(
            f"The text is not {encoding}. Mend it, or name its code page, as in encoding='cp1250'.",
            line=line,
        ) from None
    text = text.rstrip("\x00\x1a")  # padding, and the end-of-file mark of DOS
    _refuse_binary(text)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").replace("\u200b", "")


def _refuse_binary(text: str) -> None:
    if any(character in text for character in _CONTROL_CHARACTERS):
        raise TableError(f"The file is binary, not text. {_ADVICE}")


def _encoding_of(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:1000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.isascii() or content.decode("utf-8")
    except UnicodeDecodeError:
        # Text that is mostly sound UTF-8 is damaged UTF-8, which another code page would garble.
        text = content.decode("utf-8", errors="replace")
        foreign = len(text) - len(text.encode("ascii", errors="ignore"))
        return "utf-8" if foreign > 2 * text.count("\ufffd") else "cp1252"
    return "utf-8"
