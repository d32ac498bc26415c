"""What an evaluation's folder says of itself, so that a run whose driver was killed can collect its result."""

import contextlib
import json
import os
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import psutil

from usea.system import command_lines

FILE, EXIT_CODE = ".usea.json", ".usea-exit"
POLL = 0.2  # seconds
# Only a parent learns a program's exit code, so a shell stays behind to write it down. It passes the words on
# untouched, and outlasts a request to end, as the program may.
WATCHER = f'trap : TERM HUP; "$@"; code=$?; echo $code > {EXIT_CODE}; exit $code'


class Receipt:
    """`study` identifies the journal and its problem. The point is stored by names and labels."""

    def __init__(self, folder: Path, study: str, point: dict[str, Any]) -> None:
        self._folder = folder
        self.study = study
        self.point = point
        self._process: list[float] = []  # the number and the time of birth of the last step's

    @classmethod
    def read(cls, folder: Path) -> "Receipt | None":
        """Return the folder's receipt, which it has once its last step has started."""
        try:
            content = json.loads((folder / FILE).read_bytes())
            receipt = cls(folder, content["study"], content["point"])
            receipt._process = list(map(float, content["process"]))
        except (OSError, ValueError, KeyError, TypeError):
            return None
        return receipt

    def watched(self, line: Sequence[str] | str, folder: Path) -> Sequence[str] | str:
        """Return the command that runs this one and writes its exit code. On Windows only the driver does that."""
        if sys.platform == "win32" or not command_lines.find_program(line[0], [folder]):
            return line
        return ["/bin/sh", "-c", WATCHER, "usea", *line]

    def note_process(self, pid: int) -> None:
        with contextlib.suppress(psutil.Error):
            self._process = [pid, psutil.Process(pid).create_time()]
        content = {"study": self.study, "point": self.point, "process": self._process}
        with contextlib.suppress(OSError):
            (self._folder / FILE).write_text(json.dumps(content))

    def note_exit(self, code: int) -> None:
        with contextlib.suppress(OSError):
            (self._folder / EXIT_CODE).write_text(f"{code}\n")

    @property
    def has_succeeded(self) -> bool:
        with contextlib.suppress(OSError):
            return (self._folder / EXIT_CODE).read_bytes().strip() == b"0"
        return False

    @property
    def is_running(self) -> bool:
        if not self._process or os.path.exists(self._folder / EXIT_CODE):
            return False
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(int(self._process[0]))
            return abs(process.create_time() - self._process[1]) < 2 and process.status() != psutil.STATUS_ZOMBIE
        return False

    def wait(self, goes_on: Any) -> None:
        """Wait for the program to end, for as long as `goes_on()` is true."""
        while self.is_running and goes_on():
            time.sleep(POLL)
