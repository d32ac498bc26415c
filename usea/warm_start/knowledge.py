"""Sort what a run knows beforehand into evaluations of its own problem, and studies of related ones."""

import dataclasses
import os
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from usea.journal import Setup, changed_inputs
from usea.shared.checks import InputWarning
from usea.space.box import Space
from usea.space.holding import read_values
from usea.task.admissibility import Admissibility
from usea.task.evaluation import Evaluation
from usea.task.task import Study, Task

from .sources import as_list, has_variable, load_source, stored_setup


class Knowledge(NamedTuple):
    task: Task  # with the related studies
    initial: list[Evaluation]


def load_knowledge(
    task: Task, initial: Any, related: Any, column: Any = None, values: Any = None, **labels: Any
) -> Knowledge:
    """Read the arguments `initial`, `related`, `initial_column` and `initial_values` of `minimize`.

    `labels` are the fields of a journal's setup that the task does not have. A journal of another problem is a related
    study, even where it was given as initial data, since its values do not hold here.
    """
    ours, lacking = Setup.of(task, **labels), read_values(task.space, "initial_values", values)
    if lacking and initial is None and related is None:
        raise ValueError("initial_values is for variables that the initial data lack, and there are no such data")
    if column and initial is None and related is None:
        raise ValueError("initial_column is for a table of initial or related data, and there is none")
    evaluations, studies = [], []
    for source in as_list(initial):
        if difference := _difference(source, ours, lacking):
            message = f"{source} is the journal of another problem: it {difference}. So it serves as a related study"
            warnings.warn(f"{message}, and none of its values can be the result", InputWarning, stacklevel=3)
            studies.append(source)
        else:
            evaluations += _load(source, "initial", ours, column, lacking)
    studies += as_list(related)
    names = [Path(source).name if _is_path(source) else f"study {i + 1}" for i, source in enumerate(studies)]
    names = [f"{name} ({i + 1})" if names.count(name) > 1 else name for i, name in enumerate(names)]
    rows = [_load(source, "related", ours, column, {**task.space.held, **lacking}) for source in studies]
    return Knowledge(task.with_related([_study(task, *pair) for pair in zip(names, rows, strict=True)]), evaluations)


def with_related(task: Task, related: Any) -> Task:
    return task if related is None else load_knowledge(task, None, related).task


def may_hold_a_journal(initial: Any) -> bool:
    """Return True if initial data are read from a file, whose digests are then compared with today's."""
    return any(map(_is_path, as_list(initial)))


def _is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def _difference(source: Any, ours: Setup, lacking: dict[int, float]) -> str:
    """Say how a journal's problem differs from ours, or return nothing.

    A variable that it lacks changes a command or a template, so the user's value for that accounts for the difference.
    """
    if not _is_path(source) or (theirs := stored_setup(Path(source).expanduser())) is None:
        return ""
    for name in (name for name in theirs.space.names if name not in ours.space.names):
        return f"has the further variable {name}"
    if any(ours.space.names[i] not in theirs.space.names for i in lacking):
        return ""
    if theirs.name and theirs.name.casefold().split() != ours.name.casefold().split():
        return f"is named {theirs.name!r}, and this one {ours.name!r}"
    return next((f"had another version of {name}" for name in changed_inputs(theirs.inputs, ours.inputs)), "")


def _load(source: Any, keyword: str, ours: Setup, column: Any, lacking: dict[int, float]) -> list[Evaluation]:
    """Read one source. Any variable that it lacks gets its value in `lacking`, if it has one there."""
    space = ours.space
    kept = [i for i, name in enumerate(space.names) if i not in lacking or has_variable(source, name, len(space.names))]
    if len(kept) < len(space.names):
        space = Space(tuple(space.variables[i] for i in kept), tuple(space.names[i] for i in kept), space.by_name)
    evaluations = load_source(source, keyword, space, ours.goal, column, ours.measured)
    for item in evaluations:
        x = np.array([lacking.get(i, np.nan) for i in range(len(ours.space.names))])
        x[kept] = item.x
        item.x = x
    return evaluations


def _study(task: Task, name: str, evaluations: list[Evaluation]) -> Study:
    """Keep the successes that lie in or near the box."""
    evaluations = [item for item in evaluations if item.outcome.ok]
    X = np.array([item.x for item in evaluations]).reshape(len(evaluations), len(task.space.names))
    judgement = dataclasses.replace(task, region=None).judge(X)
    usable = np.array([own != Admissibility.UNUSABLE for own in judgement.admissibilities], bool)
    if not usable.any():
        cause = f"The first is {evaluations[0].place}: {judgement.cause(0)}" if evaluations else "None has a value"
        raise ValueError(f"no point of the related {name} can be used. {cause}")
    if not usable.all():
        message = f"{(~usable).sum():,} of the {len(usable):,} points of the related {name} cannot be used"
        warnings.warn(f"{message}, as where {judgement.cause(int(usable.argmin()))}", InputWarning, stacklevel=4)
    return Study(name, judgement.points[usable], np.array([item.outcome.outputs for item in evaluations])[usable])
