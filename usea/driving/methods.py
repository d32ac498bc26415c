"""The optimisers that `method=` names, and their options."""

import inspect
from collections.abc import Callable
from typing import Any

from usea.optimisers.base import Optimiser
from usea.optimisers.plus.optimiser import USEAPlus
from usea.optimisers.usea import USEA
from usea.shared.checks import check_choice, unknown
from usea.task.task import Task

METHODS: dict[str, Callable[..., Optimiser]] = {"usea_plus": USEAPlus, "usea": USEA}
PARTS = {"operator", "surrogate", "selection", "training", "survival"}  # to give one of these is to ask for USEA
Factory = Callable[[Task, Any, int], Optimiser]  # of a task, a seed and the size of the warm start


def optimiser_factory(
    method: str | None, options: dict[str, Any], caller: Callable[..., Any], results: int | None = None
) -> Factory:
    """Check the method and its options, and return a function that builds it.

    `options` are the keywords that `caller` did not know itself. Its optimisers give and take arrays.

    `results` is how many the optimiser will be told besides the warm start, if that is known.
    """
    method = method or ("usea" if PARTS & options.keys() else "usea_plus")
    check_choice("method", method, METHODS)
    for key in options:
        if key not in _keywords(METHODS[method]):
            for other in (name for name in METHODS if key in _keywords(METHODS[name])):
                raise TypeError(f"{key} is an option of method={other!r}, and the method is {method!r}")
            known = dict.fromkeys([*_keywords(caller), *_keywords(METHODS[method])])
            raise TypeError(f"{caller.__name__}: {unknown('keyword', key, known)}")
    if options.get("oracle") is not None:
        raise TypeError(f"{caller.__name__} takes no oracle, as it spends no evaluation on diagnostics; usea.USEA does")

    def build(task: Task, seed: Any, known: int) -> Optimiser:
        budget = {"budget": results + known} if results and "budget" in _keywords(METHODS[method]) else {}
        return METHODS[method](task.with_arrays(), seed=seed, **options | budget)

    return build


def _keywords(function: Callable[..., Any]) -> list[str]:
    parameters = inspect.signature(function).parameters.values()
    return [parameter.name for parameter in parameters if parameter.kind is not parameter.VAR_KEYWORD]
