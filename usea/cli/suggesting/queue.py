"""Fill a folder for each suggested point, and collect the results that have appeared in those of earlier calls."""

import argparse
import functools
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from usea.console.shell import say
from usea.driving.evaluate import EvaluationError
from usea.driving.run_state import RunState
from usea.shared.words import counted
from usea.simulator.folders import Folders
from usea.simulator.placeholders import Placeholders
from usea.simulator.program import Program
from usea.simulator.results import SaidToFailError
from usea.system import command_lines
from usea.task.evaluation import Evaluation
from usea.task.outcome import Outcome

SETTLING = 1.0  # seconds for which a result file must stay as it is, unless another file says that its job has ended
SUBMITTED = ".usea-submitted"


class Queue:
    """A point stays pending until its results can be read, or its job is known to have failed."""

    def __init__(self, arguments: argparse.Namespace, program: Program, folders: Folders, state: RunState) -> None:
        self._arguments = arguments
        self._program = program
        self._folders = folders
        self._state = state

    def collect(self) -> None:
        self._program.results.reader.resume([*self._state.evaluations, *self._state.initial])
        ready = [item for item in self._state.pending if self._has_folder(item) and self._has_appeared(item)]
        if not self._arguments.done:
            before = list(map(self._stamps, ready))
            newest = max((time for stamps in before for time, _ in stamps), default=0.0)
            time.sleep(min(max(newest + SETTLING - time.time(), 0), SETTLING))
            ready = [item for item, stamps in zip(ready, before, strict=True) if self._stamps(item) == stamps]
        if results := [(item, outcome) for item in ready if (outcome := self._outcome(item))]:
            self._state.finish(results)
            say(f"Collected {counted(len(results), 'result')}.")

    def prepare(self) -> None:
        """Give each pending point that has none a folder. Then submit those that have not been submitted."""
        fresh = [item for item in self._state.pending if not self._has_folder(item)]
        for item in fresh:
            self._folders.make(item.number, self._filler(item))
            item.outcome.extras[self._program.folder_title] = self._folders.name(item.number)
        self._state.save(fresh)
        for item in self._state.pending if self._arguments.submit else []:
            if not (self._folders.path(item.number) / SUBMITTED).exists() and not self._has_appeared(item):
                self._submit(item)

    def commands(self, item: Evaluation) -> list[str]:
        """Return the study's commands as they are to be run in this point's folder."""
        steps = range(len(self._arguments.steps))
        return [command_lines.join(self._program.command(step, item.x, item.number, item.number)) for step in steps]

    def _submit(self, item: Evaluation) -> None:
        folder = self._folders.path(item.number)
        words = self._program.command(len(self._arguments.steps), item.x, item.number, item.number)
        line = command_lines.for_popen(words, [folder, self._arguments.base])
        with (folder / f"{SUBMITTED}.part").open("w+b") as output:  # no pipe, which a job in the background would hold
            code = subprocess.call(line, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.STDOUT)
        said = (folder / f"{SUBMITTED}.part").read_text(errors="replace").strip()[-500:]
        if code:
            cause = f"--submit ended with exit code {code} in {self._folders.name(item.number)}: {said}"
            raise ValueError(f"{cause}\nThe same command tries again.")
        (folder / SUBMITTED).write_text(said, encoding="utf-8")

    def _outcome(self, item: Evaluation) -> Outcome | None:
        try:
            outcome = self._program.results.read(self._folders.path(item.number), [], item.x, self._filler(item))
        except EvaluationError as error:
            if self._arguments.done or isinstance(error, SaidToFailError):
                return Outcome(note=str(error))
            say(f"Evaluation {item.number} stays pending, since {error}. If it has failed, type failed into its row.")
            return None
        return outcome

    def _filler(self, item: Evaluation) -> Callable[[str], str]:
        fill = Placeholders(self._state.task.space).fill
        return functools.partial(fill, x=item.x, number=item.number, worker=item.number)

    def _has_folder(self, item: Evaluation) -> bool:
        return bool(item.outcome.extras.get(self._program.folder_title)) and self._folders.path(item.number).is_dir()

    def _files(self, item: Evaluation, names: Sequence[str]) -> list[Path]:
        return [self._folders.path(item.number) / self._filler(item)(name) for name in names]

    def _has_appeared(self, item: Evaluation) -> bool:
        names = [self._arguments.done] if self._arguments.done else self._arguments.result
        return all(path.is_file() for path in self._files(item, names))

    def _stamps(self, item: Evaluation) -> list[tuple[float, int]]:
        return [(own.st_mtime, own.st_size) for own in map(Path.stat, self._files(item, self._arguments.result))]
