"""Fill an evaluation's folder with its inputs, so that its programs write to no file of the user's or of another."""

import contextlib
import os
import shutil
import stat
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

from usea.shared.checks import InputWarning
from usea.system.command_lines import has_folder
from usea.system.files import link, stamp

from .case import ERRORS, OUTPUT
from .given import Given, is_program, is_script, weight
from .template import Template


class Folders:
    """A folder gets the filled templates and the `copies`. What else it needs of `base`, it gets on loan.

    `base` is the folder from which the command's relative paths are meant. `ends` are the files that a job must write.
    """

    def __init__(
        self, templates: Sequence[Template], copies: Sequence[Path], ends: Sequence[str], base: Path, given: Given
    ) -> None:
        self._base = base
        self._ends = ends
        self._given = given
        self._copies = [Path(os.path.abspath(path)) for path in copies]
        self._templates = {self.place(template): template for template in templates}
        self._loans: dict[Path, bool] = {}  # that every folder gets, and whether each is small enough for a copy
        names = [*(path.name for path in self._copies), OUTPUT, ERRORS]
        if len(self._templates) < len(templates) or len(set(names)) < len(names):
            raise ValueError("two templates, or two things to copy, would have the same name in an evaluation's folder")

    def lend_everything(self, root: Path) -> list[Path]:
        """Have each folder stand in for the base, for a program that expects to run there.

        Return the files that all evaluations share, since they are too large to copy.
        """
        entries = (path for path in self._base.iterdir() if path.name not in (OUTPUT, ERRORS) and path.exists())
        entries = (path for path in entries if self._given.is_users(path) and path not in root.absolute().parents)
        weights = {path: weight(path) for path in entries if os.access(path, os.R_OK)}
        total = 0.0
        for path in sorted(weights, key=weights.__getitem__):
            total += weights[path]
            self._loans[path] = total <= 1 and (path.is_file() or path.is_dir())
        return [path for path, is_copied in self._loans.items() if path.is_file() and not is_copied]

    def fill(self, folder: Path, fill: Callable[[str], str]) -> None:
        for path in self._copies:
            _copy(path, folder / path.name)
        for path, is_copied in self._loans.items():
            with contextlib.suppress(FileNotFoundError):  # it is no longer in the base
                (_copy if is_copied else _link)(path, folder / path.name)
        for place, template in self._templates.items():
            (folder / place).write_bytes(template.encode(fill(template.text)))
            (folder / place).chmod(template.source.stat().st_mode | stat.S_IWUSR)
        for name in (name for name in self._ends if Path(name) not in self._templates):
            (folder / fill(name)).unlink(missing_ok=True)  # a copied one must not pass for this evaluation's

    def is_input(self, name: str) -> bool:
        return Path(name) in self._templates or any(name == path.name for path in self._copies)

    def take_back(self, folder: Path) -> None:
        """Remove what a folder had on loan, unless its programs have changed it."""
        named = (path for path in self._given.steps_naming if path.parent == self._base and path.name != "..")
        for path in {*self._loans, *named}:
            own = folder / path.name
            with contextlib.suppress(OSError, ValueError):
                if self._loans.get(path) is False:
                    own.unlink()
                elif not self.is_input(path.name) and own.exists() and stamp(own) == stamp(path):
                    shutil.rmtree(own) if own.is_dir() else own.unlink()

    def relocated(self, word: str, folder: Path, fill: Callable[[str], str], is_first: bool = False) -> str:
        """Return a word of the command, as it must be inside that folder to mean the same file.

        A file that an earlier step has left in the folder goes before one of that name in the base. Of that one the
        folder gets a copy, since it may be an output that is left over from a run by hand. A program stays in its
        place, as it may need the files beside it.
        """
        option, equals, value = word.partition("=")
        if equals and not is_first and not os.path.exists(self._base / word):
            return f"{option}={self.relocated(value, folder, fill)}"
        ends = [folder / fill(name) for name in self._ends]
        if not word or word == "." or (is_first and not has_folder(word)) or folder / word in ends:
            return word
        path, own = Path(os.path.abspath(self._base / word)), Path(os.path.abspath(folder / word))
        if (inside := self._inside(path, Path(word))) is not None:
            return f"./{inside}" if is_first else str(inside)
        if not os.path.exists(path):
            return word
        if own.is_relative_to(folder) and own.exists():
            return str(path) if is_program(path) and stamp(own) == stamp(path) else word
        if is_first or not own.is_relative_to(folder) or not self._may_be_written(path):
            return str(self._base / word)
        _copy(path, own)
        for end in (end for end in ends if end.is_relative_to(own)):
            end.unlink(missing_ok=True)
        return word

    def _may_be_written(self, path: Path) -> bool:
        """Return True for what a step may have made: a small file or folder, or a file that a later step takes."""
        if is_script(path):
            return False
        if path.is_file() and self._given.steps_naming[path] > 1:
            return True
        return (path.is_file() or path.is_dir()) and not is_program(path) and weight(path) <= 1

    def _inside(self, path: Path, word: Path) -> Path | None:
        """Return where an evaluation's folder has its own version of a file."""
        for place, template in self._templates.items():
            if word == place or path == Path(os.path.abspath(template.source)):
                return place
        for copy in self._copies:
            if path.is_relative_to(copy):
                return path.relative_to(copy.parent)
        return word if word.parts[:1] in [(copy.name,) for copy in self._copies] else None

    def place(self, template: Template) -> Path:
        """Return a template's path in an evaluation's folder: at the top, unless it lies in a folder that is copied."""
        source = Path(os.path.abspath(template.source))
        for copy in self._copies:
            if source != copy and source.is_relative_to(copy):
                return source.relative_to(copy.parent).with_name(template.name)
        return Path(template.name)


def _copy(source: Path, target: Path) -> None:
    """Copy a file or a folder. The copy can be written to, even if the original cannot."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_dir():
        shutil.copytree(source, target, ignore_dangling_symlinks=True, dirs_exist_ok=True)
    else:
        shutil.copy2(source, target)
    for path in [target, *target.rglob("*")]:
        path.chmod(path.stat().st_mode | stat.S_IWUSR)


def _link(source: Path, target: Path) -> None:
    try:
        link(source, target)
    except OSError as error:  # as on a share or a stick that has no links. Most programs do not need what is left out
        message = f"the evaluations' folders lack {source.name}, which is too large to copy and cannot be linked"
        warnings.warn(f"{message} ({error.strerror}). Give the program its full path", InputWarning, stacklevel=1)
