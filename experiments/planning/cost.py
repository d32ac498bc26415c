"""Estimate what a plan will cost, from the times of runs that are like its own."""

import collections
import contextlib
import csv
import functools
import importlib.resources
import statistics
import time
from collections.abc import Sequence
from pathlib import Path

import usea
from usea.problems import suites
from usea.shared.words import listed
from usea_experiments.storage import trace
from usea_experiments.storage.own_problems import shown_label
from usea_experiments.storage.spec import RunSpec, slug
from usea_experiments.storage.store import Store

SAMPLE = 10  # of the latest traces to read, for each algorithm, problem and size
# A run's time may grow with the cube of its budget, and with the square of its size. These limits keep the error of
# scaling in proportion to both within a factor of two.
NEAR = 1.25
# The problems whose evaluations take no time beside an algorithm's, and which so stand for each other.
INSTANT = frozenset([*suites.PAPER, *suites.SHIFTED, *suites.ROTATED, suites.WIDE, *suites.BY_CONFIG["bbob"]])
YARDSTICK = "usea-eda", 20, 500  # the run by which this machine is held against the reference machine
Times = dict[tuple[int, int], float]  # seconds a run, by dimension and budget


def estimate(plan: Sequence[RunSpec], store: Store) -> str:
    """Times come from the store's own runs where it has some like these, else from those that ship with USEA."""
    cells = collections.defaultdict(list)
    for spec in plan:
        cells[spec.algorithm.id, spec.problem.id, spec.dim, spec.budget].append(spec)
    stored = functools.cache(lambda label: _stored(store, label))
    seconds = 0.0
    sources = set()
    unknown = collections.Counter[str]()
    for specs in cells.values():
        spec, label = specs[0], specs[0].algorithm.label
        kind = _kind(spec.problem.label, spec.problem.id)
        if own := _scaled(stored(label).get((spec.algorithm.id, kind), {}), spec):
            seconds += len(specs) * own
            sources.add("runs timed in this store")
        elif not (kind or spec.algorithm.code) and (reference := _scaled(_shipped().get(label, {}), spec)):
            seconds += len(specs) * reference * _pace()
            sources.add("runs timed on the reference machine, scaled to this one")
        else:
            unknown[label] += len(specs)
    hours = seconds / 3600
    parts = []
    if sources or not unknown:
        basis = f", from {' and '.join(sorted(sources))}" if sources else ""
        amount = f"{hours:,.0f}" if hours >= 10 else f"{hours:.2g}"
        parts.append(f"about {amount} core-hours{basis}")
    if unknown:
        advice = "no run like them has been timed; run one seed to measure them"
        parts.append(f"core-hours unknown for {unknown.total():,} runs of {listed(list(unknown))} ({advice})")
    return "; ".join(parts)


def _kind(label: str, problem_id: str) -> str:
    """Return a key that is the same for problems whose runs take a like time. It is empty for the instant ones."""
    return "" if shown_label(label, problem_id) in INSTANT else problem_id


def _scaled(times: Times, spec: RunSpec) -> float | None:
    """Return the seconds of this run, if one of nearly its size and budget has been timed."""
    for (dim, budget), seconds in sorted(times.items(), key=lambda item: item[0] != (spec.dim, spec.budget)):
        if 1 / NEAR <= spec.dim / dim <= NEAR and 1 / NEAR <= spec.budget / budget <= NEAR:
            return seconds * spec.dim / dim * spec.budget / budget
    return None


@functools.cache
def _shipped() -> dict[str, Times]:
    text = (importlib.resources.files("usea_experiments") / "data/run_times.csv").read_text(encoding="utf-8")
    times: dict[str, Times] = collections.defaultdict(dict)
    for row in csv.DictReader(text.splitlines()):
        times[row["algorithm"]][int(row["dim"]), int(row["budget"])] = float(row["seconds"])
    return times


@functools.cache
def _pace() -> float:
    """Return how many times longer this machine takes than the reference machine, from a fifth of one run."""
    label, dim, budget = YARDSTICK
    problem = usea.problems.classic("Ellipsoid", dim)
    optimiser = usea.USEA(problem.bounds, seed=1)

    def seconds(steps: int) -> float:
        start = time.process_time()
        for _ in range(steps):
            optimiser.tell(X := optimiser.ask(), problem(X))
        return time.process_time() - start

    seconds(budget // 5)  # the start design, and the loading of compiled code
    return 5 * seconds(budget // 5) / _shipped()[label][dim, budget]


def _stored(store: Store, label: str) -> dict[tuple[str, str], Times]:
    """Return the times of this algorithm's runs, by its id and their kind of problem."""
    samples = collections.defaultdict(list)
    read = collections.Counter[str]()
    for path in sorted((store.runs / slug(label)).glob("*.parquet"), key=_modified, reverse=True):
        cell = path.name.rpartition("-seed")[0]
        read[cell] += 1
        if read[cell] <= SAMPLE:
            with contextlib.suppress(trace.DamagedError, FileNotFoundError):
                run = trace.read(path)[0]
                samples[run.algorithm_id, _kind(run.problem, run.problem_id), run.dim, run.budget].append(run.seconds)
    times: dict[tuple[str, str], Times] = collections.defaultdict(dict)
    for (algorithm_id, kind, dim, budget), seconds in samples.items():
        times[algorithm_id, kind][dim, budget] = statistics.fmean(seconds)
    return times


def _modified(path: Path) -> float:
    with contextlib.suppress(OSError):
        return path.stat().st_mtime
    return 0.0
