"""Turn results from elsewhere into rows like those of our own runs, under labels that say where they are from."""

import collections
import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from usea.shared.words import listed
from usea_experiments.analysis.implementations import IMPORTED, PUBLISHED
from usea_experiments.analysis.stats import OPTIMA, SOLVED
from usea_experiments.storage.spec import Record, digest
from usea_experiments.storage.summaries import improvements

from . import loggers, platemo, tables
from .curves import LOGGER, PLATEMO, TABLE, Curve
from .matching import Matcher

Say = Callable[[str], None]
TABLES = (".csv", ".tsv", ".xlsx")  # that are read within a folder
RECORDS = (".dat", ".tdat", ".rdat", ".mdat")  # which are read through an index
OVERSHOOT = 1.05  # PlatEMO checks its budget only between generations, so a run may end this far past it


def from_elsewhere(
    own: pd.DataFrame, imported: Sequence[Path], published: Sequence[Path], renames: Mapping[str, str], say: Say
) -> pd.DataFrame:
    """Return a row for each imported run, and one for each published mean. `own` are the runs that they join."""
    matcher = Matcher(own, renames)
    curves = list(_numbered([curve for path in imported for curve in _read(path, say)]))
    cells = [cell for path in published for cell in tables.read_published(path, say)]
    rows = [*_imported_rows(curves, matcher), *_published_rows(cells, matcher)]
    matcher.report(say)
    return pd.DataFrame(rows)


def _read(path: Path, say: Say) -> list[Curve]:
    if not path.is_dir():
        return list(_reader(path, say))
    files = sorted(file for file in path.rglob("*") if file.is_file() and not file.name.startswith((".", "~$")))
    known = [file for file in files if file.suffix.lower() in (*TABLES, ".mat", ".info") or _is_ioh_index(file)]
    has_index = any(file.suffix in (".info", ".json") for file in known)
    skipped = [file for file in set(files) - set(known) if not (has_index and file.suffix in RECORDS)]
    if skipped:
        say(f"{path}: these files are not read: {listed(sorted(str(file.relative_to(path)) for file in skipped))}")
    if not (curves := [curve for file in known for curve in _reader(file, say)]):
        raise ValueError(f"{path} holds no runs: no table, .mat file, IOHprofiler_*.json or COCO .info file has any")
    return curves


def _is_ioh_index(path: Path) -> bool:
    return path.suffix == ".json" and path.name.startswith("IOHprofiler")


def _reader(path: Path, say: Say) -> Iterator[Curve]:
    if not path.exists():
        raise ValueError(f"there is no file or folder {path}")
    suffix = path.suffix.lower()
    if suffix == ".mat":
        return iter([platemo.read_run(path)])
    if suffix in (".json", ".info"):
        return loggers.read_ioh(path) if suffix == ".json" else loggers.read_coco(path)
    return tables.read_runs(path, say)


def _numbered(curves: Sequence[Curve]) -> Iterator[Curve]:
    """Number the runs of a logger that repeat an instance. One that another file holds too is a copy, and not a run."""
    repeats: dict[str, list[Curve]] = collections.defaultdict(list)
    copied: set[tuple[str, Curve]] = set()  # a file, and a run of which it holds a copy
    for curve in curves:
        known = repeats[str(curve)] if curve.form == LOGGER else []
        same = (own for own in known if own.source != curve.source and np.array_equal(own.values, curve.values))
        if original := next((own for own in same if (curve.source, own) not in copied), None):
            copied.add((curve.source, original))
        else:
            known.append(curve)
        place = known.index(original or curve)
        yield dataclasses.replace(curve, run=f"{curve.run} (repetition {place + 1})") if place else curve


def _imported_rows(curves: Sequence[Curve], matcher: Matcher) -> Iterator[dict[str, Any]]:
    problems = [matcher.problem(curve.problem, curve.form) for curve in curves]
    # Where no budget is stated, a run that ended before the longest of its kind is taken to have stopped early.
    longest: dict[tuple[str, str, int], int] = collections.defaultdict(int)
    unsolved = set()
    for curve, (label, _) in zip(curves, problems, strict=True):
        key = curve.algorithm, label, curve.dim
        longest[key] = max(longest[key], curve.evaluations.max(initial=0) if curve.budget is None else 0)
        if not curve.values.min() - OPTIMA.get(label, -math.inf) <= SOLVED:
            unsolved.add(key)
    seen: dict[str, Curve] = {}
    for curve, problem in zip(curves, problems, strict=True):
        key = curve.algorithm, problem[0], curve.dim
        # Runs that all ended at the optimum, as COCO's do, would still be there at any later budget.
        length = curve.budget or max([longest[key], *([] if key in unsolved else matcher.budgets(*key[1:]))])
        budget, evaluations, best = _within_budget(curve, problem[0], int(length), matcher)
        row = _row(curve.algorithm.removesuffix(IMPORTED) + IMPORTED, problem, curve.dim, budget, curve.run)
        if (first := seen.setdefault(row["id"], curve)) is not curve:
            if not np.array_equal(first.values, curve.values):
                raise ValueError(f"{curve} is in {first.source} and again in {curve.source}, with other values")
            matcher.remark(f"{curve.algorithm}: duplicates of runs that were read before count once, in {curve.source}")
            continue
        matcher.check(curve.algorithm, problem[0], curve.dim, budget, best[-1], is_table=curve.form == TABLE)
        places, values = improvements(best)
        course = {"steps": evaluations[places - 1].astype(np.int32), "curve": values, "final_only": len(best) == 1}
        spent = min(curve.budget or curve.evaluations.max(initial=0) or budget, budget)  # not only up to its last gain
        yield row | course | {"evaluations": int(spent), "best": float(best[-1])}


