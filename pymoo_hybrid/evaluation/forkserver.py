"""A new interpreter that stays without threads, and forks workers for a process that has some.

Python's own fork server runs the main script again in each worker, so that it needs a guard.
"""

import multiprocessing
import os
import pickle
import signal
import socket
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection, Pipe, wait
from multiprocessing.process import BaseProcess
from typing import Any

from .origins import is_users

# Ctrl-C is the parent's to handle. Unlike SIG_IGN, a handler is not passed on to solvers.
_BOOT = f"""import signal, sys
signal.signal(signal.SIGINT, lambda *_: None)
sys.path[:] = sys.argv[2:]
from {__name__} import serve
serve(int(sys.argv[1]))"""
# Imported once for all workers. Other packages might start threads.
_SHARED_PACKAGES = ("numpy", "scipy", "pymoo", "pymoo_hybrid", "problems")
_POLL_SECONDS = 0.5


class ForkServer:
    """It ends when this process does."""

    def __init__(self) -> None:
        self._control, far_end = socket.socketpair()
        with far_end:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, str(far_end.fileno()), *map(str, sys.path)],
                stdin=subprocess.DEVNULL,
                pass_fds=[far_end.fileno()],
            )

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def start(self, target: Callable[[Any], None], pipe: Any, modules: list[str]) -> "Child":
        """Call `target(pipe)` in a new process, which prints where this one does."""
        shared = [
            name
            for name in modules
            if name.partition(".")[0] in _SHARED_PACKAGES and not is_users(name)
        ]
        status, far_end = Pipe()
        with far_end:
            socket.send_fds(self._control, [b"+"], [far_end.fileno(), pipe.fileno(), 1, 2])
        status.send((target, shared))
        return Child(status)


class Child:
    """As much of a `multiprocessing.Process` as a pool needs."""

    def __init__(self, status: Connection) -> None:
        self._status = status
        self.pid: int = status.recv()
        self.exitcode: int | None = None

    def is_alive(self) -> bool:
        if self.exitcode is None and self._status.poll():
            self.join()
        return self.exitcode is None

    def join(self) -> None:
        if self.exitcode is None:
            self.exitcode = -signal.SIGKILL  # which is how workers end if the server dies
            with self._status, suppress(EOFError, OSError):
                self.exitcode = self._status.recv()


def serve(descriptor: int) -> None:
    """The server's loop: start a child for each request, and report its id and its exit code."""
    control = socket.socket(fileno=descriptor)
    control.set_inheritable(False)
    children: dict[BaseProcess, Connection] = {}
    while True:
        ready = wait([control, *(child.sentinel for child in children)], _POLL_SECONDS)
        for child in [child for child in children if not child.is_alive()]:
            with children.pop(child) as status, suppress(OSError):
                status.send(child.exitcode)
        if control in ready:
            message, descriptors, *_ = socket.recv_fds(control, 1, 4)
            if not message:
                os._exit(0)  # without waiting for the children, which end with their parent
            status = Connection(descriptors[0])
            with suppress(EOFError, OSError, pickle.UnpicklingError):  # the asker was interrupted
                target, modules = status.recv()
                child = _fork(target, modules, descriptors[1:])
                children[child] = status
                status.send(child.pid)
            for handed in descriptors[1:]:
                os.close(handed)


def _fork(target: Callable[[Any], None], modules: list[str], handed: list[int]) -> BaseProcess:
    for name in modules:
        with suppress(ImportError):
            import_module(name)
    child = multiprocessing.get_context("fork").Process(target=_begin, args=(target, *handed))
    child.start()
    return child


def _begin(target: Callable[[Any], None], pipe: int, stdout: int, stderr: int) -> None:
    for handed, standard in ((stdout, 1), (stderr, 2)):
        os.dup2(handed, standard)
        os.close(handed)
    os.set_inheritable(pipe, False)
    target(Connection(pipe))
