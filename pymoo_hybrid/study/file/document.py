"""A study file's TOML, read key by key, with errors that give their place."""

from __future__ import annotations

import codecs
import difflib
import re
import sys
import tomllib
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

REQUIRED: Any = object()
_MOST_BYTES = 10_000_000
_KINDS = {
    str: "text in quotes",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list in brackets",
    dict: "a table",
}
_SLIPS = {
    r"\\": "Put text with a backslash in 'single quotes'.",
    "[\u00a0\u202f\u200b]": "The line has a no-break or invisible space: type it again.",
    "[\u2018\u2019\u201c\u201d]": "Use straight quotes.",
    r"=\s*-?\d+,\d+\s*(#|$)": "Use a decimal point, and no thousands separator.",
    "^```": "Remove the Markdown fence.",
}


class StudyError(Exception):
    """A fault in what the user gave, to be shown without a traceback."""


@dataclass(frozen=True)
class Section:
    """One table of a study file. `keys` lead to it from the top."""

    values: dict[str, Any]
    file: Path
    text: str
    keys: tuple[str, ...] = ()

    def __iter__(self) -> Iterator[str]:
        return iter(self.values)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def folder(self) -> Path:
        """Where the study's relative paths start."""
        return self.file.absolute().parent

    def get(self, key: str, *kinds: type, default: Any = REQUIRED) -> Any:
        """The value of a key, which must be of one of the kinds."""
        if key not in self.values:
            if default is REQUIRED:
                raise self.error(f"The key {key!r} is missing.")
            return default
        value = self.values[key]
        if int in kinds and float not in kinds and type(value) is float and value.is_integer():
            return int(value)
        if not (type(value) in kinds or (float in kinds and type(value) is int)) or value != value:
            wanted = " or ".join(_KINDS[kind] for kind in kinds)
            raise self.error(f"Expected {wanted}, not {value!r}.", key)
        return value

    def count(self, key: str, least: int, default: Any = REQUIRED) -> int:
        """A whole number of at least `least`."""
        if (value := self.get(key, int, default=default)) < least:
            raise self.error(f"It must be at least {least}, not {value}.", key)
        return value

    def choice(self, key: str, options: Collection[str], default: Any = REQUIRED) -> str:
        """One of the options, whatever its case."""
        value = self.get(key, str, default=default)
        for option in options:
            if option.casefold() == value.strip().casefold():
                return option
        raise self.error(f"It cannot be {value!r}. {nearest(value, options)}", key)

    def section(self, key: str) -> Section:
        """The table under a key, empty if there is none."""
        return replace(self, values=self.get(key, dict, default={}), keys=(*self.keys, key))

    def sections(self, key: str) -> list[Section]:
        """The tables of an array such as [[measured]], whose places count from 1."""
        listed = self.get(key, list)
        if not listed or not all(isinstance(one, dict) for one in listed):
            raise self.error(f"Expected one or more tables, each headed [[{key}]].", key)
        keys = ((*self.keys, f"{key}[{number}]") for number in range(1, len(listed) + 1))
        return [replace(self, values=one, keys=own) for one, own in zip(listed, keys, strict=True)]

    def path(self, key: str) -> Path:
        """The file that a key names, which must exist."""
        path = self.folder / Path(self.get(key, str)).expanduser()
        if not path.is_file():
            raise self.error(f"There is no file {path}.", key)
        return path

    def allow(self, *known: str) -> None:
        """Refuse any other key."""
        for key in self:
            if key not in known:
                raise self.error(f"Unknown key {key!r}. {nearest(key, known)}", key)

    def error(self, message: str, key: str | None = None) -> StudyError:
        """An error at this table, or at one of its keys."""
        keys = self.keys if key is None else (*self.keys, key)
        line = _line_of(keys, self.text)
        place = f"{self.file}{f', line {line}' if line else ''}"
        return StudyError(f"{place}{', at ' if keys else ''}{'.'.join(keys)}: {message}")

    @contextmanager
    def blamed(self, key: str | None = None) -> Iterator[None]:
        """Give this place to the errors with which the library refuses its input."""
        try:
            yield
        except (ValueError, TypeError, OSError, ImportError) as error:
            raise self.error(str(error), key) from error


