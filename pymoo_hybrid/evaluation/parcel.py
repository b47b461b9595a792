"""Packing work for another process, so that it behaves there as it does here."""

import copyreg
import io
import os
import pickle
import random
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from multiprocessing import current_process
from multiprocessing.connection import Connection
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np
from pymoo.core.problem import Problem

from .digests import digest
from .inventory import inventory
from .origins import is_users

_GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)
_SHARED_BETWEEN_PROCESSES = {
    f"multiprocessing.{name}" for name in ("connection", "queues", "sharedctypes", "synchronize")
}
_LOCKS: dict[type, Callable[[], Any]] = {
    type(threading.Lock()): threading.Lock,
    type(threading.RLock()): threading.RLock,
}


class Parcel:
    """An object pickled by value where `pickle` would need to import a script or a notebook.

    Parameters
    ----------
    content : object
        What to send.
    whole : bool, default False
        Whether to send what a problem's `exclude_from_serialization` names, as a fork would.

    Attributes
    ----------
    pickled : bytes or None
        None if it cannot be pickled.
    error : Exception or None
        Why it cannot.
    """

    def __init__(self, content: Any, *, whole: bool = False) -> None:
        self._content, self._whole = content, whole
        self._modules: set[str] = set()
        self._generators: list[Any] = []
        self.pickled: bytes | None = None
        self.error: Exception | None = None
        try:
            self.pickled = self._dumps(content)
        except Exception as error:  # noqa: BLE001 - objects refuse in their own ways
            self.error = error

    @cached_property
    def variables(self) -> dict[str, dict[str, bytes | None]]:
        """Those of the user's modules that it refers to, which an import would set afresh."""
        found: dict[str, dict[str, bytes | None]] = {}
        while names := sorted(filter(_is_importable_and_users, self._modules - found.keys())):
            for name in names:
                values = dict(vars(sys.modules[name]))
                found[name] = {k: self.pickle(v) for k, v in values.items() if k[:2] != "__"}
        return found

    @property
    def modules(self) -> list[str]:
        """The names of the modules that it refers to."""
        return sorted(self._modules.union(self.variables))

    def generators(self) -> list[Any]:
        """The random generators in it and in its modules, other than the global ones."""
        _ = self.variables  # they are found while pickling
        return self._generators

    @cached_property
    def state(self) -> str:
        """A digest that changes when the content does."""
        return digest([self.pickled or inventory(self._content), self.variables])

    def pickle(self, value: Any) -> bytes | None:
        """Another value, pickled in the same way if it can be."""
        with suppress(Exception):
            return self._dumps(value)
        return None

    def _dumps(self, value: Any) -> bytes:
        with io.BytesIO() as file:
            _Pickler(file, self._whole, self._modules, self._generators).dump(value)
            return file.getvalue()


class Surroundings:
    """What a forked worker would inherit from this process, and a new interpreter lacks."""

    def __init__(self, parcel: Parcel) -> None:
        self._pickled, self._variables = parcel.pickled, parcel.variables
        self._path, self._arguments, self._environment = sys.path, sys.argv, dict(os.environ)
        self._folder, self._errors = os.getcwd(), np.geterr()  # noqa: PTH109
        self._key = bytes(current_process().authkey)  # by which proxies reach their manager
        self._filters: list[Any] = [
            one for one in warnings.filters if getattr(one[2], "__module__", "") == "builtins"
        ]

    def unpack(self) -> Any:
        """Take them on, and return the parcel's content."""
        assert self._pickled is not None
        sys.path[:], sys.argv[:] = self._path, self._arguments
        os.environ.clear()
        os.environ.update(self._environment)
        current_process().authkey = self._key
        os.chdir(self._folder)
        np.seterr(**self._errors)
        content, packer = pickle.loads(self._pickled), Parcel(None, whole=True)
        for module, values in self._variables.items():
            if module not in sys.modules:
                continue
            own = vars(sys.modules[module])
            for name, pickled in values.items():
                if pickled is None and _must_be_inherited(own.get(name)):
                    raise pickle.PicklingError(f"{module}.{name} cannot be pickled")
                # What is as the import left it stays, since other objects may refer to it.
                if pickled is not None and (name not in own or packer.pickle(own[name]) != pickled):
                    own[name] = pickle.loads(pickled)
        warnings.resetwarnings()
        for action, message, category, source, line in self._filters:
            text, name = (getattr(one, "pattern", one or "") for one in (message, source))
            warnings.filterwarnings(action, text, category, name, line, append=True)
        return content


class _Pickler(cloudpickle.Pickler):
    def __init__(self, file: Any, whole: bool, modules: set[str], generators: list[Any]) -> None:
        super().__init__(file)
        self._whole, self._modules, self._generators = whole, modules, generators

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            self._modules.add(value.__name__)
        elif isinstance(value, type | FunctionType):
            self._modules.add(str(value.__module__))
        elif isinstance(value, Connection):  # which pickle would copy as a bare number
            raise pickle.PicklingError("cannot pickle a pipe")
        elif type(value) in _LOCKS:
            return _LOCKS[type(value)], ()
        elif isinstance(value, _GENERATORS):
            for index, shared in enumerate(_global_generators()):
                if value is shared:  # as in SciPy's distributions: a copy would not be reseeded
                    return _global_generator, (index,)
            if not isinstance(value, random.SystemRandom):
                self._generators.append(value)
        elif self._whole and isinstance(value, Problem) and _only_excludes(value):
            return copyreg.__newobj__, (type(value),), vars(value)  # type: ignore[attr-defined]
        return super().reducer_override(value)


def _must_be_inherited(imported: Any) -> bool:
    """Whether what an import gives is no substitute: it is unset, or meant to be shared."""
    return imported is None or type(imported).__module__ in _SHARED_BETWEEN_PROCESSES


def _only_excludes(problem: Problem) -> bool:
    excluded = getattr(problem, "exclude_from_serialization", None)
    return bool(excluded) and type(problem).__getstate__ is Problem.__getstate__


def _global_generators() -> list[Any]:
    return [vars(np.random.mtrand)["_rand"], vars(random)["_inst"]]


def _global_generator(index: int) -> Any:
    return _global_generators()[index]


def _is_importable_and_users(module: str) -> bool:
    return module != "__main__" and module in sys.modules and is_users(module)
