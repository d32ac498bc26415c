"""Write a file so that no crash leaves half of it."""

import contextlib
import os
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
            os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}. Everything stored before is intact.") from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
