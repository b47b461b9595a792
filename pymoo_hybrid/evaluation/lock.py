"""The mark of a live run, which the operating system lifts however the run ends."""

import contextlib
import errno
import os
import struct
import sys
from pathlib import Path

from .storage import JournalError, without_locks

_TAKEN = (errno.EAGAIN, errno.EACCES)
_held: set[int] = set()


class Lock:
    """A lock on an empty file beside the journal.

    It belongs to the open file. A lock that belongs to the process, as SQLite's do, is dropped
    when the process closes any other handle on that file, as a backup of the folder does.
    """

    def __init__(self, journal: Path) -> None:
        self._path, self._owner = journal.with_name(f"{journal.name}.lock"), os.getpid()
        self._file = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            _acquire(self._file)
            # A run that was just ending may have removed the file that is now locked.
            held = os.path.samestat(os.fstat(self._file), self._path.stat())
        except OSError as error:
            if error.errno not in (*_TAKEN, errno.ENOENT):
                self.release()
                raise without_locks(journal, error) from error
            held = False
        if not held:
            os.close(self._file)
            raise JournalError(f"The journal {journal} is in use by a live run.")
        _held.add(self._file)

    def release(self) -> None:
        if os.getpid() == self._owner:
            with contextlib.suppress(OSError):  # Windows cannot remove an open file
                self._path.unlink()
            _held.discard(self._file)
            os.close(self._file)


if sys.platform == "win32":
    import msvcrt

    def _acquire(file: int) -> None:
        msvcrt.locking(file, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _acquire(file: int) -> None:
        if sys.platform == "linux":
            # Unlike flock, this kind also keeps out version 0.1.0. Zeros mean the whole file.
            fcntl.fcntl(file, fcntl.F_OFD_SETLK, struct.pack("h62x", fcntl.F_WRLCK))
        else:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _disown() -> None:
        """A forked child that outlived its run would keep the lock."""
        while _held:
            os.close(_held.pop())

    os.register_at_fork(after_in_child=_disown)
