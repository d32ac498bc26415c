"""The worker process: it takes run specs on its standard input and answers each with a trace or a traceback."""

import collections
import contextlib
import faulthandler
import functools
import json
import os
import pickle
import random
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from usea.optimisers import load_compiled_loops
from usea.system.process_tree import die_with, open_shared
from usea_experiments.planning.problems import make_problem
from usea_experiments.planning.process_state import preserved
from usea_experiments.planning.solvers import make_solver
from usea_experiments.planning.sources import Snapshot, check_files_unchanged
from usea_experiments.planning.targets import resolve, target_names
from usea_experiments.storage import trace
from usea_experiments.storage.spec import RunSpec

from .recorder import Recorder

WARM_UP_BUDGET = 11  # one step past the longest start design in two dimensions
MAX_NOTES = 20
Reply = Callable[[str, Any], None]


def seed_generators(seed: int) -> None:
    """Seed the global generators, for code that draws from them, and every numpy generator that is made without one."""
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    np.random.bit_generator.randbits = random.Random(seed).getrandbits  # type: ignore[attr-defined]
    if torch := sys.modules.get("torch"):
        torch.manual_seed(seed)


def try_start(spec: RunSpec, reply: Reply) -> None:
    """Run an algorithm up to its first evaluation, reply, and wait there for the sweep to end this process."""

    def first_use(*_: object, **__: object) -> None:
        reply("stuck", b"")
        threading.Event().wait()

    vars(first_use).update(log=first_use, oracle=first_use, cheap=first_use)
    problem = make_problem(spec.problem.settings, spec.dim, spec.seed)
    solve = make_solver(spec.algorithm.settings, problem.demands, problem.offers)
    solve(first_use, problem.bounds, spec.budget, spec.seed)
    raise RuntimeError("it returned without evaluating anything")


def execute(spec: RunSpec, snapshot: Snapshot, spool: Callable[[bytes], object], reply: Reply) -> None:
    """Make one run. Reply when it starts, and then with the bytes of its trace."""
    for name in target_names(spec.algorithm.settings):
        resolve(name)  # before the seeds are set, since an import may draw numbers
    seed_generators(spec.seed)
    new_problem = functools.partial(make_problem, spec.problem.settings, spec.dim, spec.seed)
    problem = new_problem()
    solve = make_solver(spec.algorithm.settings, problem.demands, problem.offers)
    notes: collections.Counter[str] = collections.Counter()

    def finish(status: str, reported: Any = None) -> None:
        if not fun.close():
            return
        if not len(fun.rows):
            raise RuntimeError("the algorithm returned without evaluating anything")
        if len(fun.rows) < spec.budget:
            notes["returned before the budget was spent"] = 1
        if failed := int((~np.isfinite(fun.rows[:, 1])).sum()) - fun.cheap_rows:
            notes["an evaluation had no finite value"] = failed
        if fun.indicators and not fun.indicators.hypervolume:
            notes["no feasible point lies within the reference point, so the hypervolume is 0"] = 1
        check_files_unchanged(spec.algorithm)
        cpu_seconds = fun.clock.cpu_seconds()
        kept = dict(notes.most_common(MAX_NOTES))
        value, front = fun.reported_value(reported), fun.indicators.trace() if fun.indicators else None
        logged: dict[str, Any] = {"logs": fun.logs, "oracle_calls": fun.oracle_calls}
        logged["used"] = {"libraries": snapshot.libraries(spec.algorithm), "files": snapshot.forget_late_imports(spec)}
        reply(status, trace.encode(spec, fun.rows, cpu_seconds, kept, reported=value, front=front, **logged))

    reply("started", None)
    fun = Recorder(problem, new_problem, spec.budget, spool, lambda: finish("stuck"))
    reported = None
    with warnings.catch_warnings(), fun.clock.without_imports():
        for category in (UserWarning, RuntimeWarning):
            warnings.simplefilter("always", category)
        warnings.showwarning = lambda message, *_, **__: notes.update([summarise_warning(message)])
        try:
            reported = solve(fun, problem.bounds, spec.budget, spec.seed)
        except BaseException:
            if not fun.has_refused:  # else it is `BudgetSpent`, or what a library made of that
                raise
    finish("finished", reported)


def summarise_warning(message: object) -> str:
    """The first sentence, without the lists of numbers that would make each occurrence a note of its own."""
    text = " ".join(str(message).split())
    return text.partition("[")[0].partition(". ")[0][:120].strip() or text[:120]


@functools.cache
def warm_up(settings: str) -> None:
    """Load the compiled loops that one of our algorithms uses, so that no run's time or timeout includes that."""
    targets = list(target_names(json.loads(settings)))
    if any(name.startswith(("usea.", "usea_baselines.edals.")) for name in targets):
        load_compiled_loops(global_move="usea.USEAPlus" in targets)
    if targets[0].startswith("usea_baselines.fast_bo."):
        for model in ("gp", "rf"):
            options = json.loads(settings)
            if "model" in options:
                options["model"] = model
            with warnings.catch_warnings(action="ignore"):
                make_solver(options)(np.sum, np.tile([-1.0, 1.0], (2, 1)), WARM_UP_BUDGET, 0)


def main() -> None:
    die_with(int(sys.argv[1]))
    spool_fd, crash_fd = map(open_shared, sys.argv[2:])
    faulthandler.enable(crash_fd)
    # Keep the pipes to ourselves: what an algorithm prints goes to standard error.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def expect(seconds: float | None) -> None:
        """After so long, write down where the run hangs. The sweep then ends this process."""
        faulthandler.cancel_dump_traceback_later()
        if seconds:
            faulthandler.dump_traceback_later(seconds, file=crash_fd)

    def reply(*message: Any) -> None:
        expect(run_limit if message[0] == "started" else None)
        with contextlib.suppress(Exception):  # a run may have closed or replaced it
            sys.stdout.flush()
        data = pickle.dumps(message)
        replies.write(len(data).to_bytes(8) + data)
        replies.flush()

    def spool(data: bytes) -> None:
        with contextlib.suppress(OSError):  # a full temporary folder only costs the partial trace of a crash
            os.write(spool_fd, data)

    with contextlib.suppress(EOFError, BrokenPipeError):
        snapshot = pickle.load(requests)
        snapshot.install()
        while True:
            spec, (start_limit, run_limit), only_start = pickle.load(requests)
            expect(start_limit)
            try:
                warm_up(json.dumps(spec.algorithm.settings))
                with preserved(snapshot.modules):
                    if only_start:
                        try_start(spec, reply)
                    execute(spec, snapshot, spool, reply)
            except BaseException as error:  # sys.exit in a user's code is a failed run too
                reply("raised", (f"{type(error).__name__}: {error}", traceback.format_exc()))


if __name__ == "__main__":
    main()
