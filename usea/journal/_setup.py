"""What a journal says of its problem, and how that differs from the problem that is to continue it."""

import dataclasses
import hashlib
import json
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from usea.shared.text import one_line
from usea.shared.types import Array
from usea.shared.words import listed
from usea.space.box import Space
from usea.space.limits import Limit, Limits
from usea.space.variables import Choice, Fidelity, Integer, Variable
from usea.tables.measured.series import Measurements
from usea.task.admissibility import Admissibility
from usea.task.evaluation import VERSION, Evaluation, Role
from usea.task.goal import SUM_OF_SQUARES, Goal
from usea.task.loss import Loss
from usea.task.outcome import Outcome
from usea.task.task import Task

from ._variables import describe, restore

Digests = dict[str, str]  # by the name of what was digested. One is empty if the evaluations themselves change that


@dataclass(frozen=True)
class Setup:
    space: Space
    goal: Goal = field(default_factory=Goal)
    name: str = ""
    noisy: bool = False
    initial: tuple[Evaluation, ...] = ()  # the warm start
    added: frozenset[Evaluation] = frozenset()  # those of its evaluations that this run has brought to the journal
    lacking: int = 0  # how many of its evaluations are not there, since a journal of format 4 kept only the best
    guess: str = ""  # the `mark` of the design that the user started from
    related: tuple[str, ...] = ()  # the names of the related studies
    inputs: Digests = field(default_factory=dict)  # of all that can be seen of the function or the program
    earlier: tuple[Digests, ...] = ()  # the same for each earlier version, of which the first has the number 1
    doubted: int = 0  # the version that may yet turn out to be today's problem, if any
    measured: Measurements | None = None  # that a program's curves are fitted to
    stored_variables: dict[str, dict[str, Any]] | None = None  # as they were read, if they were

    @classmethod
    def of(cls, task: Task, **labels: Any) -> "Setup":
        """Describe a task. `labels` are the fields that a task does not have."""
        guess = mark(task.space, task.guesses[0]) if len(task.guesses) else ""
        related = tuple(study.name for study in task.related)
        return cls(task.space, task.goal, noisy=task.noisy, guess=guess, related=related, **labels)

    def is_guess(self, x: Array) -> bool:
        return bool(self.guess) and mark(self.space, x) == self.guess

    @property
    def limits(self) -> Limits:
        return self.goal.limits

    @property
    def variables(self) -> dict[str, dict[str, Any]]:
        """Return the variables as they are stored."""
        return self.stored_variables or self._described[0]

    @cached_property
    def _described(self) -> tuple[dict[str, dict[str, Any]], list[list[float]]]:
        return describe(self.space, [item.x for item in self.initial])

    @property
    def problem(self) -> str:
        """Return a digest of the variables' names, bounds and integer marks, and then the name."""
        space = self.space
        marks = [isinstance(variable, Integer) for variable in space.variables]
        upper = np.where(["catalogue" in own for own in self.variables.values()], 0, space.upper)
        variables = sorted(zip(space.names, space.lower.tolist(), upper.tolist(), marks, strict=True))
        return f"p{digest(json.dumps(variables).encode())} {one_line(self.name)}".strip()

    def to_json(self) -> str:
        goal = self.goal
        content = {
            "variables": self.variables,
            "constraints": {limit.name: [_finite(limit.lower), _finite(limit.upper)] for limit in self.limits.each},
            "maximize": not goal.has_front and goal.maximize[0],
            "noisy": bool(self.noisy),
            "objective": not goal.has_front and goal.names[0],
            "objectives": goal.has_front and dict(zip(goal.names, np.where(goal.maximize, "max", "min"), strict=True)),
            "reference": goal.reference,
            "residuals": self.goal.is_fit,
            "loss": not goal.loss.is_plain and [goal.loss.name, goal.loss.scale],
            "absolute_sigma": goal.absolute_sigma,
            "measured": self.measured and self.measured.described(),
            "warm start": list(map(_entry, self._described[1], self.initial)),
            "lacking": self.lacking,
            "guess": self.guess,
            "related": self.related,
            "inputs": self.inputs,
            "earlier": self.earlier,
            "doubted": self.doubted,
        }
        return json.dumps({key: value for key, value in content.items() if value}, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str, options_used: Callable[[str], list[str]]) -> "Setup":
        """Read a setup. `options_used` gives the options that the rows have for the variable of a name."""
        try:
            content = json.loads(text)
            variables = content["variables"]
            limits = [
                Limit(name, -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper))
                for name, (lower, upper) in content.get("constraints", {}).items()
            ]
            initial = tuple(_evaluation(*entry) for entry in content.get("warm start", content.get("contenders", [])))
            count = content["initial"][0] if "initial" in content else len(initial) + content.get("lacking", 0)
            formula = SUM_OF_SQUARES if content.get("residuals") else None
            objectives = content.get("objectives") or {content.get("objective", ""): content.get("maximize") and "max"}
            maximize = tuple(direction == "max" for direction in objectives.values())
            reference = tuple(map(float, content["reference"])) if "reference" in content else None
            return cls(
                restore(variables, options_used),
                Goal(
                    Limits(tuple(limits)),
                    maximize,
                    tuple(map(str, objectives)),
                    formula,
                    reference,
                    Loss(*content.get("loss", ())),
                    bool(content.get("absolute_sigma")),
                ),
                noisy=bool(content.get("noisy")),
                measured=Measurements.from_description(content["measured"]) if "measured" in content else None,
                initial=initial,
                lacking=int(count) - len(initial),
                guess=str(content.get("guess", "")),
                related=tuple(map(str, content.get("related", ()))),
                inputs=dict(content.get("inputs", {})),
                earlier=tuple(map(dict, content.get("earlier", ()))),
                doubted=int(content.get("doubted", 0)),
                stored_variables=variables,
            )
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            raise ValueError("its setup is damaged; empty that cell to go on without it") from None

    def conflict(self, old: "Setup") -> str:
        """Say why the journal of `old` cannot be continued as this problem, or return nothing."""
        if old.goal.is_fit != self.goal.is_fit:
            return "fits residuals, and this run does not" if old.goal.is_fit else "has no residuals to fit"
        if old.goal.loss != self.goal.loss:
            return f"fits with {old.goal.loss}, and this run with {self.goal.loss}"
        if old.measured != self.measured:
            return "fits other measurements or weights"
        if (old.goal.has_front or self.goal.has_front) and _objectives(old.goal) != _objectives(self.goal):
            return f"has the objectives {_objectives(old.goal)}, and this run {_objectives(self.goal)}"
        if old.goal.maximize != self.goal.maximize:
            return "maximises, and this run minimises" if old.goal.maximize[0] else "minimises, and this run maximises"
        if old.goal.names != self.goal.names:
            theirs, ours = (setup.goal.names[0] or "the last line" for setup in (old, self))
            return f"takes {theirs} for the value, and this run {ours}"
        if set(old.limits.names) != set(self.limits.names):
            theirs, ours = (listed(setup.limits.names) or "none" for setup in (old, self))
            return f"has the constraints {theirs}, and this run {ours}"
        for name, before, now in self._pairs(old):
            if type(before) is not type(now):
                return f"has {name} as {before}, and this run as {now}"
            if _parents(old.space, name) != _parents(self.space, name):
                return f"has {name} under another condition"
        return ""

    def changes(self, old: "Setup") -> list[str]:
        """List the other differences from `old`. None makes the journal's values wrong, as far as USEA can see."""
        found = []
        theirs, ours = ({name: own | {"fixed": None} for name, own in setup.variables.items()} for setup in (old, self))
        for name, before, now in self._pairs(old):
            if isinstance(now, Choice) and _only_grew(theirs[name], ours[name]):
                continue
            if catalogue := theirs[name].get("catalogue"):
                found.append(f"{name} had {catalogue[0]:,} options, and now has {now.upper + 1:,}")
            elif theirs[name] != ours[name]:
                found.append(f"{name} was {before}{_scale(before)} and is now {now}{_scale(now)}")
        limits = {limit.name: limit for limit in old.limits.each}
        found += [f"{limits[now.name]} is now {now}" for now in self.limits.each if limits.get(now.name, now) != now]
        if old.goal.reference != self.goal.reference:
            found.append(f"its reference was {old.goal.reference} and is now {self.goal.reference}")
        if old.measured and self.measured and old.measured.units != self.measured.units:
            found.append("its measurements were read in other units, or without them")
        if old.noisy != self.noisy:
            found.append("it was run as noisy" if old.noisy else "it was not run as noisy")
        if lost := [name for name in old.related if name not in self.related]:
            found.append(f"it learnt from the related {listed(lost)}, and this run does not")
        if old.lacking and not self.initial:
            found.append(f"its older format did not keep {old.lacking:,} of its initial evaluations; pass them again")
        return found

    def remembering(self, old: "Setup") -> "Setup":
        """Return the setup with which the journal of `old` goes on.

        That has its versions, and its warm start unless this run has one. An initial evaluation that is given again
        still belongs to the version for which it was first given.
        """
        kept = old._initial_for(self)
        known = {_key(item): item for item in kept}
        twins = [known.get(_key(item)) for item in self.initial] if known else [None] * len(self.initial)
        initial = [twin if twin and twin.version else item for item, twin in zip(self.initial, twins, strict=True)]
        return dataclasses.replace(
            self,
            initial=tuple(initial or kept),
            added=frozenset(item for item, twin in zip(self.initial, twins, strict=True) if not twin),
            lacking=0 if initial else old.lacking,
            inputs=old.inputs,
            earlier=old.earlier,
            doubted=old.doubted,
        )

    def _initial_for(self, other: "Setup") -> list[Evaluation]:
        """Return the warm start in the terms of a setup whose variables, options or limits may be in another order.

        A point whose option is gone is left out.
        """
        if not self.initial:
            return []
        X = np.array([item.x for item in self.initial])[:, list(map(self.space.names.index, other.space.names))]
        for i, (_, before, now) in enumerate(other._pairs(self)):
            if isinstance(before, Choice) and isinstance(now, Choice):
                X[:, i] = np.array(list(map(now.index, before.labels)), float)[X[:, i].astype(int)]
        count = self.goal.n_objectives
        order = [*range(count), *(count + self.limits.names.index(name) for name in other.limits.names)]
        outcomes = (
            dataclasses.replace(item.outcome, outputs=self.goal.outputs(item.outcome)[order]) for item in self.initial
        )
        return [
            Evaluation(x, outcome, role=item.role, place=f"point {row} of the journal's warm start")
            for row, (item, x, outcome) in enumerate(zip(self.initial, X, outcomes, strict=True), 1)
            if np.isfinite(x).all()
        ]

    def _pairs(self, old: "Setup") -> list[tuple[str, Variable, Variable]]:
        before = dict(zip(old.space.names, old.space.variables, strict=True))
        pairs = zip(self.space.names, self.space.variables, strict=True)
        return [(name, before[name], now) for name, now in pairs if name in before]


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:10]


