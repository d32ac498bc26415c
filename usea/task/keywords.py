"""The keywords that describe a problem. `minimize`, `Campaign`, `USEA` and `USEAPlus` all have them parsed here."""

from collections.abc import Mapping
from typing import Any

from usea.space.parsing import parse_space

from .goal import Goal
from .task import Task

GOAL_KEYWORDS = (
    "n_constraints",
    "n_equalities",
    "equality_tolerance",
    "maximize",
    "residuals",
    "n_objectives",
    "reference",
)
TASK_KEYWORDS = ("constraints", "noisy", "x0", "equality_tolerance")


def parse_task(arguments: Mapping[str, Any]) -> Task:
    """Build the task from a call's arguments by name, such as its `locals()`. Other arguments are ignored.

    A keyword that is missing has its default. `bounds` may be a whole task, which is then returned as it is.
    """
    if isinstance(arguments["bounds"], Task):
        return arguments["bounds"]

    def given(keywords: tuple[str, ...]) -> dict[str, Any]:
        return {keyword: arguments[keyword] for keyword in keywords if keyword in arguments}

    space = parse_space(arguments["bounds"], **given(("integrality", "names")))
    return Task.parse(space, Goal.parse(**given(GOAL_KEYWORDS)), **given(TASK_KEYWORDS))
