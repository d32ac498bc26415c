"""The output folder: finished runs, failed ones and files that were set aside.

Nothing in it is an index, so two sweeps can share it and copies of it merge.
"""

import contextlib
import json
import os
import re
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from usea.shared.errors import UserError
from usea.system.disk import write_atomically

from . import libraries, trace
from .own_problems import shown_label
from .spec import Record, RunSpec

TRACE_NAME = re.compile(r".+-\d+d-seed\d+-[0-9a-f]{16}\.parquet")
ABANDONED_AFTER = 3600  # seconds, after which a temporary file can only be a killed sweep's
CURRENT_FORMAT = 2
NAMES_FORMAT = 1


@dataclass(frozen=True)
class Store:
    root: Path
    say: Callable[[str], None]

    @property
    def runs(self) -> Path:
        return self.root / "runs"

    def check_writable(self) -> None:
        probe = self.runs / f".{uuid.uuid4().hex}.tmp"
        try:
            self.runs.mkdir(parents=True, exist_ok=True)
            probe.touch()
            probe.unlink()
        except OSError as error:
            raise UserError(f"cannot write to output={self.root}: {error.strerror}. Choose another folder.") from None

    def files(self) -> Iterator[Path]:
        for folder, subfolders, names in os.walk(self.runs):
            subfolders.sort()
            yield from (Path(folder, name) for name in sorted(names) if not name.startswith("."))

    def finished(self, plan: Iterable[RunSpec], repair: bool) -> dict[str, Record]:
        """The plan's runs that are stored whole. Damaged files are named and, with `repair`, set aside."""
        wanted = {str(self.runs / spec.name): spec.id for spec in plan}
        records = {}
        damaged = []
        for path in self.files():
            expected = wanted.get(str(path))
            if expected is None and TRACE_NAME.fullmatch(path.name):
                continue  # another sweep's run: opening all of them would make small sweeps slow in a large store
            try:
                record = trace.read(path)[0]
            except FileNotFoundError:
                continue
            except trace.DamagedError as error:
                damaged.append((path, str(error)))
                continue
            if record.id == expected and (edited := libraries.edited_file(record.libraries)):
                damaged.append((path, f"it imported {edited}, which has changed since"))
            elif record.id == expected:
                records[record.id] = record
            elif expected:
                damaged.append((path, "the trace of another run"))
        for path, reason in damaged:  # only now: a newer format, met anywhere above, must leave all as it is
            self.say(f"{path}: {reason}; " + (f"moved to {self.set_aside(path)}" if repair else "would be set aside"))
        return records

    def lookup(self, spec: RunSpec) -> bytes | None:
        """The run's trace, if another sweep has stored it since the plan was made."""
        with contextlib.suppress(OSError, trace.DamagedError):
            data = (self.runs / spec.name).read_bytes()
            if trace.read(data)[0].id == spec.id:
                return data
        return None

    def set_aside(self, path: Path) -> Path:
        destination = self.root / "set_aside" / f"{path.relative_to(self.runs)}.{uuid.uuid4().hex[:6]}"
        try:
            destination.parent.mkdir(parents=True, exist_ok=True)
            path.rename(destination)
        except FileNotFoundError:
            pass  # another sweep was quicker
        except OSError as error:
            raise UserError(f"cannot set the damaged file {path} aside: {error.strerror}") from None
        return destination

    def remove_abandoned(self) -> None:
        for path in self.runs.glob("*/.*.tmp"):
            with contextlib.suppress(OSError):
                if time.time() - path.stat().st_mtime > ABANDONED_AFTER:
                    path.unlink()

    def save(self, spec: RunSpec, data: bytes) -> None:
        write_atomically(self.runs / spec.name, data)
        for path in self._failure_paths(spec):
            path.unlink(missing_ok=True)

    def save_failure(self, spec: RunSpec, details: str, partial: bytes | None) -> Path:
        report, evaluations = self._failure_paths(spec)
        write_atomically(report, f"{spec}\n\n{details}\n".encode(errors="replace"))
        no_rows = np.empty((0, spec.dim + trace.EXTRA_COLUMNS))
        write_atomically(evaluations, partial or trace.encode(spec, no_rows, 0.0, {}, status="failed"))
        return report

    def _failure_paths(self, spec: RunSpec) -> tuple[Path, Path]:
        path = self.root / "failed" / spec.name
        return path.with_suffix(".txt"), path

    def current(self) -> dict[str, dict[str, Any]]:
        """Return the variant that the last sweep used under each label, and when each algorithm was last `swept`.

        It is only a hint: without it, the time of the runs decides.
        """
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            stored = json.loads((self.root / "current.json").read_bytes())
            problems = {shown_label(label, version): version for label, version in dict(stored["problem"]).items()}
            swept = {label: float(moment) for label, moment in dict(stored.get("swept", {})).items()}
            return {"algorithm": dict(stored["algorithm"]), "problem": problems, "swept": swept}
        return {"algorithm": {}, "problem": {}, "swept": {}}

    def mark_current(self, plan: Iterable[RunSpec]) -> None:
        current, now = self.current(), time.time()
        for spec in plan:
            current["algorithm"][spec.algorithm.label] = spec.algorithm.id
            current["swept"][spec.algorithm.label] = now
            current["problem"][shown_label(spec.problem.label, spec.problem.id)] = spec.problem.id
        write_atomically(self.root / "current.json", json.dumps({"format": CURRENT_FORMAT} | current).encode())

    def display_names(self) -> dict[str, str]:
        """By label, for the algorithms whose configs set one."""
        path = self.root / "names.json"
        if not path.exists():
            return {}
        try:
            stored = json.loads(path.read_bytes())
            trace.check_format(path, "list of names", stored["format"], NAMES_FORMAT)
            return {label: str(name) for label, name in dict(stored["algorithm"]).items()}
        except (OSError, ValueError, KeyError, TypeError):
            self.say(f"{path} is damaged, so labels stand for its names. A sweep writes it anew.")
            return {}

    def save_display_names(self, plan: Iterable[RunSpec]) -> None:
        before = self.display_names()
        names = before | {spec.algorithm.label: spec.algorithm.display_name for spec in plan}
        names = {label: name for label, name in names.items() if name}
        if names != before:
            content = {"format": NAMES_FORMAT, "algorithm": names}
            write_atomically(self.root / "names.json", json.dumps(content, indent=1).encode())
