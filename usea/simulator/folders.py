"""A folder for each evaluation, with its inputs and whatever the program writes."""

import os
import shutil
import stat
import uuid
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path

from usea.system.command_lines import has_folder
from usea.task.evaluation import Evaluation

from .template import Template

OUTPUT, ERRORS = "stdout.txt", "stderr.txt"


class Folders:
    """This makes and prunes the evaluations' folders.

    `base` is the folder from which the command's relative paths are meant.
    """

    def __init__(
        self, root: Path, templates: Sequence[Template], copies: Sequence[Path], results: Sequence[str], base: Path
    ) -> None:
        self._shown = root  # as it was given, for the journal
        self._root = root.absolute()
        self._base = base
        self._results = results
        self._removed: set[int] = set()
        self._copies = [Path(os.path.abspath(path)) for path in copies]
        for path, given in zip(self._copies, copies, strict=True):
            if not path.exists():
                raise ValueError(f"--copy {given}: there is no such file or folder")
            if Path(os.path.abspath(self._root)).is_relative_to(path):
                raise ValueError(
                    f"--copy {given} holds the evaluations' folder {root}, and would be copied into itself"
                )
        self._templates = {self.place(template): template for template in templates}
        names = [*(path.name for path in self._copies), OUTPUT, ERRORS]
        if len(self._templates) < len(templates) or len(set(names)) < len(names):
            raise ValueError("two templates, or two things to copy, would have the same name in an evaluation's folder")
        try:
            self._root.mkdir(parents=True, exist_ok=True)
            probe = self._root / f".{uuid.uuid4().hex}"
            probe.mkdir()
            probe.rmdir()
        except OSError as error:
            raise ValueError(f"cannot make folders in {root}: {error.strerror}") from None

    def name(self, number: int) -> str:
        return str(self._shown / f"{number:04}")

    def path(self, number: int) -> Path:
        return self._root / f"{number:04}"

    def numbers(self) -> list[int]:
        """Return the numbers of the evaluations that have a folder."""
        return sorted(int(path.name) for path in self._root.iterdir() if path.name.isascii() and path.name.isdigit())

    def make(self, number: int, fill: Callable[[str], str]) -> Path:
        """Make an evaluation's folder. One that a killed run or another journal has left is moved aside."""
        folder = self.path(number)
        if folder.exists():
            folder.rename(folder.with_name(f"{folder.name}.old-{uuid.uuid4().hex[:6]}"))
        folder.mkdir(parents=True)
        for path in self._copies:
            if path.is_dir():
                shutil.copytree(path, folder / path.name)
            else:
                shutil.copy2(path, folder)
        for path in folder.rglob("*"):  # the originals may be read-only
            path.chmod(path.stat().st_mode | stat.S_IWUSR)
        for place, template in self._templates.items():
            (folder / place).write_bytes(template.encode(fill(template.text)))
            (folder / place).chmod(template.source.stat().st_mode | stat.S_IWUSR)
        for result in (name for name in self._results if Path(name) not in self._templates):
            (folder / fill(result)).unlink(missing_ok=True)  # a copied one must not pass for this evaluation's
        return folder

    def prune(self, evaluations: Iterable[Evaluation], keep: Collection[int]) -> None:
        """Remove the folders of evaluations that worked, but for those with the numbers to `keep`."""
        for item in evaluations:
            due = item.outcome.ok and item.number not in keep and item.number not in self._removed
            if due and self.name(item.number) in item.outcome.extras.values():
                shutil.rmtree(self.path(item.number), ignore_errors=True)
                self._removed.add(item.number)

    def relocated(self, word: str, folder: Path, is_program: bool = False) -> str:
        """Return a word of the command, as it must be inside that folder to mean the same file.

        A file that an earlier step has left in the folder goes before one of that name outside.
        """
        option, equals, value = word.partition("=")
        if equals and not is_program and not os.path.exists(self._base / word):
            return f"{option}={self.relocated(value, folder)}"
        if not word or word == "." or (is_program and not has_folder(word)) or word in self._results:
            return word
        path = Path(os.path.abspath(self._base / word))
        if (inside := self._inside(path, Path(word))) is not None:
            return f"./{inside}" if is_program else str(inside)
        is_made = os.path.exists(folder / word) and Path(os.path.abspath(folder / word)).is_relative_to(folder)
        return str(self._base / word) if os.path.exists(path) and not is_made else word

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
