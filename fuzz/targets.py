"""What is fuzzed. A target may return, or refuse its input with our own error, and nothing else."""

import re
import tomllib
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from problems.external import FromJSON, FromRegex, FromTable
from problems.external.templates import FileTemplate
from pymoo_hybrid.study.definition import load_study
from pymoo_hybrid.study.file.document import StudyError
from pymoo_hybrid.tables import TableError, read_table

from . import seeds

_TABLE_OPTIONS: list[dict[str, Any]] = [
    {},
    *({"block": block} for block in (0, "last", "all")),
    *({"after": "Step", "block": block} for block in (None, 1, "all")),
    *({"header": header} for header in (True, False)),
    *({"delimiter": delimiter} for delimiter in " ,;\t"),
    {"decimal": ","},
    {"comment": ""},
    {"first_line": 2, "last_line": 6},
    {"text": ["y"]},
]
_READERS = [
    *(FromTable(column) for column in ("y", 0, 1, -1)),
    *(FromTable(column, after="Step") for column in ("y", 1)),
    FromTable("y", block="all", pick="max_abs"),
    FromTable(2, after="Step", block="last", pick="last"),
    *(FromJSON(key) for key in ("", "a", "a.0", "a.*.b")),
    FromJSON("a", pick="mean"),
    FromRegex(r"y *= *(\S+)"),
    FromRegex(r"y *= *([\d.]+)?", pick="first"),
]
_VALUES = [0.5, -1.2345678901234567e-105, 1e22, 3, True, "steel"]


class Target(NamedTuple):
    run: Callable[[int, bytes, Path], None]  # given a choice of options, content and a folder
    seeds: Sequence[str]


def tables(choice: int, content: bytes, folder: Path) -> None:
    (folder / "table").write_bytes(content)
    with suppress(TableError):
        read_table(folder / "table", **_TABLE_OPTIONS[choice % len(_TABLE_OPTIONS)])


def readers(choice: int, content: bytes, folder: Path) -> None:
    reader = _READERS[choice % len(_READERS)]
    (folder / reader.file).write_bytes(content)
    try:
        reader(folder)
    except ValueError as error:
        # The reader names itself in any ValueError, so the cause must be ours too.
        if not _is_ours(error.__context__ or error):
            raise


def templates(choice: int, content: bytes, folder: Path) -> None:
    try:
        template = FileTemplate(content, "deck", ("{{", "}}") if choice % 2 else ("<", ">"))
        template.check_names(["x", "y"])
        template.fill_bytes({"x": _VALUES[choice // 2 % len(_VALUES)], "y": 1.5})
    except ValueError as error:
        if not str(error).startswith("deck"):
            raise


def study(choice: int, content: bytes, folder: Path) -> None:
    if not _stays_in_its_folder(content):
        return
    for name, text in seeds.BESIDE_STUDIES.items():
        if not (folder / name).exists():
            (folder / name).write_text(text)
    (folder / "study.toml").write_bytes(content)
    with suppress(StudyError):
        load_study(folder / "study.toml")


def _is_ours(error: BaseException) -> bool:
    """Whether we raised it, or it is the JSON parser's, which names the place."""
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    module = trace.tb_frame.f_globals["__name__"] if trace else ""
    return module.startswith(("problems.", "pymoo_hybrid.", "json"))


def _stays_in_its_folder(content: bytes) -> bool:
    """A study runs code and reads files, so mutations may name only those of the seeds."""
    bare = content.replace(b"\0", b"")
    if re.search(rb"[/~]|\.\.|\\[uUx]|builtin", bare):
        return False
    try:
        model = tomllib.loads(bare.decode("utf-8-sig", errors="replace")).get("model")
    except (ValueError, RecursionError):
        return not re.search(rb"python|command", bare) or bare.isascii()
    if not isinstance(model, dict):
        return True
    command = model.get("command", ["echo"])
    runs_echo = not isinstance(command, list) or command[:1] in ([], ["echo"])
    return runs_echo and model.get("python", "model.py:beam") == "model.py:beam"


TARGETS = {
    "tables": Target(tables, seeds.TABLES),
    "readers": Target(readers, seeds.TABLES + seeds.OUTPUTS),
    "templates": Target(templates, seeds.TEMPLATES),
    "study": Target(study, seeds.STUDIES),
}
