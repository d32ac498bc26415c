"""The file under a journal: locked against other processes, and synced to disk at every write."""

import contextlib
import errno
import os
import uuid
import warnings
import weakref
from pathlib import Path

from usea.shared.checks import FallbackWarning
from usea.shared.disk import sync

FLAGS = os.O_RDWR | os.O_CREAT | os.O_APPEND | getattr(os, "O_BINARY", 0)


class JournalFile:
    """Open and locked from construction until `close`. The path is fixed now, whatever the working folder becomes."""

    def __init__(self, path: Path) -> None:
        self.name = str(path)  # as it was given, for messages
        self._path = path.expanduser().absolute()
        self._descriptor: int | None = None
        self._warned = False
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._adopt(self._open_locked(self._path))
        except OSError as error:
            raise ValueError(f"cannot open the journal {self.name}: {error.strerror}") from None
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
            file.seek(0)
            return file.read()

    def append(self, data: bytes) -> None:
        """All of the data, or none."""
        assert self._descriptor is not None
        end = os.fstat(self._descriptor).st_size
        try:
            _write_synced(self._descriptor, data)
        except OSError:
            with contextlib.suppress(OSError):
                os.ftruncate(self._descriptor, end)
            raise
        if end == 0:
            _sync_folder(self._path)
        self._stat = os.fstat(self._descriptor)

    def truncate(self, size: int) -> None:
        assert self._descriptor is not None
        os.ftruncate(self._descriptor, size)
        self._stat = os.fstat(self._descriptor)

    def is_intact(self) -> bool:
        """False if the file was deleted, saved over or closed behind our back, so that further lines would be lost."""
        try:
            now = self._path.stat()
        except FileNotFoundError:
            return False
        return self._is_ours() and os.path.samestat(self._stat, now) and now.st_size == self._stat.st_size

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
        """At any moment the path holds either the old content or the new."""
        real = self._path.resolve()
        real.parent.mkdir(parents=True, exist_ok=True)
        temporary = real.with_name(f".{real.name}.{uuid.uuid4().hex[:6]}.tmp")
        fresh = self._open_locked(temporary)
        try:
            _write_synced(fresh, data)
            with contextlib.suppress(OSError):
                temporary.chmod(self._stat.st_mode & 0o777)
            if os.name == "nt":  # which moves no file that is open
                self.close()
                os.close(fresh)
                temporary.replace(real)
                fresh = self._open_locked(real)
            else:
                temporary.replace(real)
        except BaseException:
            with contextlib.suppress(OSError):
                os.close(fresh)
            temporary.unlink(missing_ok=True)
            raise
        _sync_folder(real)
        if self._descriptor != fresh:  # the same number means that the old one was closed behind our back
            self.close()
        self._adopt(fresh)

    def _adopt(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._stat = os.fstat(descriptor)

    def _is_ours(self) -> bool:
        """An objective may have closed the descriptor, whose number may since belong to another file."""
        try:
            return self._descriptor is not None and os.path.samestat(os.fstat(self._descriptor), self._stat)
        except OSError:
            return False

    def _open_locked(self, path: Path) -> int:
        descriptor = os.open(path, FLAGS, 0o666)
        try:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (ImportError, OSError) as error:
            if getattr(error, "errno", None) in (errno.EWOULDBLOCK, errno.EACCES):
                os.close(descriptor)
                raise ValueError(f"the journal {self.name} is in use by another process") from None
            if not self._warned:
                self._warned = True
                cause = getattr(error, "strerror", None) or "this system has no flock"
                message = f"cannot lock the journal {self.name} ({cause}), so see that only one run uses it"
                warnings.warn(message, FallbackWarning, stacklevel=2)
        return descriptor


def _write_synced(descriptor: int, data: bytes) -> None:
    while data:
        data = data[os.write(descriptor, data) :]
    sync(descriptor)


def _sync_folder(path: Path) -> None:
    with contextlib.suppress(OSError):  # not every file system can
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            sync(folder)
        finally:
            os.close(folder)


def _close_in_child() -> None:
    for file in list(_OPEN):
        file.close()


# A forked pool worker would share the lock, and keep it if it outlived a killed run.
_OPEN: "weakref.WeakSet[JournalFile]" = weakref.WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_in_child)
