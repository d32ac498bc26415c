"""Which runs a report is about: those of its stores, filtered, and any shipped ones beside them."""

import fnmatch
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from usea.problems import suites
from usea.shared.checks import unknown
from usea.shared.errors import UserError
from usea.shared.words import counted, listed
from usea_experiments.analysis import shipped, stats
from usea_experiments.storage import summaries, versions
from usea_experiments.storage.store import Store


def gather(loaded: Sequence[tuple[Store, pd.DataFrame]], keep_stale: bool = False) -> pd.DataFrame:
    """Return the current runs, crashed ones included, from each store and all its runs."""
    frames = [versions.current_versions(runs, store, keep_stale) for store, runs in loaded]
    runs, messages = versions.apart_by_library(versions.merge(frames))
    for message in messages:
        loaded[0][0].say(message)
    return runs


def after(runs: pd.DataFrame, evaluations: int, say: Callable[[str], None]) -> pd.DataFrame:
    """Return the runs as they stood after so many evaluations. `planned` keeps the budget that each was made for."""
    is_unknown = ~stats.has_curve(runs) & (runs["budget"] != evaluations)
    for reason, rows in {"had a smaller budget": runs["budget"] < evaluations, "have no curve": is_unknown}.items():
        if rows.all():
            raise UserError(f"--after {evaluations} finds no runs, since all {reason}")
        if rows.any():
            names = listed(list(runs.loc[rows, "algorithm"].unique()))
            say(f"--after {evaluations} leaves out {counted(rows.sum(), 'result')} of {names}, which {reason}.")
    runs = runs[(runs["budget"] >= evaluations) & ~is_unknown]
    for budget in runs.loc[runs["shipped"], "budget"].unique() if "shipped" in runs else []:
        if evaluations not in (known := summaries.checkpoints(budget)):
            known = listed(list(map(str, known)))
            raise UserError(f"--after {evaluations}: the shipped runs are known only after {known} evaluations")
    cut = runs[(runs["budget"] > evaluations) & runs["best"].notna()]
    kept = [steps <= evaluations for steps in cut["steps"]]
    cut = cut.assign(
        best=summaries.best_so_far(cut, np.array([evaluations])).ravel(),
        steps=[steps[own] for steps, own in zip(cut["steps"], kept, strict=True)],
        curve=[curve[own] for curve, own in zip(cut["curve"], kept, strict=True)],
        evaluations=cut["evaluations"].clip(upper=evaluations),
        front=[None if front is None else [] for front in cut["front"]],  # only its hypervolume is known
        **dict.fromkeys(["seconds", "cpu_seconds"], np.nan) | dict.fromkeys(["igd_plus", "logs"]),
    )
    runs = pd.concat([runs.drop(cut.index), cut]).sort_index()
    return runs.assign(planned=runs["budget"], budget=evaluations)


def keep(runs: pd.DataFrame, column: str, wanted: Sequence[str], names: Mapping[str, str]) -> pd.DataFrame:
    labels = runs[column].astype(str)
    return runs[labels.isin(matches(column, wanted, list(labels.unique()), names))]


def matches(kind: str, wanted: Sequence[str], present: Sequence[str], names: Mapping[str, str]) -> list[str]:
    """The labels that the user's words stand for, in the words' order. Each word must stand for some.

    A word is a label, a display name or a suite, in any case and with * as a wildcard.
    """
    kept = []
    for word in wanted:
        whole = "[" in word or word in names.values()  # a label's options are separated by commas too
        for pattern in [word] if whole else word.split(","):
            literal = pattern.lower().replace("[", "[[]")
            found = [label for label in present if fnmatch.fnmatchcase(label.lower(), literal)]
            found = found or [label for label in present if pattern.lower() in _aliases(kind, label, names)]
            if not found:
                raise UserError(unknown(kind, pattern, sorted(present)))
            kept += found
    return kept


def _aliases(kind: str, label: str, names: Mapping[str, str]) -> list[str]:
    """What else a user may call it: a problem as a sweep does, and an algorithm as a table does."""
    if kind == "problem":
        return [
            label.lower().replace("-", "_"),
            *(key for key, members in suites.BY_CONFIG.items() if label in members),
        ]
    return [names.get(label, label).lower()]


def with_shipped(own: pd.DataFrame, labels: Sequence[str]) -> pd.DataFrame:
    """The column `shipped` tells them apart. A user's other version of a shipped algorithm becomes `label@version`."""
    return versions.merge([shipped.matching(own, labels).assign(shipped=True), own.assign(shipped=False)])


def rankable(runs: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Return the runs of the algorithms that kept to their budgets, and a note on the others.

    All runs of an algorithm that ever called the oracle go, since the rest would be a biased sample.
    """
    marked = runs["algorithm"].isin(runs.loc[runs["oracle_calls"] > 0, "algorithm"])
    return runs[~marked], unranked_note(runs.loc[marked, "algorithm"].tolist())


def unranked_note(labels: Sequence[str]) -> str:
    """`labels` has the algorithm of each run that is left out."""
    if not labels:
        return ""
    return (
        f"Not ranked: {counted(len(labels), 'run')} of {', '.join(dict.fromkeys(labels))}, which got true values "
        "outside the budget. usea-report --plot NAME draws what they logged."
    )
