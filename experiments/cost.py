"""What a plan will cost, from measured run times."""

import collections
import contextlib
import csv
import importlib.resources
import itertools
import math
import statistics
from collections.abc import Sequence

from . import trace
from .spec import RunSpec, slug
from .store import Store

SAMPLE = 300  # traces to read for each algorithm
Rates = dict[int, float]  # seconds an evaluation, by dimension


def estimate(plan: Sequence[RunSpec], store: Store) -> str:
    """Times come from the store's own runs if it has any of an algorithm, else from those that ship with USEA.

    They are taken at the nearest measured dimension and scaled in proportion to the budget.
    """
    shipped, seconds, sources, unmeasured = _shipped(), 0.0, set(), collections.Counter[str]()
    counts = collections.Counter((spec.algorithm.label, spec.dim, spec.budget) for spec in plan)
    stored = {label: _stored(store, label) for label in {key[0] for key in counts}}
    for (label, dim, budget), runs in counts.items():
        base = label.partition("[")[0] if "cold=true" not in label else label
        known = (shipped.get(label) or shipped.get(base, {})) | stored[label]
        if not known:
            unmeasured[label] += runs
            continue
        nearest = min(stored[label] if dim not in known and stored[label] else known, key=lambda n: abs(math.log(n / dim)))
        seconds += runs * budget * known[nearest]
        sources.add("in this store" if nearest in stored[label] else "on the reference machine")
    hours = seconds / 3600
    parts = []
    if sources or not unmeasured:
        basis = f", from run times measured {' and '.join(sorted(sources))}" if sources else ""
        parts.append(f"about {f'{hours:,.0f}' if hours >= 10 else f'{hours:.2g}'} core-hours{basis}")
    if unmeasured:
        names = ", ".join(unmeasured)
        parts.append(f"core-hours unknown for {unmeasured.total():,} runs of {names} (run one seed to measure them)")
    return "; ".join(parts)


def _shipped() -> dict[str, Rates]:
    rates: dict[str, Rates] = collections.defaultdict(dict)
    text = (importlib.resources.files(__package__) / "data/run_times.csv").read_text(encoding="utf-8")
    for row in csv.DictReader(text.splitlines()):
        rates[row["algorithm"]][int(row["dim"])] = float(row["seconds"]) / int(row["budget"])
    return rates


def _stored(store: Store, label: str) -> Rates:
    samples = collections.defaultdict(list)
    for path in itertools.islice((store.runs / slug(label)).glob("*.parquet"), SAMPLE):
        with contextlib.suppress(trace.DamagedError, FileNotFoundError):
            record = trace.read(path)[0]
            if record.algorithm == label:
                samples[record.dim].append(record.seconds / record.evaluations)
    return {dim: statistics.fmean(rates) for dim, rates in samples.items()}
