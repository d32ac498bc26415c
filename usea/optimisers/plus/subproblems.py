"""The trust-region subproblems of the Newton moves. The names are those of Nocedal and Wright (2006)."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from usea.shared.types import Array

DAMPINGS = np.logspace(-6, 1, 36)[:, None]  # one for each step, relative to the slope over the radius
ITERATIONS = 40  # of any solver here
LEAST_DAMPING = 1e-24  # of the largest curvature, below which a direction is taken to have no effect
OUT_OF_REACH = 3.0  # a violation, in what its function can change within the box, beyond which more makes no difference


def cauchy_step(gradient: Array, hessian: Array, radius: float) -> Array:
    """Return the minimum of gᵀd + ½ dᵀHd along −g, with ‖d‖ ≤ radius (their algorithm 4.2)."""
    slope = float(np.linalg.norm(gradient))
    if not slope:
        return np.zeros(len(gradient))
    direction = -gradient / slope
    curvature = float(direction @ hessian @ direction)
    return direction * (slope / curvature if slope < curvature * radius else radius)


class DampedSteps:
    """These are the Levenberg-Marquardt steps d = −(H + λM)⁻¹ g for many λ (their section 4.3).

    The rows of `basis` span the directions in which a step may go, and are orthonormal in the metric M. Where H is not
    positive definite, λ starts at its most negative curvature.
    """

    def __init__(self, gradient: Array, hessian: Array, basis: Array) -> None:
        curvatures, eigenvectors = np.linalg.eigh(basis @ hessian @ basis.T)
        self._convex_curvatures = curvatures - min(curvatures[0], 0)
        self._directions = eigenvectors.T @ basis
        self._slopes = self._directions @ gradient

    def within(self, radius: float) -> Array:
        """Return the steps, cut to ‖d‖ ≤ radius."""
        damping = (np.linalg.norm(self._slopes) / radius + 1e-200) * DAMPINGS
        steps = -(self._slopes / (self._convex_curvatures + damping)) @ self._directions
        lengths = np.linalg.norm(steps, axis=1, keepdims=True)
        return steps * radius / np.maximum(lengths, radius)


@dataclass(frozen=True)
class Quadratics:
    """These are functions of a step d, one a row: constant + slope · d + ½ dᵀ curvature d."""

    constant: Array
    slope: Array
    curvature: Array

    @classmethod
    def of(cls, derivatives: Sequence[tuple[Array, Array]], axes: int) -> "Quadratics":
        """Build them from gradients and Hessians, in their first `axes` coordinates."""
        slope = np.array([gradient[:axes] for gradient, _ in derivatives]).reshape(-1, axes)
        curvature = np.array([hessian[:axes, :axes] for _, hessian in derivatives]).reshape(-1, axes, axes)
        return cls(np.zeros(len(slope)), slope, curvature)

    def values(self, d: Array) -> Array:
        return self.constant + (self.slope + 0.5 * self.curvature @ d) @ d

    def gradients(self, d: Array) -> Array:
        return self.slope + self.curvature @ d

    def through(self, d: Array, values: Array) -> "Quadratics":
        """Return the same functions, shifted to have these values at that step."""
        return Quadratics(self.constant + values - self.values(d), self.slope, self.curvature)

    def slack(self, lower: Array, upper: Array) -> "Quadratics":
        """Return a function for each finite limit, which is at least 0 where that limit is met."""
        limits = np.append(lower, upper)
        kept = np.isfinite(limits)
        rows = np.tile(np.arange(len(lower)), 2)[kept]
        shifted = Quadratics(self.constant[rows] - limits[kept], self.slope[rows], self.curvature[rows])
        return shifted.times(np.repeat([1.0, -1.0], len(lower))[kept])

    def times(self, factors: Array) -> "Quadratics":
        return Quadratics(
            factors * self.constant, factors[:, None] * self.slope, factors[:, None, None] * self.curvature
        )

    def joined(self, other: "Quadratics") -> "Quadratics":
        pairs = (self.constant, other.constant), (self.slope, other.slope), (self.curvature, other.curvature)
        return Quadratics(*map(np.concatenate, pairs))

    def normalised(self, radius: Array) -> "Quadratics":
        """Return them as functions of d / radius, each divided by about what it can change within that radius."""
        stretched = Quadratics(self.constant, self.slope * radius, self.curvature * np.outer(radius, radius))
        size = np.linalg.norm(stretched.slope, axis=1) + np.linalg.norm(stretched.curvature, axis=(1, 2)) + 1e-12
        return stretched.times(1 / size)


def constrained_step(
    objective: Quadratics, slack: Quadratics, box: Array, start: Array, radius: Array, penalty: float
) -> Array:
    """Minimise objective(d) + penalty · v subject to slack(d) + v ≥ 0, v ≥ 0 and d in the box, by SLSQP.

    This is the elastic form (their section 18.5) with one variable v for the worst violation. With it there is always a
    solution, feasible or as near as it can be.
    """
    objective, slack = objective.normalised(radius), slack.normalised(radius)
    slack = Quadratics(np.maximum(slack.constant, -OUT_OF_REACH), slack.slope, slack.curvature)

    def cost(z: Array) -> tuple[float, Array]:
        return objective.values(z[:-1])[0] + penalty * z[-1], np.append(objective.gradients(z[:-1])[0], penalty)

    constraint = {
        "type": "ineq",
        "fun": lambda z: slack.values(z[:-1]) + z[-1],
        "jac": lambda z: np.column_stack([slack.gradients(z[:-1]), np.ones(len(slack.constant))]),
    }
    first = np.clip(start, *box) / radius
    with warnings.catch_warnings(action="ignore"):  # of steps that it clips to the bounds
        found = minimize(
            cost,
            np.append(first, -slack.values(first).min(initial=0)),
            jac=True,
            method="SLSQP",
            bounds=[*(box / radius).T, (0, None)],
            constraints=constraint if len(slack.constant) else (),
            options={"maxiter": ITERATIONS, "ftol": 1e-11},
        )
    return np.clip(found.x[:-1] * radius, *box) if np.isfinite(found.x).all() else start


def least_squares_step(residuals: Array, jacobian: Array, radius: float, box: Array) -> Array:
    """Minimise ‖r + Jd‖ with ‖d‖ ≤ radius and d in the box (their section 10.3).

    An axis on which the step would leave the box is held at its side, and the rest is solved again.
    """
    step, free = np.zeros(jacobian.shape[1]), np.ones(jacobian.shape[1], bool)
    while free.any():
        left = np.sqrt(max(radius**2 - float(step[~free] @ step[~free]), 0))
        step[free] = _within_ball(residuals + jacobian[:, ~free] @ step[~free], jacobian[:, free], left)
        outside = (step < box[0]) | (step > box[1])
        if not outside.any():
            break
        step = np.clip(step, *box)
        free &= ~outside
    return step


def _within_ball(residuals: Array, jacobian: Array, radius: float) -> Array:
    """Return d = −(JᵀJ + λI)⁻¹ Jᵀr, with λ from Newton's method on 1 / ‖d‖ = 1 / radius (their algorithm 4.3)."""
    left, values, right = np.linalg.svd(jacobian, full_matrices=False)
    if not (radius and values[0]):
        return np.zeros(jacobian.shape[1])
    slopes, curvatures = values * (residuals @ left) / values[0] ** 2, (values / values[0]) ** 2
    damping = LEAST_DAMPING
    for _ in range(ITERATIONS):
        step = slopes / (curvatures + damping)
        length = np.linalg.norm(step)
        if length <= 1.01 * radius:
            break
        damping += (length / radius - 1) / ((step / length) ** 2 / (curvatures + damping)).sum()
    return -step @ right * radius / max(length, radius)