def _within_budget(curve: Curve, label: str, length: int, matcher: Matcher) -> tuple[int, np.ndarray, np.ndarray]:
    """Return the budget at which a run of this `length` is compared, and its evaluations and best values up to it."""
    ours, evaluations = matcher.budgets(label, curve.dim), curve.evaluations
    best = np.minimum.accumulate(curve.values)
    if (best != curve.values).any():
        matcher.remark(f"{curve.algorithm}: values rise in {curve.source}, so the least so far is taken")
    if not len(evaluations):
        if len(ours) != 1:
            raise ValueError(f"{curve.source} needs a column budget, since your runs do not settle it for {curve}")
        matcher.remark(f"{curve.algorithm}: {curve.source} states no budget, so it is taken to be yours, {ours[0]}")
        return ours[0], np.array(ours), best
    passed = [own for own in ours if evaluations[:-1].max(initial=0) < own < evaluations[-1] <= OVERSHOOT * own]
    if curve.form == PLATEMO and passed:
        matcher.remark(
            f"{curve.algorithm}: a last generation went up to {OVERSHOOT - 1:.0%} past your budget of {passed[-1]}. "
            "It counts as within, which favours that algorithm a little"
        )
        return passed[-1], evaluations.clip(max=passed[-1]), best
    budget = max((own for own in ours if evaluations[0] <= own <= length), default=length)
    kept = evaluations <= budget
    if not kept.any():
        raise ValueError(f"{curve.source}: {curve} has no value within its budget of {budget}")
    if budget < max(length, evaluations[-1]):
        matcher.remark(
            f"{curve.algorithm} has another budget at n = {curve.dim}, so it is cut at {budget} evaluations, "
            "with the last value that was recorded by then"
        )
    elif curve.budget is None and evaluations[-1] < budget:
        matcher.remark(f"{curve.algorithm}: runs that end before evaluation {budget} keep their last values")
    return budget, evaluations[kept], best[kept]


def _published_rows(cells: Sequence[tables.PublishedCell], matcher: Matcher) -> Iterator[dict[str, Any]]:
    seen: dict[str, tables.PublishedCell] = {}
    for cell in cells:
        problem = matcher.problem(cell.problem)
        row = _row(cell.algorithm.removesuffix(PUBLISHED) + PUBLISHED, problem, cell.dim, cell.budget, "")
        if (first := seen.setdefault(row["id"], cell)) is not cell:
            if not np.array_equal(
                [first.runs, first.mean, first.std], [cell.runs, cell.mean, cell.std], equal_nan=True
            ):
                raise ValueError(f"{first.source} and {cell.source} give one cell of {cell.algorithm} two results")
            matcher.remark(f"{cell.source} is a duplicate of {first.source}, and counts once", cell.runs)
            continue
        matcher.check(cell.algorithm, problem[0], cell.dim, cell.budget, cell.mean, cell.runs)
        course = {"steps": np.array([cell.budget], np.int32), "curve": np.array([cell.mean]), "final_only": True}
        sample = {"published_runs": cell.runs, "published_std": cell.std, "published_rounding": cell.rounding}
        yield row | course | sample | {"evaluations": cell.budget, "best": cell.mean}


def _row(algorithm: str, problem: tuple[str, str], dim: int, budget: int, run: str) -> dict[str, Any]:
    """Return the columns that identify a run, and blanks for what only our own runs have."""
    names = {"algorithm": algorithm, "algorithm_id": digest(algorithm), "problem": problem[0], "problem_id": problem[1]}
    seed = int(run) if run.isdecimal() and int(run) < 2**32 else int(digest(run)[:7], 16)
    identity = {"id": digest([algorithm, problem, dim, budget, run]), "dim": dim, "budget": budget, "seed": seed}
    blanks = dict.fromkeys(["seconds", "cpu_seconds", "finished"], math.nan) | dict.fromkeys(
        ["igd_plus", "front", "logs"]
    )
    return names | identity | blanks | Record._field_defaults | {"rounding": 0.0}
