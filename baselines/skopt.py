"""scikit-optimize with `gp_hedge`, otherwise at the library's defaults."""

import contextlib

from usea.shared.checks import require
from usea.shared.types import Array, Objective

from ._common import Budgeted, Spent, paper_model


def solve(fun: Objective, bounds: Array, budget: int, seed: int, model: str = "auto") -> None:
    objective = Budgeted(fun, bounds, budget)
    optimiser = require("skopt", "bo").Optimizer(
        list(zip(objective.lower.tolist(), objective.upper.tolist(), strict=True)),
        base_estimator=paper_model(model, objective.dim).upper(),
        acq_func="gp_hedge",
        random_state=seed,
        model_queue_size=1,  # the default keeps every model that it ever fitted
    )
    with contextlib.suppress(Spent):
        while objective.left:
            x = optimiser.ask()
            optimiser.tell(x, objective.finite(x), fit=objective.left > 0)
