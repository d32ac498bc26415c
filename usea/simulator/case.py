"""The life of one evaluation in its folder, which is the same under a live driver and in a queue.

A case is *claimed* once its folder exists, *prepared* once that holds its inputs, *started* once a step or a submission
has begun, *ended* once a sure sign says so, and *collected* once the journal has its outcome. Each stage shows on the
disk before the next begins, so any later call goes on from wherever a killed one stood.
"""

import contextlib
import dataclasses
import json
import uuid
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self

from usea.system import process_tree
from usea.system.disk import replace_file

FORMAT = 2
RECEIPT = ".usea.json"
SUBMITTED = ".usea-submitted"  # what the submission printed. In format 1, which had no receipt, it was the only record
SUBMISSION = -1  # in place of a step's number
OUTPUT, ERRORS = "stdout.txt", "stderr.txt"
LOGS = ("*.out", "*.err", "*.log", "*.txt", "*.[oe][0-9]*", SUBMITTED)  # where batch systems put what a job prints
KILLS = (1, 2, 9, 15)  # the signals that end a program from outside: SIGHUP, SIGINT, SIGKILL and SIGTERM


class Exit(NamedTuple):
    """This is how a step ended, as `watcher.py` writes it."""

    code: int
    signal: int  # which reached the watcher, and so the whole job
    seconds: float
    error: str  # why it could not start, or why the driver ended it

    @property
    def was_cut_short(self) -> bool:
        """Return True if a signal ended it. A shell reports that as 128 plus the signal's number."""
        return bool(self.signal) or -self.code in KILLS or self.code - 128 in KILLS


@dataclass
class Receipt:
    """A receipt is what a folder says of itself. Without one it is a folder that a queue of format 1 has prepared."""

    journal: str = ""  # a digest of its path
    point: str = ""  # a digest of the point
    steps: int = 0  # that a live driver runs, and none in a queue
    is_in_place: bool = False  # whether those run in the user's folder, and this one only takes their output
    tries: int = 0  # that came before this one
    is_prepared: bool = True
    worker: int | None = None
    done: str = ""  # the file that a queue's job writes last
    results: list[str] = field(default_factory=list)
    step: int | None = None  # the last one that was started
    mark: str = ""  # by which its processes are found
    before: list[str] = field(default_factory=list)  # what the folder held when it started


class Case:
    def __init__(self, folder: Path, receipt: Receipt) -> None:
        self.folder = folder
        self.receipt = receipt
        self._processes: process_tree.Marked | None = None

    @classmethod
    def read(cls, folder: Path) -> Self:
        try:
            content = json.loads((folder / RECEIPT).read_bytes())
        except FileNotFoundError:
            content = {}
        if (version := content.pop("format", 1)) > FORMAT:
            raise ValueError(f"{folder} is of format {version}, newer than this USEA reads ({FORMAT})")
        return cls(folder, Receipt(**content) if version == FORMAT else Receipt())

    def note(self, **fields: Any) -> None:
        """Change these fields of the receipt, on the disk too."""
        self.receipt, self._processes = dataclasses.replace(self.receipt, **fields), None
        replace_file(self.folder / RECEIPT, json.dumps({"format": FORMAT, **vars(self.receipt)}).encode())

    def renew(self, **fields: Any) -> None:
        """Set the folder aside, and claim an empty one of its name."""
        self.set_aside()
        self.folder.mkdir()
        own = self.receipt
        self.receipt = Receipt(own.journal, own.point, own.steps, own.is_in_place, own.tries, is_prepared=False)
        self.note(**fields)

    def set_aside(self) -> None:
        self.end()
        self.folder.rename(self.folder.with_name(f"{self.folder.name}.old-{uuid.uuid4().hex[:6]}"))

    @property
    def is_queued(self) -> bool:
        return not self.receipt.steps

    def record(self, step: int) -> Path:
        """Return the file in which the watcher says how a step ended. It is empty while the step runs."""
        return self.folder / (".usea-exit-submission" if step == SUBMISSION else f".usea-exit-{step + 1}")

    def streams(self, step: int) -> list[Path]:
        """Return the files of a step's output and error output."""
        prefix = "" if step + 1 == self.receipt.steps else f"step{step + 1}-"
        return [self.folder / f"{prefix}{name}" for name in (OUTPUT, ERRORS)]

    def exit_of(self, step: int) -> Exit | None:
        with contextlib.suppress(OSError, ValueError):
            line, _ = self.record(step).read_text(encoding="utf-8").split("\n")
            code, number, seconds, error = line.split(" ", 3)
            return Exit(int(code), int(number), float(seconds), error)
        return None

    def note_exit(self, step: int, seconds: float, error: str) -> None:
        """Record that the driver has ended a step."""
        with contextlib.suppress(OSError):
            self.record(step).write_text(f"1 0 {seconds} {error}\n", encoding="utf-8")

    @property
    def is_running(self) -> bool:
        """Return True while a step or a submission runs on this machine, whoever has started it."""
        if self.receipt.step is None or self.exit_of(self.receipt.step):
            return False
        self._processes = self._processes or process_tree.Marked(self.receipt.mark)
        return self._processes.is_alive()

    def end(self, grace: float = 0.0) -> None:
        """End a step that an earlier call has left running."""
        if self.is_running:
            process_tree.Marked(self.receipt.mark).end(grace)

    @property
    def is_with_the_queue(self) -> bool:
        """Return True if its job was submitted or may have been, or if its files show that somebody has run it."""
        if not self.is_queued or not self.receipt.is_prepared:
            return False
        if self.receipt.step is None:
            names = [SUBMITTED, self.receipt.done, *self.receipt.results]
            return any((self.folder / name).is_file() for name in names)
        if exit := self.exit_of(SUBMISSION):
            return exit.was_cut_short or not (exit.code or exit.error) or self.has_ended
        return self.is_running or self.record(SUBMISSION).exists()

    @property
    def has_ended(self) -> bool:
        """Return True if the job's last file is there, or if its last step or one that failed has run to its end."""
        if self.is_queued:
            return self.receipt.is_prepared and (self.folder / self.receipt.done).is_file()
        if self.receipt.step is None or not (exit := self.exit_of(self.receipt.step)) or exit.was_cut_short:
            return False
        return bool(exit.code) or (not exit.error and self.receipt.step + 1 == self.receipt.steps)

    @property
    def will_end(self) -> bool:
        """Return True if it ends, or has ended, without anything more being started."""
        is_at_its_last = self.receipt.step == self.receipt.steps - 1 and self.is_running
        return is_at_its_last or self.is_with_the_queue or self.has_ended
