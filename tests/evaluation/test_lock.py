"""One live run to a journal."""

import errno
import shutil
import sqlite3
import subprocess
import sys

import pytest

from pymoo_hybrid.evaluation import JournalError, lock
from pymoo_hybrid.evaluation.storage import explained

AS_RELEASED = "import sqlite3, sys; sqlite3.connect(sys.argv[1], 0).execute('BEGIN EXCLUSIVE')"


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the two kinds of lock may not meet")
def test_a_backup_leaves_the_lock_in_force_even_for_version_0_1_0(path, tmp_path_factory):
    held = lock.Lock(path)
    shutil.copytree(path.parent, tmp_path_factory.mktemp("backup"), dirs_exist_ok=True)
    with pytest.raises(JournalError, match="live run"):
        lock.Lock(path)
    other = subprocess.run([sys.executable, "-c", AS_RELEASED, f"{path}.lock"], capture_output=True)
    assert b"locked" in other.stderr
    held.release()
    lock.Lock(path).release()


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS])
def test_a_file_system_without_locks_is_named(code, path, monkeypatch):
    def refuse(file):
        raise OSError(code, "refused")

    monkeypatch.setattr(lock, "_acquire", refuse)
    with pytest.raises(JournalError, match=r"no file locking.*local disk"):
        lock.Lock(path)
    assert not list(path.parent.iterdir())


def test_so_is_one_that_refuses_the_locks_of_sqlite(path):
    error = sqlite3.OperationalError("disk I/O error")
    error.sqlite_errorname = "SQLITE_IOERR_RDLOCK"
    with pytest.raises(JournalError, match="no file locking"), explained(path, "read"):
        raise error
