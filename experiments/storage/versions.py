"""Keep each column of a table to one algorithm at one version.

A label says only how an algorithm differed from its config at the time of the sweep. So a run is *stale* if its label
has since been swept with other settings or code, if the config's defaults have changed, or if its source files have.
"""

import json
from collections.abc import Sequence
from typing import Any

import pandas as pd

from . import configs
from .own_problems import with_shown_labels
from .store import Store

VARIANT = ["algorithm", "algorithm_id", "dim", "budget"]  # with the sizes, since a config may read those
ABSENT = object()


def current_versions(runs: pd.DataFrame, store: Store, keep_stale: bool = False) -> pd.DataFrame:
    """Leave out the stale runs, or keep them under `label@version`. Problems get the labels that reports show."""
    hints = store.current()
    runs = with_shown_labels(runs)
    for kind in ("algorithm", "problem"):
        ids = runs[f"{kind}_id"]
        newest = runs.sort_values("finished").groupby(kind)[ids.name].last().to_dict()
        present = set(ids)
        current = newest | {label: version for label, version in hints[kind].items() if version in present}
        stale = ids != runs[kind].map(current)
        if kind == "algorithm" and len(runs):
            stale = _stale_algorithms(runs.assign(stale=stale), hints["swept"])
        if keep_stale:
            runs = runs.assign(**{kind: runs[kind].mask(stale, runs[kind] + "@" + ids.str[:6])})
            continue
        for label, count in runs[stale].groupby(kind).size().items():
            store.say(f"Left out {count} stale run(s) of {label}, from other code or settings; --stale shows them.")
        runs = runs[~stale]
    return runs.reset_index(drop=True)


def _stale_algorithms(runs: pd.DataFrame, swept: dict[str, float]) -> pd.Series:
    """Judge each variant by those that were swept after it. `runs["stale"]` marks those whose label has another id."""
    groups = runs.groupby(VARIANT)
    variants = groups.agg(config=("algorithm_config", "max"), time=("finished", "max"), stale=("stale", "first"))
    variants = variants.reset_index()
    variants["time"] = variants["time"].combine(variants["algorithm"].map(swept).fillna(0), max)
    by_label: dict[str, Any] = {}
    by_config: dict[str, list[Any]] = {}
    codes: dict[str, str] = {}
    stale = variants["stale"].copy()
    for variant in variants.sort_values(["stale", "time"], ascending=[True, False]).itertuples():
        latest = by_label.setdefault(variant.algorithm, variant)
        if variant.stale:
            stale[variant.Index] = stale[latest.Index] or not _differ_only_in_sizes(variant, latest)
        elif variant.config:
            settings, code = configs.read(variant.config)
            relatives = by_config.setdefault(variant.algorithm.partition("[")[0], [])
            sources = _sources(settings)
            is_edited = bool(sources) and codes.setdefault(sources, code) != code
            stale[variant.Index] = is_edited or not all(_share_defaults(variant, later) for later in relatives)
            if not stale[variant.Index] and _tells_more(variant, relatives):
                relatives.append(variant)
    return pd.Series(stale.to_numpy()[groups.ngroup()], runs.index)


def _same(path: configs.Path, first: Any, second: Any) -> bool:
    """Return whether two variants agree in a setting, or each has its own dimension or budget there."""
    one, other = (configs.read(variant.config)[0].get(path, ABSENT) for variant in (first, second))
    return (one, other) in [(other, other), (first.dim, second.dim), (first.budget, second.budget)]


def _differ_only_in_sizes(first: Any, second: Any) -> bool:
    (one, code), (other, other_code) = configs.read(first.config), configs.read(second.config)
    return bool(one) and code == other_code and all(_same(path, first, second) for path in one.keys() | other.keys())


def _share_defaults(earlier: Any, later: Any) -> bool:
    """Return whether the earlier variant's label would still be the same, by what the later shows of the defaults."""
    paths = configs.read(earlier.config)[0].keys() | configs.read(later.config)[0].keys()
    changed, changed_later = (configs.named_paths(variant.algorithm, paths) for variant in (earlier, later))
    defaults = paths - {path for own in changed_later.values() for path in own}
    for own in changed.values():
        if own and all(path in defaults and _same(path, earlier, later) for path in own):
            return False  # what its label names as a change is now the default
        defaults -= set(own)
    return all(_same(path, earlier, later) for path in defaults)


def _tells_more(variant: Any, relatives: Sequence[Any]) -> bool:
    """Return whether a variant shows a default that none of the others does, since their labels all change it."""
    own = configs.named_paths(variant.algorithm, []).keys()
    return not any(configs.named_paths(other.algorithm, []).keys() <= own for other in relatives)


def _sources(settings: dict[configs.Path, Any]) -> str:
    """Return a key that is the same for algorithms whose code is the same files of the user's."""
    modules = {str(value).rpartition(".")[0] for path, value in settings.items() if path[-1] == "_target_"}
    own = sorted(module for module in modules if module.partition(".")[0] not in ("usea", "usea_baselines"))
    program = [settings[key] for key in [("command",), ("files",)] if key in settings]
    return json.dumps([own, program]) if own or program else ""


def merge(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Join runs from several places. A label stays with its first version, and any other becomes `label@version`."""
    frames = [frame.assign(place=place) for place, frame in enumerate(frames)]
    runs = pd.concat([frame for frame in frames if len(frame)] or frames, ignore_index=True)
    for kind in ("algorithm", "problem"):
        ids = runs[f"{kind}_id"]
        at_first_place = runs["place"] == runs.groupby(kind)["place"].transform("min")
        other = ~ids.isin(ids[at_first_place])
        if other.any():
            runs[kind] = runs[kind].mask(other, runs[kind] + "@" + ids.str[:6])
    runs = runs.iloc[runs["best"].isna().argsort(kind="stable")]  # a run that crashed here may have finished there
    return runs.drop_duplicates("id").drop(columns="place").reset_index(drop=True)


def apart_by_library(runs: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Give the runs of each version of a library a column of their own. Return also a message for each such label."""
    labels, messages = runs["algorithm"].copy(), []
    for label, texts in runs["libraries"].fillna("").groupby(runs["algorithm"]):
        versions = {text: json.loads(text or "{}") for text in texts.unique()}
        names = sorted({name for own in versions.values() for name in own})
        if mixed := [name for name in names if len({own[name] for own in versions.values() if name in own}) > 1]:
            marks = {text: ",".join(f"{name} {own.get(name, '?')}" for name in mixed) for text, own in versions.items()}
            labels[texts.index] = f"{label}@" + texts.map(marks)
            messages.append(
                f"The runs of {label} are of several versions of {', '.join(mixed)}, and each has a column of its own. "
                "Raise `_version_` in its config to run them all anew."
            )
    return runs.assign(algorithm=labels), messages
