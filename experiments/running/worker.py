"""The worker process: it takes run specs on its standard input and answers each with a trace or a traceback."""

import collections
import contextlib
import ctypes
import faulthandler
import functools
import json
import os
import pickle
import random
import signal
import sys
import time
import traceback
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from usea.optimisers import load_compiled_loops
from usea.problems import Problem
from usea.shared.types import Array
from usea.shared.values import parse_values
from usea_experiments.planning.targets import make_problem, make_solver, target_names
from usea_experiments.storage import trace
from usea_experiments.storage.spec import RunSpec

WARM_UP_BUDGET = 11  # one step past the longest start design in two dimensions
MAX_NOTES = 20
MAX_REFUSALS = 10
ROUNDING = 1e-9  # of the range: how far outside the box a point may lie and still be moved onto it


class BudgetSpent(BaseException):
    """Ends a run that asks for more than its budget. Not an `Exception`, so that algorithms do not swallow it."""


class Recorder:
    """The `fun` that an algorithm gets. Each evaluation also goes to `spool`, which outlives a crash.

    `stuck` is called if the algorithm keeps swallowing `BudgetSpent`; the sweep then takes the trace and ends us.
    """

    def __init__(
        self, problem: Problem, budget: int, spool: Callable[[bytes], object], stuck: Callable[[], object]
    ) -> None:
        self._problem = problem
        self._spool = spool
        self._stuck = stuck
        self._lower, self._upper = problem.bounds.T.copy()
        self._rows = np.empty((budget, problem.dim + 2))
        self._count = self._refused = 0
        self._start = time.perf_counter()

    @property
    def rows(self) -> Array:
        return self._rows[: self._count]

    def __call__(self, x: Array) -> float:
        if self._count == len(self._rows):
            self._refused += 1
            if self._refused == MAX_REFUSALS:
                self._stuck()
            raise BudgetSpent
        row = self._rows[self._count]
        point = self._inside(np.asarray(x, dtype=float))
        row[2:] = point
        value = self._problem.function(point)
        row[1] = value if isinstance(value, float) else parse_values(value, 1)[0]
        row[0] = time.perf_counter() - self._start
        self._count += 1
        self._spool(row.tobytes())
        return float(row[1])

    def _inside(self, x: Array) -> Array:
        if x.shape != self._lower.shape:
            raise ValueError(f"the algorithm must pass one point of shape {self._lower.shape}, not {x.shape}")
        point = np.minimum(np.maximum(x, self._lower), self._upper)
        near = np.abs(point - x) <= ROUNDING * (self._upper - self._lower)
        if not near.all():
            i = near.argmin()
            raise ValueError(f"the algorithm left the box: x[{i}] = {x[i]} is not in {self._problem.bounds[i]}")
        return point


def execute(spec: RunSpec, spool: Callable[[bytes], object], reply: Callable[[str, Any], None]) -> None:
    """One run. Replies when it starts, and then with the bytes of its trace."""
    # The global generators are seeded for users' code that draws from them.
    random.seed(spec.seed)
    np.random.seed(spec.seed)  # noqa: NPY002
    problem = make_problem(spec.problem.settings, spec.dim, spec.seed)
    solve = make_solver(spec.algorithm.settings)
    notes: collections.Counter[str] = collections.Counter()

    def finish(status: str) -> None:
        if not len(fun.rows):
            raise RuntimeError("the algorithm returned without evaluating anything")
        if len(fun.rows) < spec.budget:
            notes["returned before the budget was spent"] = 1
        if failed := int((~np.isfinite(fun.rows[:, 1])).sum()):
            notes["an evaluation had no finite value"] = failed
        reply(status, trace.encode(spec, fun.rows, time.process_time() - cpu_start, dict(notes.most_common(MAX_NOTES))))

    reply("started", None)
    cpu_start = time.process_time()
    fun = Recorder(problem, spec.budget, spool, lambda: finish("stuck"))
    with warnings.catch_warnings(), contextlib.suppress(BudgetSpent):
        for category in (UserWarning, RuntimeWarning):
            warnings.simplefilter("always", category)
        warnings.showwarning = lambda message, *_, **__: notes.update([summarise_warning(message)])
        solve(fun, problem.bounds.copy(), spec.budget, spec.seed)
    finish("finished")


def summarise_warning(message: object) -> str:
    """The first sentence, without the lists of numbers that would make each occurrence a note of its own."""
    text = " ".join(str(message).split())
    return text.partition("[")[0].partition(". ")[0][:120].strip() or text[:120]


@functools.cache
def warm_up(settings: str) -> None:
    """Load the compiled loops that one of our algorithms uses, so that no run's time or timeout includes that."""
    targets = list(target_names(json.loads(settings)))
    if any(name.startswith(("usea.", "usea_baselines.edals.")) for name in targets):
        load_compiled_loops()
    if targets[0].startswith("usea_baselines.fast_bo."):
        for model in ("gp", "rf"):
            options = json.loads(settings)
            if "model" in options:
                options["model"] = model
            with warnings.catch_warnings(action="ignore"):
                make_solver(options)(np.sum, np.tile([-1.0, 1.0], (2, 1)), WARM_UP_BUDGET, 0)


def main() -> None:
    parent, spool_fd, crash_fd = map(int, sys.argv[1:])
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG: die with the sweep, even after kill -9
    if os.getppid() != parent:
        return
    faulthandler.enable(crash_fd)
    faulthandler.register(signal.SIGUSR1, crash_fd, chain=True)  # on a timeout: say where the run hangs, then die
    # Keep the pipes to ourselves: what an algorithm prints goes to standard error.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def reply(*message: Any) -> None:
        sys.stdout.flush()
        data = pickle.dumps(message)
        replies.write(len(data).to_bytes(8) + data)
        replies.flush()

    def spool(data: bytes) -> None:
        with contextlib.suppress(OSError):  # a full temporary folder only costs the partial trace of a crash
            os.write(spool_fd, data)

    with contextlib.suppress(EOFError, BrokenPipeError):
        pickle.load(requests).install()
        while True:
            spec = pickle.load(requests)
            try:
                warm_up(json.dumps(spec.algorithm.settings))
                execute(spec, spool, reply)
            except BaseException as error:  # sys.exit in a user's code is a failed run too
                reply("raised", (f"{type(error).__name__}: {error}", traceback.format_exc()))


if __name__ == "__main__":
    main()
