"""A function in the user's Python file."""

import ast
import hashlib
import inspect
import json
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from problems.external import RunFailed

from ...evaluation.digests import digest
from ...evaluation.task import with_users_frames
from ..file.document import Section, nearest

_OUR_PLAIN_NAMES = ("problems", "surrogates")


@dataclass(frozen=True)
class PythonModel:
    """It holds the code and not the function, so that workers run the code that was checked."""

    path: Path
    code: bytes
    function: str
    folder: Path
    options: dict[str, Any]
    inputs: dict[str, Any]

    @property
    def fingerprint(self) -> list[str]:
        return [self.function, json.dumps(self.options, sort_keys=True, default=str)]

    @property
    def fingerprint_parts(self) -> dict[str, Any]:
        """The function, and all that it is given besides a design."""
        return {"function": self.fingerprint, "inputs": self.inputs}

    @property
    def source(self) -> str:
        """A digest of the code without its comments and layout."""
        return hashlib.sha256(ast.unparse(ast.parse(self.code)).encode()).hexdigest()

    @property
    def parts(self) -> dict[str, str]:
        """A digest of each part, by the words for it."""
        function, options = self.fingerprint
        inputs = digest(self.inputs)
        return {"code": self.source, "function": function, "options": options, "inputs": inputs}

    def run(self, x: dict[str, Any], /, *, then: Callable[[Any], Any]) -> Any:
        inputs = {name: values.copy() for name, values in self.inputs.items()}
        with self.loaded() as module:
            try:
                found = getattr(module, self.function)(**x, **inputs, **self.options)
            except (Exception, SystemExit) as error:
                raise RunFailed(with_users_frames(_explained(error, self.path), error)) from error
        return then(found)

    @contextmanager
    def loaded(self) -> Iterator[ModuleType]:
        """The module, in the study's folder and with its neighbours importable."""
        with chdir(self.folder), _imports_from(self.path.parent):
            yield _execute(self.path, self.code)


def read_python_model(
    section: Section, calls: list[list[str]], inputs: dict[str, Any]
) -> PythonModel:
    """Load the file, and check that the function takes the names of each call, and `inputs`."""
    section.allow("python", "options", "derive")
    options = section.section("options").values
    model, function = load_function(section, "python", options, inputs)
    with section.blamed("python"):
        for names in calls:
            _check_arguments(function, model.function, [*names, *inputs, *options])
    return model


def load_function(
    section: Section, key: str, options: dict[str, Any], inputs: dict[str, Any]
) -> tuple[PythonModel, Callable[..., Any]]:
    """The "file.py:function" that a key names, as a model and as it was loaded."""
    file, _, name = section.get(key, str).rpartition(":")
    if not file or not name.isidentifier():
        raise section.error('Give a file and a function in it: "model.py:simulate".', key)
    if not (path := section.folder / Path(file).expanduser()).is_file():
        raise section.error(f"There is no file {path}.", key)
    model = PythonModel(path, path.read_bytes(), name, section.folder, options, inputs)
    try:
        with model.loaded() as module:
            found = {key: value for key, value in vars(module).items() if callable(value)}
    except (Exception, SystemExit) as error:
        raise section.error(f"It cannot be loaded. {_explained(error, path)}", key) from error
    if name not in found:
        raise section.error(f"{file} has no function {name!r}. {nearest(name, found)}", key)
    return model, found[name]


def _check_arguments(function: Callable[..., Any], name: str, given: list[str]) -> None:
    for twice in {one for one in given if given.count(one) > 1}:
        raise ValueError(f"{twice!r} is given twice among the variables, inputs and options.")
    signature = inspect.signature(function)
    try:
        signature.bind(**dict.fromkeys(given))
    except TypeError as error:
        raise ValueError(
            f"{name}{signature} cannot be called with {', '.join(given)} by name: {error}."
        ) from None


@cache
def _execute(path: Path, code: bytes) -> ModuleType:
    module = ModuleType(f"_study_model_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses and pickle look for it there
    exec(compile(code, path, "exec"), vars(module))
    return module


@contextmanager
def _imports_from(folder: Path) -> Iterator[None]:
    """Let imports find the folder's modules, even one named like a package of ours."""
    clashes = [
        name
        for name in _OUR_PLAIN_NAMES
        if (folder / f"{name}.py").is_file() or any((folder / name).glob("*.py"))
    ]

    def take() -> dict[str, ModuleType]:
        names = [name for name in sys.modules if name.partition(".")[0] in clashes]
        return {name: sys.modules.pop(name) for name in names}

    ours, theirs = take() if clashes else {}, _displaced_modules(folder)
    sys.modules.update(theirs)
    sys.path.insert(0, str(folder))
    try:
        yield
    finally:
        sys.path.remove(str(folder))
        if clashes:
            theirs.update(take())
            sys.modules.update(ours)


@cache
def _displaced_modules(folder: Path) -> dict[str, ModuleType]:
    """Where a folder's clashing modules wait between calls."""
    return {}


def _explained(error: BaseException, path: Path) -> str:
    frames = [one for one in traceback.extract_tb(error.__traceback__) if one.filename == str(path)]
    place = f" ({path.name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"
