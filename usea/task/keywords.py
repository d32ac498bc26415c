"""The keywords that describe a problem. `minimize`, `Campaign`, `USEA` and `USEAPlus` all have them parsed here."""

from collections.abc import Mapping
from typing import Any

from usea.space.parsing import parse_space

from .goal import Goal
from .task import Task
from .told.named import parse_named_goal

GOAL_KEYWORDS = (
    "n_constraints",
    "n_equalities",
    "equality_tolerance",
    "maximize",
    "residuals",
    "n_objectives",
    "reference",
    "loss",
    "f_scale",
    "absolute_sigma",
    "mask",
)
TASK_KEYWORDS = ("constraints", "noisy", "x0", "equality_tolerance", "fixed")


def parse_task(arguments: Mapping[str, Any]) -> Task:
    """Build the task from a call's arguments by name, such as its `locals()`. Other arguments are ignored.

    A keyword that is missing has its default. `bounds` may be a whole task, which is then returned as it is.
    """
    if isinstance(arguments["bounds"], Task):
        return arguments["bounds"]

    def given(keywords: tuple[str, ...]) -> dict[str, Any]:
        return {keyword: arguments[keyword] for keyword in keywords if keyword in arguments}

    space = parse_space(arguments["bounds"], **given(("integrality", "names")))
    if arguments.get("objective") is None and arguments.get("limits") is None:
        return Task.parse(space, Goal.parse(**given(GOAL_KEYWORDS)), **given(TASK_KEYWORDS))
    count = len(arguments["objective"]) if isinstance(arguments["objective"], list | tuple) else 1
    unnamed: dict[str, Any] = {"reference": None, "n_objectives": max(count, arguments["n_objectives"])}
    plain = Goal.parse(**given(GOAL_KEYWORDS) | unnamed)
    named = (arguments[key] for key in ("objective", "limits", "equality_tolerance", "reference"))
    return Task.parse(space, parse_named_goal(plain, *named), **given(TASK_KEYWORDS))
