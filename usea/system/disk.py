"""Write a file so that no crash leaves half of it, and lock it against other processes."""

import contextlib
import errno
import os
import re
import sys
import time
import uuid
from pathlib import Path

from usea.shared.errors import UserError

WINDOWS = sys.platform == "win32"
MOVES_OPEN_FILES = not WINDOWS
BINARY = getattr(os, "O_BINARY", 0)
DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", re.IGNORECASE)  # names that no file has on Windows
RETRIES = (0.01, 0.05, 0.2, 1.0) if WINDOWS else ()  # seconds. A virus scanner holds a new file for a moment
LOCKED_BYTE = 2**31 - 2  # A lock on Windows also keeps readers out, so it covers one byte far beyond the data


def write_atomically(path: Path, data: bytes) -> None:
    """Write a file so that it is whole or absent, whatever happens."""
    try:
        replace_file(path, data)
    except OSError as error:
        raise UserError(f"cannot write {path}: {explain(error)}. Everything stored before is intact.") from None


def replace_file(path: Path, data: bytes) -> None:
    """Do what `write_atomically` does, but raise `OSError`."""
    check_name(path)
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")  # parquet readers skip names that start with a dot
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("wb") as file:
            file.write(data)
            file.flush()
            sync(file.fileno())
        for seconds in RETRIES:
            with contextlib.suppress(PermissionError):
                temporary.replace(path)
                return
            time.sleep(seconds)
        temporary.replace(path)
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def check_name(path: Path) -> None:
    """Refuse a name under which Windows would write to a device or a hidden stream, where the data are lost."""
    if WINDOWS and (DEVICE.fullmatch(path.name) or re.search(r'[<>:"|?*]', path.name)):
        raise OSError(errno.EINVAL, f"Windows allows no file named {path.name}")


def explain(error: OSError) -> str:
    held = WINDOWS and isinstance(error, PermissionError)
    return f"{error.strerror}{'; if Excel or another program has it open, close it there' if held else ''}"


def sync(descriptor: int) -> None:
    """Return only when the file's data are on the disk. On macOS `fsync` leaves them in the drive's cache."""
    if sys.platform == "darwin":
        import fcntl

        with contextlib.suppress(OSError):  # not every file system can
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def sync_folder(folder: Path) -> None:
    with contextlib.suppress(OSError):  # not every system can
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            sync(descriptor)
        finally:
            os.close(descriptor)


def try_lock(descriptor: int) -> bool:
    """Lock a file until it is closed, or return False if another process has the lock.

    Raise `OSError` if the file system has no locks.

    The lock is on the file itself. One on a file beside it, as the filelock package takes, would be missed by a
    second name of the same file, and by earlier releases.
    """
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(descriptor, LOCKED_BYTE, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
