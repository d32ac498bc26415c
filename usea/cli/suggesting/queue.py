"""Fill a folder for each suggested point, and hand it to a queue."""

import argparse
from collections.abc import Sequence

from usea.console.shell import say
from usea.simulator.case import SUBMISSION, SUBMITTED, Case
from usea.simulator.jobs import Jobs
from usea.simulator.program import Program
from usea.system import command_lines
from usea.task.evaluation import Evaluation


class Queue:
    """A job's `{worker}` is its evaluation's number, since any two may run at once."""

    def __init__(self, arguments: argparse.Namespace, program: Program, jobs: Jobs) -> None:
        self._done = arguments.done
        self._submission = arguments.submit and command_lines.words_of(arguments.submit, "--submit")
        self._program = program
        self._jobs = jobs

    def await_submissions(self) -> None:
        """Wait for any submission that a killed call has left running."""
        for number, case in self._program.cases.items():
            if case.is_queued and case.is_running:
                say(f"Evaluation {number} is still being submitted by the last call, so USEA waits for that.")
        cases = self._program.cases.values()
        self._program.processes.wait_while(lambda: any(case.is_queued and case.is_running for case in cases))

    def hand_out(self, items: list[Evaluation]) -> None:
        """Give each of these points a prepared folder. Then submit those that the queue does not have."""
        cases = [self._jobs.begin(item, is_by_hand=not self._submission) for item in items]
        for item, case in zip(items, cases, strict=True):
            if not case.receipt.is_prepared:
                self._program.prepare(case, item.x, item.number, item.number, self._done)
            self.commands(item)  # which lends the folder the files that they name
        for item, case in zip(items, cases, strict=True) if self._submission else []:
            if not case.will_end:
                self._submit(item, case)
            elif case.receipt.step == SUBMISSION and not case.has_ended and _is_unsure(case):
                say(
                    f"The submission of {self._jobs.name(item)} was cut off. If the queue lacks it, delete that folder."
                )

    def has(self, item: Evaluation) -> bool:
        return item.number in self._program.cases

    def commands(self, item: Evaluation) -> list[str]:
        """Return the study's commands as they are to be run in this point's folder."""
        return [command_lines.join(self._words(words, item)) for words in self._program.call.steps]

    def _words(self, given: Sequence[str], item: Evaluation) -> list[str]:
        return self._program.command(given, item.x, item.number, item.number)

    def _submit(self, item: Evaluation, case: Case) -> None:
        self._program.processes.submit(case, self._words(self._submission, item))
        exit = case.exit_of(SUBMISSION)
        if exit and not case.is_with_the_queue:
            said = exit.error or (case.folder / SUBMITTED).read_text(errors="replace").strip()[-500:]
            cause = f"--submit ended with exit code {exit.code or 1} in {self._jobs.name(item)}: {said}"
            raise ValueError(f"{cause}\nThe same command tries again.")


def _is_unsure(case: Case) -> bool:
    return (exit := case.exit_of(SUBMISSION)) is None or exit.was_cut_short
