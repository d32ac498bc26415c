"""The user's files on which a program's results depend: those that are copied, and those that its commands name."""

import collections
import os
import re
from collections.abc import Sequence
from pathlib import Path

from usea.journal import Digests
from usea.system import command_lines
from usea.system.files import file_digest, files_in, stamp

SCRIPTS = {".py", ".sh", ".r", ".m", ".jl", ".pl", ".rb", ".js", ".jar", ".tcl", ".lua", ".ps1", ".bat", ".cmd", ".vbs"}
BINARIES = (b"\x7fELF", b"MZ\x90\x00", b"\xcf\xfa\xed\xfe")  # how a compiled program starts on each system
SIDE_FILE = re.compile(r"\.?(.+)\.(?:\w{6}\.(?:bak|tmp)|usea-\w+|running)")  # of the journal with that name
LITTER = re.compile(r"~\$.*|\.~lock\..*|\.#.*|.*~|\..*\.sw[a-p]|\.DS_Store|Thumbs\.db")
MOST_BYTES, MOST_FILES = 20 * 10**6, 200  # of what is copied for each evaluation without being asked for


def is_script(path: Path) -> bool:
    return path.is_file() and (path.suffix.lower() in SCRIPTS or _start(path).startswith(b"#!"))


def is_program(path: Path) -> bool:
    return is_script(path) or (path.is_file() and _start(path).startswith(BINARIES))


def weight(path: Path) -> float:
    """Return a file's or a folder's size as a share of what is copied unasked. Beyond 1 it is not counted on."""
    size = count = 0
    for file in files_in(path):
        size, count = size + file.stat().st_size, count + 1
        if size > MOST_BYTES or count > MOST_FILES:
            break
    return max(size / MOST_BYTES, count / MOST_FILES)


def _start(path: Path) -> bytes:
    if not os.access(path, os.R_OK):
        return b""
    with path.open("rb") as file:
        return file.read(4)


class Given:
    """This takes digests of those files for the journal, and notices if one changes while the study runs.

    `own` are the journal and the evaluations' folder, which are never among them.
    """

    def __init__(
        self, commands: Sequence[Sequence[str]], base: Path, copies: Sequence[Path], own: Sequence[Path]
    ) -> None:
        self._base = base
        self._own = [os.path.abspath(path) for path in own]
        self._files = {path.name: path for path in (Path(os.path.abspath(path)) for path in copies)}
        self._copies = set(self._files)
        self._relative: set[str] = set()
        self.steps_naming: collections.Counter[Path] = collections.Counter()
        for program, *words in commands:
            if found := command_lines.find_program(program, [base]):
                self._files.setdefault(Path(program).name, Path(found))
            named = {own for word in [program, *words] for own in (word, word.partition("=")[2]) if own}
            self.steps_naming.update({base / word for word in named})
            for word in (word for word in named - {program} if self._is_input(base / word)):
                name = Path(word).name if os.path.isabs(word) else Path(word).as_posix()
                self._files.setdefault(name, base / word)
                self._relative |= set() if os.path.isabs(word) else {name}
        self._watched: dict[str, tuple[Path, object]] = {}

    def digests(self, only_fixed: bool, has_folders: bool) -> Digests:
        """Return a digest of each file, or only of those that no evaluation can write to."""
        names = self._fixed(has_folders) if only_fixed else self._files
        return {name: file_digest(self._files[name], self.is_users) for name in names}

    def watch(self, has_folders: bool, shared: Sequence[Path] = ()) -> None:
        """From now on, notice changes to the files that no evaluation should write to, and to these `shared` ones."""
        paths = {name: self._files[name] for name in self._fixed(has_folders)} | {path.name: path for path in shared}
        self._watched = {name: (path, stamp(path, self.is_users)) for name, path in paths.items()}

    def changed(self) -> list[str]:
        return [name for name, (path, before) in self._watched.items() if stamp(path, self.is_users) != before]

    def is_users(self, path: Path) -> bool:
        """Return False for the evaluations' folders, the journal and its side files, and what editors leave behind."""
        full = Path(os.path.abspath(path))
        stem = side[1] if (side := SIDE_FILE.fullmatch(full.name)) else full.name
        return not (LITTER.fullmatch(full.name) or any((full.parent / stem).is_relative_to(own) for own in self._own))

    def _fixed(self, has_folders: bool) -> list[str]:
        is_lent = self._relative if has_folders else set()
        return [name for name, path in self._files.items() if name in self._copies | is_lent or is_program(path)]

    def _is_input(self, path: Path) -> bool:
        if not os.path.exists(path) or not self.is_users(path):
            return False
        is_inside = self._base in Path(os.path.abspath(path)).parents
        return path.is_file() or (is_inside and path.is_dir() and weight(path) <= 1)
