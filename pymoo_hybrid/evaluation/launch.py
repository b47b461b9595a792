"""Starting a worker, without forking a process that has threads.

A fork copies the locks that other threads hold, but not the threads that would release them.
"""

import multiprocessing
import os
import threading
import time
from collections.abc import Callable
from typing import Any, Protocol

import psutil
from threadpoolctl import ThreadpoolController

from .forkserver import ForkServer

_EXIT_SECONDS = 0.005  # for which the system may still count a thread that was joined


class Process(Protocol):
    @property
    def pid(self) -> int | None: ...

    @property
    def exitcode(self) -> int | None: ...

    def is_alive(self) -> bool: ...

    def join(self) -> None: ...


def forks_by_default() -> bool:
    """Whether Python, here and as the user has set it, forks its processes."""
    return _method() == "fork"


def can_fork() -> bool:
    """Whether a fork is both usual here and safe now."""
    if not forks_by_default() or threading.active_count() > 1:
        return False
    process = psutil.Process()
    if process.num_threads() > 1:
        _rest_openblas()
        time.sleep(_EXIT_SECONDS)
    return process.num_threads() == 1


def fork(target: Callable[..., None], *arguments: Any) -> tuple[Process, Any]:
    """Call `target(pipe, *arguments)` in a copy of this process. Return it and our end."""
    return _launcher.start("fork", target, arguments)


def start_afresh(target: Callable[[Any], None], modules: list[str]) -> tuple[Process, Any]:
    """Call `target(pipe)` in a new interpreter, which will need `modules`."""
    if _method() == "spawn":
        return _launcher.start("spawn", target, ())
    return _launcher.order(target, modules)


def _method() -> str:
    chosen = multiprocessing.get_start_method(allow_none=True)
    return chosen or multiprocessing.get_all_start_methods()[0]


def _rest_openblas() -> None:
    """End its idle threads, as it does itself before a fork. It starts them again when needed."""
    for library in ThreadpoolController().select(internal_api="openblas").lib_controllers:
        if (shut_down := getattr(library.dynlib, "blas_thread_shutdown_", None)) is not None:
            shut_down()


class _Launcher:
    """Starts one process at a time, so that none inherits another's end of a pipe."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._lock = threading.Lock()
        self._server: ForkServer | None = None

    def start(
        self, method: str, target: Callable[..., None], arguments: Any
    ) -> tuple[Process, Any]:
        context: Any = multiprocessing.get_context(method)
        with self._lock:
            pipe, far_end = context.Pipe()
            process = context.Process(target=target, args=(far_end, *arguments), daemon=True)
            # A Dask worker is a daemon, which may have no children lest they outlive it. Ours
            # end with their parent.
            parent = multiprocessing.current_process()
            was_daemon, parent.daemon = parent.daemon, False
            try:
                process.start()
            finally:
                parent.daemon = was_daemon
                far_end.close()
        return process, pipe

    def order(self, target: Callable[[Any], None], modules: list[str]) -> tuple[Process, Any]:
        with self._lock:
            if self._server is None or not self._server.is_alive():
                self._server = ForkServer()
            pipe, far_end = multiprocessing.Pipe()
            with far_end:
                try:
                    return self._server.start(target, far_end, modules), pipe
                except (EOFError, OSError) as error:
                    raise ChildProcessError("No worker process could be started.") from error


_launcher = _Launcher()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_launcher.reset)
