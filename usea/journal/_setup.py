"""What a journal says of its problem, and how that differs from the problem that is to continue it."""

import dataclasses
import hashlib
import json
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from usea.shared.text import one_line
from usea.shared.words import counted, listed
from usea.space.box import Space
from usea.space.limits import Limit, Limits
from usea.space.variables import Choice, Integer, Real, Variable
from usea.tables.measurements import Measurements
from usea.task.admissibility import Admissibility
from usea.task.evaluation import Evaluation
from usea.task.goal import SUM_OF_SQUARES, Goal
from usea.task.outcome import Outcome
from usea.task.task import Task


@dataclass(frozen=True)
class Setup:
    space: Space
    goal: Goal = field(default_factory=Goal)
    name: str = ""
    noisy: bool = False
    initial: tuple[int, str] = (0, "")  # how many evaluations the warm start has, and their digest
    initial_best: tuple[Evaluation, ...] = ()  # those of them that a page needs to name the same result as the run
    inputs: dict[str, str] = field(default_factory=dict)  # the digest of each input file of a program
    measured: Measurements | None = None  # that a program's curves are fitted to

    @classmethod
    def of(cls, task: Task, **labels: Any) -> "Setup":
        """Describe a task. `labels` are the fields that a task does not have."""
        return cls(task.space, task.goal, noisy=task.noisy, **labels)

    @property
    def limits(self) -> Limits:
        return self.goal.limits

    @property
    def variables(self) -> dict[str, dict[str, Any]]:
        """Return the variables as they are stored."""
        return {name: _described(self.space, i) for i, name in enumerate(self.space.names)}

    @property
    def problem(self) -> str:
        """Return a digest of the variables' names, bounds and integer marks, and then the name."""
        space = self.space
        marks = [isinstance(variable, Integer) for variable in space.variables]
        variables = sorted(zip(space.names, space.lower.tolist(), space.upper.tolist(), marks, strict=True))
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
            "measured": self.measured and self.measured.described(),
            "initial": self.initial if self.initial[0] else None,
            "contenders": [
                [item.x.tolist(), item.outcome.outputs.tolist(), item.is_admissible] for item in self.initial_best
            ],
            "inputs": self.inputs,
        }
        return json.dumps({key: value for key, value in content.items() if value}, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> "Setup":
        try:
            content = json.loads(text)
            variables = content["variables"]
            limits = [
                Limit(name, -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper))
                for name, (lower, upper) in content.get("constraints", {}).items()
            ]
            count, mark = content.get("initial", (0, ""))
            formula = SUM_OF_SQUARES if content.get("residuals") else None
            objectives = content.get("objectives") or {content.get("objective", ""): content.get("maximize") and "max"}
            maximize = tuple(direction == "max" for direction in objectives.values())
            reference = tuple(map(float, content["reference"])) if "reference" in content else None
            return cls(
                Space(tuple(map(_variable, variables.values())), tuple(variables)),
                Goal(Limits(tuple(limits)), maximize, tuple(map(str, objectives)), formula, reference),
                noisy=bool(content.get("noisy")),
                measured=Measurements.from_description(content["measured"]) if "measured" in content else None,
                initial=(int(count), str(mark)),
                initial_best=tuple(_initial_evaluation(*entry) for entry in content.get("contenders", [])),
                inputs=dict(content.get("inputs", {})),
            )
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            raise ValueError("its setup is damaged; empty that cell to go on without it") from None

    def conflict(self, old: "Setup") -> str:
        """Say why the journal of `old` cannot be continued as this problem, or return nothing."""
        if old.goal.is_fit != self.goal.is_fit:
            return "fits residuals, and this run does not" if old.goal.is_fit else "has no residuals to fit"
        if (old.measured and old.measured.described()) != (self.measured and self.measured.described()):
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
            if set(before.when or ()) != set(now.when or ()):
                return f"has {name} under another condition"
        return ""

    def changes(self, old: "Setup") -> list[str]:
        """List the other differences from `old`. None makes the journal's values wrong, as far as USEA can see."""
        found = []
        theirs, ours = old.variables, self.variables
        for name, before, now in self._pairs(old):
            if theirs[name] != ours[name]:
                found.append(f"{name} was {before}{_scale(before)} and is now {now}{_scale(now)}")
        limits = {limit.name: limit for limit in old.limits.each}
        found += [f"{limits[now.name]} is now {now}" for now in self.limits.each if limits.get(now.name, now) != now]
        if old.goal.reference != self.goal.reference:
            found.append(f"its reference was {old.goal.reference} and is now {self.goal.reference}")
        if old.noisy != self.noisy:
            found.append("it was run as noisy" if old.noisy else "it was not run as noisy")
        if old.initial[0] and old.initial != self.initial:
            present = "other ones" if self.initial[0] else "none; pass them again"
            found.append(f"it began from {counted(old.initial[0], 'initial evaluation')}, and this run has {present}")
        found += [f"{name} has changed" for name, mark in self.inputs.items() if old.inputs.get(name, mark) != mark]
        return found

    def remembering(self, old: "Setup") -> "Setup":
        """Keep a warm start that this run leaves out on record, so that every later run is reminded of it."""
        return self if self.initial[0] else dataclasses.replace(self, initial=old.initial)

    def _pairs(self, old: "Setup") -> list[tuple[str, Variable, Variable]]:
        before = dict(zip(old.space.names, old.space.variables, strict=True))
        pairs = zip(self.space.names, self.space.variables, strict=True)
        return [(name, before[name], now) for name, now in pairs if name in before]


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:10]


def _objectives(goal: Goal) -> str:
    return ", ".join(f"{name or 'f'}{':max' * up}" for name, up in zip(goal.names, goal.maximize, strict=True))


def _scale(variable: Variable) -> str:
    return " on a log scale" if getattr(variable, "log", False) else ""


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _initial_evaluation(x: list[float], outputs: list[float], admissible: bool) -> Evaluation:
    admissibility = Admissibility.ADMISSIBLE if admissible else Admissibility.MODEL_ONLY
    return Evaluation(np.array(x, float), Outcome(np.array(outputs, float)), admissibility=admissibility)


def _when(space: Space, variable: int) -> dict[str, list[Any]]:
    """Return a variable's conditions, with each option as its label."""
    found = {}
    for _, parent, values in (condition for condition in space.conditions if condition.child == variable):
        labels = getattr(space.variables[parent], "labels", None)
        found[space.names[parent]] = [labels[value] if labels else value for value in values.astype(int).tolist()]
    return found


def _described(space: Space, i: int) -> dict[str, Any]:
    variable = space.variables[i]
    marks = {key: getattr(variable, key, None) for key in ("log", "step", "ordered")}
    marks = {"integer": isinstance(variable, Integer), **marks, "log": bool(marks["log"]), "when": _when(space, i)}
    kind = (
        {"options": variable.labels} if isinstance(variable, Choice) else {"bounds": [variable.lower, variable.upper]}
    )
    return kind | {key: value for key, value in marks.items() if value}


def _variable(content: dict[str, Any]) -> Variable:
    when = content.get("when")
    if "options" in content:
        return Choice(content["options"], ordered=content.get("ordered", False), when=when)
    if content.get("integer"):
        return Integer(*content["bounds"], log=content.get("log", False), when=when)
    return Real(*content["bounds"], log=content.get("log", False), step=content.get("step"), when=when)
