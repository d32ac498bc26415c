"""Measure, digest and link files and folders."""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

LARGEST_READ = 1 << 28  # bytes. Of a larger file, the size and the time of change stand for the content
Stamp = dict[str, tuple[int, int]]  # the size and the time of change of each file


def files_in(path: Path) -> Iterator[Path]:
    """Yield a folder's files at any depth, in order and without Python's caches, or else the file itself."""
    if path.is_file():
        yield path
    for folder, folders, names in os.walk(path):
        folders[:] = sorted(name for name in folders if name != "__pycache__")
        yield from filter(Path.is_file, (Path(folder, name) for name in sorted(names)))


def stamp(path: Path, counts: Callable[[Path], bool] = bool) -> Stamp:
    """Return something cheap that changes whenever a file that `counts` is written to."""
    details = {file.relative_to(path).as_posix(): file.stat() for file in files_in(path) if counts(file)}
    return {name: (own.st_size, own.st_mtime_ns) for name, own in details.items()}


def file_digest(path: Path, counts: Callable[[Path], bool] = bool) -> str:
    """Return a digest of what a file or a folder holds."""
    whole = hashlib.sha256()
    for name, (size, changed) in stamp(path, counts).items():
        whole.update(f"{name} {size} {changed * (size > LARGEST_READ)}".encode(errors="replace"))
        if size <= LARGEST_READ:
            with (path / name).open("rb") as file:
                whole.update(hashlib.file_digest(file, "sha256").digest())
    return whole.hexdigest()[:10]


def link(source: Path, target: Path) -> None:
    """Give a file or a folder a second name. Windows lets only some users make symbolic links, so it gets others."""
    if sys.platform == "win32":
        import _winapi

        (_winapi.CreateJunction if source.is_dir() else os.link)(str(source), str(target))
    else:
        target.symlink_to(source)
