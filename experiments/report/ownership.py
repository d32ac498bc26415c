"""The list of the files that reports wrote into a folder, so that a new report removes those and never a user's."""

from collections.abc import Callable
from pathlib import Path

from usea.system.disk import write_atomically

LIST = ".usea-report-files"  # one name a line, relative to the folder


class Ownership:
    """A context that saves the list when it ends, even after an error."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        listing = folder / LIST
        names = listing.read_text(encoding="utf-8", errors="replace").splitlines() if listing.exists() else []
        self._files = {folder / name for name in names if not Path(name).is_absolute() and ".." not in Path(name).parts}

    def __enter__(self) -> "Ownership":
        return self

    def __exit__(self, *_: object) -> None:
        names = sorted(path.relative_to(self.folder).as_posix() for path in self._files if path.is_file())
        if names:
            write_atomically(self.folder / LIST, "".join(f"{name}\n" for name in names).encode())

    def add(self, *paths: Path) -> None:
        self._files.update(paths)

    def remove(self, chosen: Callable[[Path], bool]) -> None:
        for path in [path for path in self._files if chosen(path) and path.is_file()]:
            path.unlink()
            self._files.remove(path)
