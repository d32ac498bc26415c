"""What identifies a run, and what is known of a finished one."""

import hashlib
import json
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from usea.system.disk import DEVICE


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def run_id(algorithm_id: str, problem_id: str, dim: int, budget: int, seed: int) -> str:
    return digest([algorithm_id, problem_id, dim, budget, seed])


def slug(label: str) -> str:
    """A label as part of a file name. Two labels may share one, so file names also carry a digest."""
    name = re.sub(r"[^A-Za-z0-9=.+_-]+", "_", label).strip("._")[:80] or "unnamed"
    return f"x_{name}" if DEVICE.fullmatch(name) else name  # on every system, so that a store can be copied to Windows


@dataclass(frozen=True)
class Component:
    """An algorithm or a problem: its label, its resolved settings and, for a user's own, a digest of its code."""

    label: str
    settings: dict[str, Any]
    code: str = ""
    display_name: str = ""  # for reports. It is no part of the identity, so a new name keeps the runs.
    file: str = ""  # of its config, for messages

    @cached_property
    def id(self) -> str:
        return digest([self.label, _canonical(self.settings), self.code])


def member_of(suite: dict[str, Any], name: Any) -> dict[str, Any]:
    """Return the settings of one problem of a suite, whose `_version_` may give each problem its own, by name."""
    member = suite | {"name": name}
    if isinstance(versions := member.get("_version_"), dict):
        del member["_version_"]
        if name in versions:
            member["_version_"] = versions[name]
    return member


def _canonical(value: Any) -> Any:
    """1 and 1.0 are one setting."""
    if isinstance(value, dict):
        return {str(key): _canonical(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_canonical(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


@dataclass(frozen=True, slots=True)
class RunSpec:
    algorithm: Component
    problem: Component
    dim: int
    budget: int
    seed: int

    @property
    def id(self) -> str:
        return run_id(self.algorithm.id, self.problem.id, self.dim, self.budget, self.seed)

    @property
    def name(self) -> str:
        """The trace's path under `runs/`."""
        return f"{slug(self.algorithm.label)}/{slug(self.problem.label)}-{self.dim}d-seed{self.seed}-{self.id}.parquet"

    def __str__(self) -> str:
        return f"{self.algorithm.label} on {self.problem.label}, n = {self.dim}, seed {self.seed}"


class Record(NamedTuple):
    """A run, without its evaluations. `best` is infinite if none had a finite value, and NaN after a crash."""

    id: str
    algorithm: str
    algorithm_id: str
    problem: str
    problem_id: str
    dim: int
    budget: int
    seed: int
    evaluations: int
    best: float
    seconds: float
    cpu_seconds: float
    finished: float
    oracle_calls: int = 0  # true values that it got outside its budget. A run with any is never ranked.
    # The rest is JSON, or empty where an old file does not say.
    algorithm_config: str = ""  # its `settings` and its `code`
    problem_config: str = ""
    libraries: str = ""  # the version of each library that the algorithm is, and the digest of each file imported late
