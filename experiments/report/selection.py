"""Which runs a report is about: those of its stores, filtered, and any shipped ones beside them."""

import fnmatch
from collections.abc import Mapping, Sequence

import pandas as pd

from usea.problems import suites
from usea.shared.checks import unknown
from usea.shared.errors import UserError
from usea.shared.words import counted
from usea_experiments.analysis import shipped
from usea_experiments.storage import summaries
from usea_experiments.storage.crashes import with_crashes
from usea_experiments.storage.store import Store


def gather(loaded: Sequence[tuple[Store, pd.DataFrame]], keep_stale: bool = False) -> pd.DataFrame:
    """From each store and all its finished runs: the current runs, crashed ones included."""
    frames = []
    for store, finished in loaded:
        runs = summaries.current_versions(finished, store, keep_stale)
        frames.append(with_crashes(runs, store))
    # A run that crashed in one store may have finished in another.
    return summaries.merge([*(frame.dropna(subset="best") for frame in frames), *frames])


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
    return summaries.merge([shipped.matching(own, labels).assign(shipped=True), own.assign(shipped=False)])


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
