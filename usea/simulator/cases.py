"""Find the folders of a study's evaluations, and claim new ones. No folder is ever taken from another study."""

import contextlib
import itertools
import os
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from usea.journal import digest, mark, output_title
from usea.space.box import Space
from usea.task.evaluation import Evaluation

from .case import Case, Receipt
from .reading.reader import FOLDER


class Cases:
    """The folders lie in `root`, and the journal's column `folder` names them.

    Without a root the program runs in place. A hidden folder then takes its output, until that is collected.
    """

    def __init__(self, root: Path | None, journal: Path | None, space: Space) -> None:
        self._space = space
        self._title = output_title(FOLDER, space.names)
        self._journal = Path(os.path.realpath(journal.expanduser())) if journal else None
        self._owner = digest(os.fsencode(self._journal)) if self._journal else os.urandom(5).hex()
        self._removed: set[int] = set()
        if self._journal:
            self._hidden = self._journal.with_name(f".{self._journal.name}.running")
        else:
            self._hidden = Path(tempfile.gettempdir(), f"usea-{self._owner}")
        # A relative name is kept only where it can be found again from the journal.
        is_traceable = not self._journal or self._journal.is_relative_to(os.path.realpath(os.curdir))
        self._root = root if root is None or is_traceable else root.absolute()
        if root:
            try:
                tempfile.TemporaryFile(dir=next(filter(Path.exists, [root, *root.absolute().parents]))).close()
            except OSError as error:
                raise ValueError(f"cannot make folders in {root}: {error.strerror}") from None

    def name(self, item: Evaluation) -> str:
        return item.outcome.extras.get(self._title, "")

    def claim(self, item: Evaluation, steps: int) -> Case:
        """Make an evaluation's folder. It is named by its number, with a suffix if that name is taken."""
        root = self._root or self._hidden
        root.mkdir(mode=0o777 if self._root else 0o700, parents=True, exist_ok=True)
        for folder in _names(root, item.number):
            with contextlib.suppress(FileExistsError):
                folder.mkdir()
                break
        receipt = Receipt(self._owner, mark(self._space, item.x), steps, self._root is None, is_prepared=False)
        case = Case(folder.absolute(), receipt)
        case.note()
        item.outcome.extras.pop(self._title, None)
        item.outcome.extras.update({self._title: str(folder)} if self._root else {})
        return case

    def find(self, item: Evaluation) -> Case | None:
        """Return the case that an evaluation has, from whichever working folder it was made."""
        cases = [Case.read(folder) for folder in self._places(item) if folder.is_dir()]
        ours = [case for case in cases if self.name(item) and case.receipt.journal == self._owner]
        moved = [case for case in cases if case.receipt.point == mark(self._space, item.x)]  # with its journal
        older = [case for case in cases if self.name(item) and not case.receipt.journal]
        return next(iter(ours or moved or older), None)

    def check_not_lost(self, item: Evaluation) -> None:
        """Raise `ValueError` if not only this evaluation's folder is gone, but all the others too."""
        if self.name(item) and not any(folder.parent.is_dir() for folder in self._places(item)[:-1]):
            raise ValueError(
                f"evaluation {item.number} may have finished in {self.name(item)}, which cannot be found. Name the "
                "folder that holds it with --workdir, or empty that cell of the journal to have it run again"
            )

    def prune(self, evaluations: Iterable[Evaluation], keep: Collection[int]) -> None:
        """Remove the folders of evaluations that worked, but for those with the numbers to `keep`."""
        for item in evaluations:
            if item.outcome.ok and not item.version and item.number not in keep and item.number not in self._removed:
                self._removed.add(item.number)
                if (case := self.find(item)) and case.receipt.journal:
                    shutil.rmtree(case.folder, ignore_errors=True)

    def clear_hidden(self, keep: Collection[Path]) -> None:
        """Remove the hidden folders but those to `keep`."""
        for folder in self._hidden.glob("*"):
            if folder not in keep:
                shutil.rmtree(folder, ignore_errors=True)
        with contextlib.suppress(OSError):
            self._hidden.rmdir()

    def _places(self, item: Evaluation) -> list[Path]:
        """Return where an evaluation's folder may be. The last place is in today's root, in case it was moved there."""
        if not (name := self.name(item)):
            return list(itertools.takewhile(Path.exists, _names(self._hidden, item.number)))
        homes = [*(self._journal.parents if self._journal else []), Path.cwd()]
        return [*(home / name for home in homes), (self._root or self._hidden).absolute() / Path(name).name]


def _names(root: Path, number: int) -> Iterator[Path]:
    yield root / f"{number:04}"
    yield from (root / f"{number:04}-{count}" for count in itertools.count(2))
