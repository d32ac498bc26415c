"""The file under a journal: locked against other processes, and synced to disk at every write."""

import contextlib
import io
import os
import weakref
from pathlib import Path


def open_locked(path: Path) -> io.FileIO:
    import fcntl

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = io.FileIO(path, "a+")
    except OSError as error:
        raise ValueError(f"cannot open the journal {path}: {error.strerror}") from None
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        raise ValueError(f"the journal {path} is in use by another process") from None
    file.seek(0)
    _OPEN.add(file)
    return file


def write_synced(file: io.FileIO, data: bytes) -> None:
    while data:
        data = data[file.write(data) :]
    os.fsync(file.fileno())


def sync_folder(path: Path) -> None:
    with contextlib.suppress(OSError):  # not every file system can
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _close_in_child() -> None:
    for file in list(_OPEN):
        file.close()


# A forked pool worker would share the lock, and keep it if it outlived a killed run.
_OPEN: "weakref.WeakSet[io.FileIO]" = weakref.WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_in_child)
