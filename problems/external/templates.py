"""Placeholders in input files and arguments. Filling one evaluates no code."""

import codecs
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, Context, Decimal
from difflib import get_close_matches
from typing import Any

NAME = r"[^\W\d][\w.-]*"
_FORMAT = re.compile(r"(.?[<>^=])?[-+ ]?#?\d{0,3}(\.\d{1,3})?[deEfFgGsD]?")
_FIELD_WIDTH = 20  # solvers with fixed fields read no more, and drop the rest in silence
_WIDE_ENCODINGS = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


class Template:
    """Text in which `{{name}}` and `{{name:format}}` stand for values. All else is left alone."""

    def __init__(self, text: str, where: str, delimiters: Sequence[str]) -> None:
        if len(delimiters) != 2 or not all(delimiters):
            raise ValueError(f"delimiters must be two strings, such as '<<' and '>>': {delimiters}")
        opening, closing = map(re.escape, delimiters)
        self.text, self.where = text, where
        self._placeholder = re.compile(rf"{opening} *({NAME}) *(?::(.*?))?{closing}")
        self._expression = re.compile(rf"{opening} *({NAME}) *[-+*/!|\[(].*?{closing}")

    def names(self) -> set[str]:
        return {found[1] for found in self._placeholder.finditer(self.text)}

    def check_names(self, known: Collection[str]) -> None:
        for found in self._placeholder.finditer(self.text):
            if found[1] not in known:
                raise ValueError(
                    f"{self._place(found)} is not a variable.{suggest(found[1], known)} "
                    "If it is the solver's own syntax, choose other delimiters."
                )
            if not _FORMAT.fullmatch(_format_of(found)):
                raise ValueError(f"{self._place(found)} needs a format such as 12.5e, .3f or d.")
        for found in self._expression.finditer(self.text):
            if found[1] in known and not self._placeholder.match(self.text, found.start()):
                raise ValueError(f"{self._place(found)} is an expression, and none is evaluated.")

    def fill(self, values: Mapping[str, Any]) -> str:
        def replacement(found: re.Match[str]) -> str:
            value = values[found[1]]
            try:
                return write(value, _format_of(found))
            except (TypeError, ValueError) as error:
                raise ValueError(f"{self._place(found)} cannot show {value!r}: {error}.") from None

        return self._placeholder.sub(replacement, self.text)

    def _place(self, found: re.Match[str]) -> str:
        line = len(self.text[: found.end()].splitlines())
        return f"{self.where}, line {line}: {found[0]}"


class FileTemplate(Template):
    """A template whose other bytes stay as they are, whatever their encoding and line ends."""

    def __init__(self, content: bytes, where: str, delimiters: Sequence[str]) -> None:
        self.content = content
        self._codec = (_WIDE_ENCODINGS.get(content[:2], "utf-8"), "surrogateescape")
        try:
            text = content.decode(*self._codec)
            text.encode(*self._codec)
        except UnicodeError:
            raise ValueError(f"{where} begins as UTF-16 does, but is damaged.") from None
        super().__init__(text, where, delimiters)

    def fill_bytes(self, values: Mapping[str, Any]) -> bytes:
        return self.fill(values).encode(*self._codec)


def write(value: Any, spec: str) -> str:
    """A value as text: with no format, a float has all its digits that fit in 20 characters."""
    if isinstance(value, bool):
        value = int(value)
    if spec.endswith("d") and isinstance(value, float) and value.is_integer():
        value = int(value)
    if spec.endswith("D"):
        return format(value, spec[:-1] + "E").replace("E", "D")
    if isinstance(value, float) and not spec:
        return next(text for text in _spellings(value) if len(text) <= _FIELD_WIDTH)
    return format(value, spec)


def _spellings(value: float) -> Iterator[str]:
    """Ways to write a float, from the exact to the ever shorter."""
    # Without its point, 1e-05 is text to YAML, and Fortran's F10.3 reads a thousandth of it.
    yield re.sub(r"^(-?\d)e", r"\1.0e", str(value))
    exact = Decimal(str(value))
    for digits in range(len(exact.as_tuple().digits), 1, -1):
        # Rounding the largest floats up would give infinity.
        rounding = ROUND_DOWN if abs(value) > 1e308 else ROUND_HALF_EVEN
        rounded = Context(digits, rounding).plus(exact)
        if "." in (plain := f"{rounded:f}"):
            yield plain
        yield f"{rounded:e}"


def suggest(name: str, known: Collection[str]) -> str:
    """A sentence, after a space, that offers the nearest of the known names, or lists them."""
    by_lower_case = {one.lower(): one for one in known}
    for nearest in get_close_matches(name.lower(), by_lower_case, n=1):
        return f" Did you mean {by_lower_case[nearest]!r}?"
    return f" The names are {list(known)[:20]}."


def _format_of(found: re.Match[str]) -> str:
    return (found[2] or "").rstrip()
