"""What a problem is."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from usea.shared.types import Array


@dataclass(frozen=True, eq=False)
class Problem:
    """A problem is a function to minimise and its `bounds`.

    Those are an array of shape (n, 2), or a dict of variables as `minimize` takes it.

    The other fields are as in `minimize` too, but for two that algorithms never see. A noisy problem has `noise_free`,
    its function without the noise, by which a benchmark judges the point that an algorithm reports. One of several
    objectives needs a `reference`, or in `front` the objectives of some points that are spread over its true front.
    `related` is an earlier study, as `(X, y)`. `cheap` is a rougher function, which costs `cheap_cost` evaluations.

    >>> problem = usea.problems.Problem(lambda x: float(x @ x), np.array([[-5, 5], [-5, 5]]))
    >>> problem(np.array([1.0, 2.0]))
    5.0
    """

    function: Callable[[Any], Any]
    bounds: Any
    _: KW_ONLY
    constraints: Any = None
    n_constraints: int = 0
    n_equalities: int = 0
    noise_free: Callable[[Any], Any] | None = None
    residuals: bool = False
    x0: Any = None
    n_objectives: int = 1
    reference: Any = None
    front: Any = None
    related: Any = None
    cheap: Callable[[Any], Any] | None = None
    cheap_cost: float | None = None

    @property
    def dim(self) -> int:
        return len(self.bounds)

    def __call__(self, x: Array | Mapping[str, Any]) -> Any:
        """Return the value of one point.

        The paper's problems, BBOB and CEC 2011 also take rows, and give one value each.
        """
        if isinstance(x, Mapping):
            return self.function(x)
        x = np.asarray(x, dtype=float)
        if x.shape[-1:] != (self.dim,):
            raise ValueError(f"this problem has {self.dim} variables, got points of shape {x.shape}")
        return self.function(x)