def nearest(word: str, known: Collection[str]) -> str:
    """A sentence with the nearest known word, or else with them all."""
    folded = {name.casefold(): name for name in known}
    if close := difflib.get_close_matches(word.casefold(), folded, n=1):
        return f"Did you mean {folded[close[0]]!r}?"
    return f"Expected one of: {', '.join(known)}." if known else "None is expected."


def read_document(path: Path) -> Section:
    """The top table of a TOML file, in whichever encoding an editor saved it."""
    if not path.is_file():
        raise StudyError(f"There is no study file {path}. `pymoo-hybrid init` writes one.")
    if path.stat().st_size > _MOST_BYTES:
        raise StudyError(f"{path} is over {_MOST_BYTES // 10**6} MB, too large for a study file.")
    try:
        text = re.sub(r"\r\n?", "\n", _decode(path))
        top = Section(tomllib.loads(text), path, text)
        _refuse_huge_numbers(top.values, top)
    except UnicodeError:
        raise StudyError(f"{path} is in no encoding that can be told. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise StudyError(f"{path} is not valid TOML: {error}.{_advice(error, text)}") from None
    except (ValueError, RecursionError):  # Python's own limits
        raise StudyError(f"{path} has too long a number, or too many nested brackets.") from None
    return top


def _refuse_huge_numbers(value: Any, place: Section) -> None:
    """TOML's whole numbers have no limit in Python, but most become floats."""
    if isinstance(value, dict):
        for key, item in value.items():
            _refuse_huge_numbers(item, replace(place, keys=(*place.keys, key)))
    elif isinstance(value, list):
        for item in value:
            _refuse_huge_numbers(item, place)
    elif isinstance(value, int) and abs(value) > sys.float_info.max:
        raise place.error("The number is too large.")


def _advice(error: tomllib.TOMLDecodeError, text: str) -> str:
    """The line at fault, and its likely cause."""
    if not (place := re.search(r"at line (\d+)", str(error))):
        return ""
    line = text.split("\n")[int(place[1]) - 1]
    causes = "".join(f" {cause}" for sign, cause in _SLIPS.items() if re.search(sign, line))
    return f"{causes}\n  {line[:200]}"


def _decode(path: Path) -> str:
    data = path.read_bytes()
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if 0 in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be")
    try:
        return data.decode("utf-8-sig")
    except UnicodeError:
        if not data.decode(errors="ignore").isascii():  # partly UTF-8, which would be garbled
            raise
    text = data.decode("cp1252")
    print(f"Note: {path} is not UTF-8, so it is read as Windows-1252.", file=sys.stderr)
    return text


def _line_of(keys: tuple[str, ...], text: str) -> int | None:
    """The first line that defines the longest start of `keys`. tomllib keeps no places."""
    table: tuple[str, ...] = ()
    found, depth = None, 0
    repeats: Counter[str] = Counter()  # of each array of tables, so far
    for number, line in enumerate(text.split("\n"), 1):
        match = re.match(r"\s*(?:\[\[?([^\[\]]+)\]\]?\s*(?:#|$)|([^#=]+)=)", line)
        if match is None:
            continue
        parts = tuple(part.strip(" \t\"'") for part in (match[1] or match[2]).split("."))
        if match[1]:
            repeats[parts[0]] += line.lstrip().startswith("[[") and len(parts) == 1
            count = repeats[parts[0]]
            table = (f"{parts[0]}[{count}]", *parts[1:]) if count else parts
        defined = (table if match[1] else table + parts)[: len(keys)]
        if len(defined) > depth and defined == keys[: len(defined)]:
            found, depth = number, len(defined)
    return found