def changed_inputs(old: Digests, new: Digests) -> list[str]:
    """Return the names of those things that both know, and that differ."""
    return [name for name, own in new.items() if own and old.get(name) and old[name] != own]


def mark(space: Space, x: Array) -> str:
    """Return a digest of a point's values, which does not depend on the order of the variables or their options."""
    texts = [
        own.labels[int(value)] if isinstance(own, Choice) and 0 <= value < len(own.labels) else repr(value)
        for own, value in zip(space.variables, x.tolist(), strict=True)
    ]
    return digest(json.dumps(sorted(zip(space.names, texts, strict=True))).encode())


def _objectives(goal: Goal) -> str:
    return ", ".join(f"{name or 'f'}{':max' * up}" for name, up in zip(goal.names, goal.maximize, strict=True))


def _parents(space: Space, name: str) -> set[str]:
    condition = space.conditions.get(space.names.index(name))
    return {space.names[parent] for parent in condition.parents} if condition else set()


def _only_grew(old: dict[str, Any], new: dict[str, Any]) -> bool:
    """Return True if a choice with descriptors has at least the options that it had, as far as those are stored."""
    if "catalogue" in new:
        return new["catalogue"][0] >= old.get("catalogue", [0])[0]
    return "features" in new and "catalogue" not in old and set(old["options"]) <= set(new["options"])


