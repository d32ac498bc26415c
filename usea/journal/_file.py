"""The file under a journal: locked against other processes, and synced to disk at every write."""

import contextlib
import os
import stat
import uuid
import warnings
import weakref
import zlib
from pathlib import Path
from typing import IO

from usea.shared.checks import FallbackWarning
from usea.system import disk
from usea.tables.decoding import MAX_BYTES, decodings

FLAGS = os.O_RDWR | os.O_CREAT | os.O_APPEND | disk.BINARY


class JournalFile:
    """The file is open and locked from construction until `close`.

    Its path is fixed now, whatever the working folder becomes.
    """

    def __init__(self, path: Path) -> None:
        self.name = str(path)  # as it was given, for messages
        self._path = path.expanduser().absolute()
        self._descriptor: int | None = None
        self._warned = False
        try:
            disk.check_name(self._path)
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._adopt(self._open_locked(self._path))
            self._finish_overwriting()
            self._finish_the_end()
        except OSError as error:
            self.close()
            raise ValueError(f"cannot open the journal {self.name}: {disk.explain(error)}") from None
        _OPEN.add(self)

    def __del__(self) -> None:
        self.close()

    def close(self) -> None:
        if self._descriptor is not None and self._is_ours():
            os.close(self._descriptor)
        self._descriptor = None

    def read(self) -> bytes:
        assert self._descriptor is not None
        with open(self._descriptor, "rb", closefd=False) as file:
            return read_whole(file, self.name)

    def append(self, data: bytes) -> None:
        """Append all of the data, or none."""
        assert self._descriptor is not None
        end = os.fstat(self._descriptor).st_size
        try:
            _write_synced(self._descriptor, data)
        except OSError:
            with contextlib.suppress(OSError):
                os.ftruncate(self._descriptor, end)
            raise
        if end == 0:
            disk.sync_folder(self._path.parent)
        self._stat = os.fstat(self._descriptor)

    def truncate(self, size: int) -> None:
        assert self._descriptor is not None
        os.ftruncate(self._descriptor, size)
        self._stat = os.fstat(self._descriptor)

    def is_intact(self) -> bool:
        """Return False if the file was deleted, saved over or closed by others, so that further lines would be lost."""
        if not self._is_at_its_path():
            return False
        now = self._path.stat()
        return (now.st_size, now.st_mtime_ns) == (self._stat.st_size, self._stat.st_mtime_ns)

    def back_up(self, unless: bytes = b"") -> Path | None:
        """Copy whatever is at the path now to a file beside it, `unless` that is all that it holds."""
        try:
            data = self._path.read_bytes()
        except FileNotFoundError:
            return None
        if not data or data == unless:
            return None
        real = self._path.resolve()
        copy = real.with_name(f"{real.name}.{uuid.uuid4().hex[:6]}.bak")
        with open(copy, "xb", buffering=0) as file:
            _write_synced(file.fileno(), data)
        return copy

    def replace(self, data: bytes) -> None:
        """Replace the content. At any moment the disk holds the whole of the old one, or of the new one."""
        real = self._path.resolve()
        real.parent.mkdir(parents=True, exist_ok=True)
        self._replace(real, data)
        self._next_end.unlink(missing_ok=True)

    def _replace(self, real: Path, data: bytes) -> None:
        if not disk.MOVES_OPEN_FILES:
            disk.replace_file(self._next_version, data)
            self._overwrite(data)
            return
        temporary = real.with_name(f".{real.name}.{uuid.uuid4().hex[:6]}.tmp")
        fresh = self._open_locked(temporary)
        try:
            _write_synced(fresh, data)
            with contextlib.suppress(OSError):
                temporary.chmod(self._stat.st_mode & 0o777)
            temporary.replace(real)
        except BaseException:
            with contextlib.suppress(OSError):
                os.close(fresh)
            temporary.unlink(missing_ok=True)
            raise
        disk.sync_folder(real.parent)
        if self._descriptor != fresh:  # the same number means that the old one was closed behind our back
            self.close()
        self._adopt(fresh)

    def replace_end(self, start: int, checksum: int, data: bytes) -> None:
        """Replace all from the byte `start` on. `checksum` is the CRC-32 of the bytes before it.

        The new end goes to a file of its own first, from which the next run finishes the job after a crash.
        """
        assert self._descriptor is not None
        with open(self._descriptor, "rb", closefd=False) as file:
            file.seek(start)
            old = file.read()
        disk.replace_file(self._next_end, f"{start} {checksum}\n".encode() + data)
        disk.sync_folder(self._path.parent)
        self.truncate(start)
        try:
            self.append(data)
        except OSError:
            self.append(old)  # if that fails too, the new end waits in its file
            self._next_end.unlink()
            raise
        self._next_end.unlink()

    @property
    def _next_end(self) -> Path:
        return self._path.with_name(f"{self._path.name}.usea-end")

    def _finish_the_end(self) -> None:
        """Finish a `replace_end` that a crash cut off. Whatever else the journal holds by now is kept beside it."""
        if not self._next_end.is_file():
            return
        place, _, end = self._next_end.read_bytes().partition(b"\n")
        start, checksum = map(int, place.split())
        data = self.read()
        if zlib.crc32(data[:start]) != checksum:
            kept = self._next_end.replace(self._path.with_name(f"{self._path.name}.{uuid.uuid4().hex[:6]}.bak"))
            message = (
                f"a crash cut off the writing of {self.name}, which has changed since. Its last rows are in {kept}"
            )
            warnings.warn(message, FallbackWarning, stacklevel=2)
            return
        if not data[start:].startswith(end):  # else it was done, and only the removal of the file was lost
            if not end.startswith(data[start:]):
                self.back_up()
            self.truncate(start)
            self.append(end)
        self._next_end.unlink()

    @property
    def _next_version(self) -> Path:
        """Return where the new content waits while the journal is overwritten."""
        return self._path.with_name(f"{self._path.name}.usea-next")

    def _overwrite(self, data: bytes) -> None:
        """Overwrite the file in place. It stays open and locked, so Excel can show it but never take it from us."""
        if not self._is_at_its_path():
            self.close()
            self._adopt(self._open_locked(self._path))
        self.truncate(0)
        self.append(data)
        self._next_version.unlink()

    def _finish_overwriting(self) -> None:
        """Finish an overwrite that a crash cut off. Whatever else the journal holds by now is kept beside it."""
        if self._next_version.is_file():
            data = self._next_version.read_bytes()
            if not data.startswith(self.read()):
                copy = self.back_up()
                message = f"a crash cut off the writing of {self.name}, which is now done. What it held is in {copy}"
                warnings.warn(message, FallbackWarning, stacklevel=2)
            self._overwrite(data)

    def _is_at_its_path(self) -> bool:
        try:
            return self._is_ours() and os.path.samestat(self._stat, self._path.stat())
        except FileNotFoundError:
            return False

    def _adopt(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._stat = os.fstat(descriptor)

    def _is_ours(self) -> bool:
        """Return True if the descriptor is still this file's.

        An objective may have closed it, and its number may since belong to another file.
        """
        try:
            return self._descriptor is not None and os.path.samestat(os.fstat(self._descriptor), self._stat)
        except OSError:
            return False

    def _open_locked(self, path: Path) -> int:
        descriptor = os.open(path, FLAGS, 0o666)
        try:
            if not disk.try_lock(descriptor):
                os.close(descriptor)
                if any(other._path == self._path and other._is_ours() for other in _OPEN):
                    raise ValueError(f"the journal {self.name} is in use in this process; close() its Campaign first")
                raise ValueError(f"the journal {self.name} is in use by another process")
        except OSError as error:
            if not self._warned:
                self._warned = True
                message = f"cannot lock the journal {self.name} ({error.strerror}), so see that only one run uses it"
                warnings.warn(message, FallbackWarning, stacklevel=2)
        return descriptor


def read_whole(file: IO[bytes], name: str) -> bytes:
    """Read a journal of any size. A large file is refused unless it starts like one."""
    status = os.fstat(file.fileno())
    if not stat.S_ISREG(status.st_mode):
        raise ValueError(f"{name} is no ordinary file, so it cannot be a journal")
    file.seek(0)
    if status.st_size > MAX_BYTES:
        if "usea-journal" not in next(decodings(file.read(MAX_BYTES // 4)), ("", ""))[1]:
            raise ValueError(f"{name} is no journal: it has {status.st_size // 10**6:,} MB, and does not start as one")
        file.seek(0)
    return file.read()


def _write_synced(descriptor: int, data: bytes) -> None:
    while data:
        data = data[os.write(descriptor, data) :]
    disk.sync(descriptor)


def _close_in_child() -> None:
    for file in list(_OPEN):
        file.close()


# A forked pool worker would share the lock, and keep it if it outlived a killed run.
_OPEN: "weakref.WeakSet[JournalFile]" = weakref.WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_in_child)
