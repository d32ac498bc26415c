"""The Newton move under constraints: the minimum of quadratic models in a trust region, by SLSQP."""

import warnings
from dataclasses import dataclass

import numpy as np

from usea.shared.types import Array
from usea.space.region import Region

from .constraint_models import ConstraintModels
from .moves import Newton, Scene

PASSES = 3  # of solving, and then correcting the quadratics to the full models at the solution
ITERATIONS = 40  # of SLSQP
PENALTY = 100.0  # on the worst violation, where a unit is what a function can change within the trust region
REACH = 2.0  # the trust region's half-width over Newton's radius, which is a root mean square


@dataclass
class Quadratics:
    """Functions of a step d, one a row: constant + slope · d + ½ dᵀ curvature d."""

    constant: Array
    slope: Array
    curvature: Array

    def values(self, d: Array) -> Array:
        return self.constant + (self.slope + 0.5 * self.curvature @ d) @ d

    def gradients(self, d: Array) -> Array:
        return self.slope + self.curvature @ d


class ConstrainedNewton(Newton):
    def __init__(self, simulated: ConstraintModels, region: Region | None) -> None:
        super().__init__()
        self._simulated = simulated
        self._region = region

    def propose(self, scene: Scene) -> Array:
        space, centre = scene.space, scene.model.centre
        axes = len(space.ordered)
        self._radius = max(self._radius, scene.least_random_step if scene.noisy else scene.least_step)
        steps = space.steps_at(centre)[:axes]
        reach = np.maximum(REACH * self._radius, steps)
        box = np.array([np.maximum(-reach, -centre[:axes]), np.minimum(reach, 1 - centre[:axes])])

        models = [scene.model, *self._simulated.models]
        slope = np.array([model.gradient[:axes] for model in models])
        curvature = np.array([model.hessian[:axes, :axes] for model in models])
        u = centre.copy()
        for _ in range(PASSES):
            step = (u - centre)[:axes]
            functions, lower, upper = self._functions(Quadratics(np.zeros(len(models)), slope, curvature), u, step)
            u[:axes] = centre[:axes] + _minimum(functions, lower, upper, box, step, reach)
            u = space.snap(np.clip(u, 0, 1))
            box[:, steps > 0] = (u - centre)[:axes][steps > 0]  # discrete variables stay where they were rounded to
        return u[None]

    def _functions(self, taylor: Quadratics, u: Array, step: Array) -> tuple[Quadratics, Array, Array]:
        """The objective and then every constraint, exact at `u`, and the constraints' bounds."""
        simulated = self._simulated
        (mean,), (margin,) = simulated.predict(u[None])
        taylor.constant[1:] = mean - taylor.values(step)[1:]
        lower, upper = simulated.lower + margin, simulated.upper - margin
        if self._region is None:
            return taylor, lower, upper
        (values,), (slopes,) = self._region.linearise(u[None])
        functions = Quadratics(
            np.append(taylor.constant, np.nan_to_num(values) - slopes @ step),
            np.concatenate([taylor.slope, slopes]),
            np.concatenate([taylor.curvature, np.zeros((len(values), len(step), len(step)))]),
        )
        return functions, np.append(lower, self._region.lower), np.append(upper, self._region.upper)


def _minimum(functions: Quadratics, lower: Array, upper: Array, box: Array, start: Array, reach: Array) -> Array:
    """The step that minimises the first function plus a penalty on the worst violation of the others.

    The last variable is that violation. With it there is always a solution, feasible or as near as it can be.
    """
    from scipy.optimize import minimize

    slope = functions.slope * reach
    curvature = functions.curvature * np.outer(reach, reach)
    size = np.linalg.norm(slope, axis=1) + np.linalg.norm(curvature, axis=(1, 2)) + 1e-12
    objective = Quadratics(np.zeros(1), slope[:1] / size[0], curvature[:1] / size[0])

    # One row for each side that a constraint has, as a function that must not be negative.
    sides = np.append(lower, upper)
    kept = np.isfinite(sides)
    rows = 1 + np.tile(np.arange(len(lower)), 2)[kept]
    factor = np.repeat([1.0, -1.0], len(lower))[kept] / size[rows]
    constant = np.maximum(factor * (functions.constant[rows] - sides[kept]), -3.0)  # beyond reach is beyond reach
    room = Quadratics(constant, factor[:, None] * slope[rows], factor[:, None, None] * curvature[rows])

    def cost(z: Array) -> tuple[float, Array]:
        return objective.values(z[:-1])[0] + PENALTY * z[-1], np.append(objective.gradients(z[:-1])[0], PENALTY)

    constraint = {
        "type": "ineq",
        "fun": lambda z: room.values(z[:-1]) + z[-1],
        "jac": lambda z: np.column_stack([room.gradients(z[:-1]), np.ones(len(rows))]),
    }
    first = np.clip(start, *box) / reach
    with warnings.catch_warnings(action="ignore"):  # of steps that it clips to the bounds
        found = minimize(
            cost,
            np.append(first, -room.values(first).min(initial=0)),
            jac=True,
            method="SLSQP",
            bounds=[*(box / reach).T, (0, None)],
            constraints=constraint,
            options={"maxiter": ITERATIONS, "ftol": 1e-11},
        )
    return np.clip(found.x[:-1] * reach, *box) if np.isfinite(found.x).all() else start