def _scale(variable: Variable) -> str:
    if isinstance(variable, Fidelity):
        return f" at the costs {listed([f'{cost:.3g}' for cost in variable.costs])}"
    return " on a log scale" if getattr(variable, "log", False) else ""


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _key(item: Evaluation) -> str:
    """Return an evaluation's numbers to six digits, so that saving its table again does not change them."""
    return " ".join(f"{value:.5e}" for value in [*item.x, item.outcome.f])


def _entry(x: list[float], item: Evaluation) -> list[Any]:
    """Return an initial evaluation as it is stored."""
    responses = {name: numbers.tolist() for name, numbers in item.outcome.responses.items()}
    return [x, list(map(_finite, item.outcome.outputs.tolist())), item.is_admissible, responses, item.version]


def _evaluation(
    x: list[float], outputs: list[float], admissible: bool, responses: Any = (), version: str = ""
) -> Evaluation:
    lists = {name: np.array(numbers, float) for name, numbers in dict(responses).items()}
    return Evaluation(
        np.array(x, float),
        Outcome(np.array(outputs, float), extras={VERSION: version} if version else {}, responses=lists),
        role=Role.STALE if version else Role.SEARCH,
        admissibility=Admissibility.ADMISSIBLE if admissible else Admissibility.MODEL_ONLY,
    )
