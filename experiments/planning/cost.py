"""What a plan will cost, from measured run times."""

import collections
import contextlib
import csv
import importlib.resources
import itertools
import math
import statistics
from collections.abc import Sequence

from usea_experiments.storage import trace
from usea_experiments.storage.spec import RunSpec, slug
from usea_experiments.storage.store import Store

SAMPLE = 300  # traces to read for each algorithm
Rates = dict[int, tuple[float, str]]  # by dimension: seconds an evaluation, and where that comes from


def estimate(plan: Sequence[RunSpec], store: Store) -> str:
    """Times come from the store's own runs where it has some, else from those that ship with USEA.

    They are taken at the nearest measured dimension and scaled in proportion to the budget.
    """
    seconds = 0.0
    sources = set()
    unmeasured = collections.Counter[str]()
    counts = collections.Counter((spec.algorithm.label, spec.dim, spec.budget) for spec in plan)
    rates = {label: _shipped(label) | _stored(store, label) for label in {key[0] for key in counts}}
    for (label, dim, budget), runs in counts.items():
        if not rates[label]:
            unmeasured[label] += runs
            continue
        rate, source = rates[label][min((abs(math.log(n / dim)), n) for n in rates[label])[1]]
        seconds += runs * budget * rate
        sources.add(source)
    hours = seconds / 3600
    parts = []
    if sources or not unmeasured:
        basis = f", from {' and '.join(sorted(sources))}" if sources else ""
        amount = f"{hours:,.0f}" if hours >= 10 else f"{hours:.2g}"
        parts.append(f"about {amount} core-hours{basis}")
    if unmeasured:
        names = ", ".join(unmeasured)
        parts.append(f"core-hours unknown for {unmeasured.total():,} runs of {names} (run one seed to measure them)")
    return "; ".join(parts)


def _shipped(label: str) -> Rates:
    """Options hardly change an algorithm's time, the GP's cold fit aside; nor does leaving out the un-evaluated."""
    name = label if "cold=true" in label else label.partition("[")[0].replace("usea_ns-", "usea-")
    text = (importlib.resources.files("usea_experiments") / "data/run_times.csv").read_text(encoding="utf-8")
    rows = [row for row in csv.DictReader(text.splitlines()) if row["algorithm"] == name]
    return {int(row["dim"]): (float(row["seconds"]) / int(row["budget"]), row["source"]) for row in rows}


def _stored(store: Store, label: str) -> Rates:
    samples = collections.defaultdict(list)
    for path in itertools.islice((store.runs / slug(label)).glob("*.parquet"), SAMPLE):
        with contextlib.suppress(trace.DamagedError, FileNotFoundError):
            record = trace.read(path)[0]
            if record.algorithm == label:
                samples[record.dim].append(record.seconds / record.evaluations)
    return {dim: (statistics.fmean(rates), "runs timed in this store") for dim, rates in samples.items()}
