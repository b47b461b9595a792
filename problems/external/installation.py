"""What a command runs and reads outside the run's folder, for a journal to compare."""

import hashlib
import os
import shutil
import sys
from pathlib import Path
from typing import Any

from .inputs import Inputs


def installation(inputs: Inputs, base: Path) -> dict[str, Any]:
    """Text for what gets a warning if it changes, and a list for what makes another model.

    A solver may be moved or rebuilt and give the same results. The user's own script is the model.
    """
    parts: dict[str, Any] = {}
    program = Path(inputs.program)
    if program.is_absolute() and inputs.program != sys.executable:
        parts["program path"] = _place(program, base)
        contents = _contents(program)
        own_script = _is_script(program) and shutil.which(program.name) != inputs.program
        parts["program contents"] = contents
        parts["script contents"] = [contents] if own_script else None
    words = [argument.text for argument in inputs.arguments]
    named = [Path(word.partition("=")[2] if word.startswith("-") else word) for word in words]
    files = [path for path in named if path.is_absolute() and os.path.isfile(path)]  # noqa: PTH113
    parts["files in the command"] = " ".join(map(_contents, files))
    return parts


def _place(program: Path, base: Path) -> str:
    """A program that lies with the user's files moves with them."""
    program = program.resolve()
    return str(program.relative_to(base) if program.is_relative_to(base) else program)


def _is_script(program: Path) -> bool:
    try:
        with program.open("rb") as file:
            return file.read(2) == b"#!"
    except OSError:
        return False


def _contents(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:  # a licensed program may be run but not read
        return "unreadable"
