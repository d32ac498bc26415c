"""Write a file so that no crash leaves half of it."""

import contextlib
import os
import sys
import uuid
from pathlib import Path

from .errors import UserError


def write_atomically(path: Path, data: bytes) -> None:
    """The file is whole or absent, whatever happens."""
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")  # parquet readers skip names that start with a dot
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("wb") as file:
            file.write(data)
            file.flush()
            sync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}. Everything stored before is intact.") from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def sync(descriptor: int) -> None:
    """Return only when the file's data are on the disk. On macOS `fsync` leaves them in the drive's cache."""
    if sys.platform == "darwin":
        import fcntl

        with contextlib.suppress(OSError):  # not every file system can
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)
