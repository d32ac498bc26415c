"""The model that a result offers its user: predictions, importances and robustness, for every output."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from usea.numerics.threads import own_numerics
from usea.shared.checks import unknown
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.limits import Limits
from usea.space.points import objection, read_points

from . import robustness
from .regression import Regression

LEAST_POINTS = 3
SOBOL_POINTS = 1024
TRUSTWORTHY = 0.8  # the share of the variance that it must predict
POINTS_A_VARIABLE = 2  # that must lie apart for it to be trusted, and
LEAST_APART = 15  # no fewer than this


@dataclasses.dataclass(frozen=True)
class Quality:
    """This says how well a model predicts points that it has not seen. `reason` says why it is not `trusted`."""

    explained: float  # the share of the variance, on the scale that is modelled
    error: float  # the root mean square, in the output's units
    trusted: bool
    reason: str


class Model:
    """A model predicts each output of a run. It is a Gaussian process for each, fitted when that is first asked for.

    >>> result = usea.minimize(lambda p: (p["a"] - 1) ** 2 + 0.1 * p["b"], {"a": (-3, 3), "b": (0, 1)}, 40, seed=1)
    >>> model = result.model()
    >>> round(float(model.predict({"a": 2, "b": 0})[0]))
    1
    >>> model.importances()["a"] > 0.9
    True

    `outputs` has the names that `output` takes: the objectives, the constraints and any further numbers that the
    evaluations gave. The default is the first objective.
    """

    def __init__(self, space: Space, limits: Limits, X: Array, values: Mapping[str, Array]) -> None:
        if len(X) < LEAST_POINTS or not space.dim:
            raise ValueError(f"a model needs a free variable and {LEAST_POINTS} successes, and there are {len(X)}")
        self._space = dataclasses.replace(space, related=0)
        self._limits = limits
        self._X = X
        self._values = dict(values)
        self._fitted: dict[tuple[str, bool], Regression] = {}
        self.outputs = list(values)

    def __repr__(self) -> str:
        return f"Model of {', '.join(self.outputs)}, from {len(self._X)} evaluations"

    def predict(self, points: Any, return_std: bool = False, output: str | None = None) -> Any:
        """Return the prediction at each point, in the output's units, and with `return_std` its deviation too.

        The points are rows, dicts or a DataFrame. A new evaluation lies within two deviations about 95% of the time.
        Where the logarithm is modelled the prediction is a median, and the deviation is that of the wider side.
        """
        low, mean, high = self._band(self._points(points), output)
        return (mean, np.maximum(high - mean, mean - low) / 2) if return_std else mean

    def _band(self, X: Array, output: str | None = None) -> Array:
        """Return the lower end of the 95% band, the prediction and the upper end, for points as USEA holds them."""
        regression = self._regression(output)
        with own_numerics():
            return regression.band(self._space.to_unit(X), deviations=2)

    def importances(self, output: str | None = None) -> dict[str, float]:
        """Return each variable's total Sobol index over all the ranges, by Jansen's (1999) estimator.

        That is the share of the output's variance that would be gone if the variable were fixed. The shares add up to
        more than 1 where variables act together.
        """
        space, regression = self._space, self._regression(output)
        if regression.is_logarithmic:  # which suits the small values, where a variance depends on the large ones
            regression = min(regression, self._regression(output, may_warp=False), key=lambda own: own.error)
        size = np.abs(regression.range).max() or 1.0  # divided out, so that the squares of huge values stay finite

        def mean(X: Array) -> Array:
            return regression.tame_mean(space.to_unit(X)) / size

        first, second = self._samples()
        with own_numerics():
            base, shares = mean(first), {}
            variance = np.append(base, mean(second)).var() or 1.0
            for i in space.free.tolist():
                mixed = first.copy()
                mixed[:, i] = second[:, i]
                shares[space.names[i]] = float(0.5 * ((base - mean(mixed)) ** 2).mean() / variance)
        return shares

    def quality(self, output: str | None = None) -> Quality:
        """Return the cross-validated `error`, the share of the variance `explained`, and whether it is `trusted`.

        That is about all the ranges. Near the best point, where the evaluations crowd, it is usually far better.
        """
        regression = self._regression(output)
        with own_numerics():
            explained = min(regression.explained, regression.known_share(self._space.to_unit(self._samples()[0])))
        needed, reason = max(LEAST_APART, POINTS_A_VARIABLE * len(self._space.free)), ""
        if explained < TRUSTWORTHY:
            reason = f"it predicts only {explained:.0%} of the variation at points that it has not seen"
        elif regression.clusters < needed and len(self._X) < 2 * needed:
            reason = f"only {regression.clusters} of the evaluations lie apart from each other"
        return Quality(explained, regression.error, not reason, reason)

    def robustness(self, x: Any, tolerances: Mapping[str, float | str]) -> robustness.Robustness:
        """Return the `mean` and `std` of each output, and the chance that copies of a design are `feasible`.

        Each tolerance is the standard deviation of a normal scatter, as in {"wall": 0.03} or {"wall": "2%"}. `met` has
        the chance for each limit. The chances allow for the model's own doubt.
        """
        scatter, x = robustness.Scatter(self._space, self._X, tolerances), self._point(x)
        with own_numerics():
            return robustness.assess(scatter, x, self._limits, {name: self._regression(name) for name in self.outputs})

    def nearest_safe(self, x: Any, tolerances: Mapping[str, float | str], chance: float = 0.95) -> Any:
        """Return the design nearest to `x` whose copies are predicted to be feasible with this chance, or None.

        It moves only continuous variables, and knows nothing of failures or cheap constraints. So evaluate it.
        """
        if not 0.5 <= chance < 1:
            raise ValueError(f"chance must be at least 0.5 and below 1, got {chance!r}")
        scatter, x = robustness.Scatter(self._space, self._X, tolerances), self._point(x)
        regressions = {name: self._regression(name) for name in self._limits.names}
        with own_numerics():
            safe = robustness.nearest_safe(scatter, x, self._limits, regressions, chance)
        return None if safe is None else self._space.to_user(safe)

    def _regression(self, output: str | None, may_warp: bool = True) -> Regression:
        name = self.outputs[0] if output is None else output
        if name not in self._values:
            raise ValueError(unknown("output", name, self.outputs))
        if (name, may_warp) not in self._fitted:
            known = np.isfinite(self._values[name])
            with own_numerics():
                U = self._space.to_unit(self._X[known])
                self._fitted[name, may_warp] = Regression(self._space, U, self._values[name][known], may_warp)
        return self._fitted[name, may_warp]

    def _points(self, points: Any) -> Array:
        """Read points, which may lie beyond the bounds."""
        X = read_points(self._space, points, held=True)
        with np.errstate(all="ignore"):
            options = list(self._space.choices)
            is_option = (X[:, options] == self._space.nearest(X)[:, options]).all(axis=1)
            readable = is_option & np.isfinite(X).all(axis=1)
            readable[readable] = np.isfinite(self._space.to_unit(X[readable])).all(axis=1)
        if not readable.all():
            raise ValueError(objection(self._space, X[readable.argmin()]))
        return X

    def _point(self, x: Any) -> Array:
        if len(X := self._points(x)) != 1:
            raise ValueError(f"x must be one design, got {len(X)}")
        return X[0]

    def _samples(self) -> list[Array]:
        """Return two sets of points that fill the ranges, and in which every option has the same share."""
        from scipy.stats import qmc

        space, samples = self._space, []
        for V in np.hsplit(qmc.Sobol(2 * len(space.names), rng=0).random(SOBOL_POINTS), 2):
            U = np.zeros((SOBOL_POINTS, space.dim))
            U[:, : len(space.ordered)] = V[:, space.ordered]
            X = dataclasses.replace(space, variables=_unconditional(space)).from_unit(U)
            for i in space.choices:
                X[:, i] = np.floor(V[:, i] * (space.upper[i] + 1))
            samples.append(X)
        return samples


def _unconditional(space: Space) -> tuple[Any, ...]:
    """Return the variables without their conditions, so that a sample has a value for each, active or not."""
    return tuple(dataclasses.replace(own, when=None) if own.when else own for own in space.variables)
