"""Generated fits whose sums of squares have many minima. The seed draws the true curve, its noise and the start."""

import numpy as np
from scipy.optimize import least_squares

from usea.problems import Problem
from usea.shared.types import Array

T = np.linspace(0, 10, 60)
NOISE = 0.02


def _oscillation(p: Array) -> Array:
    return p[0] * np.exp(-p[1] * T) * np.cos(p[2] * T + p[3])


def _peaks(p: Array) -> Array:
    heights, centres, widths = p.reshape(-1, 3).T
    return heights @ np.exp(-0.5 * ((T - centres[:, None]) / widths[:, None]) ** 2)


PEAK = [(0.2, 3.0), (0.0, 10.0), (0.2, 1.5)]
FITS = {
    "oscillation": (_oscillation, [(0.2, 5.0), (0.0, 0.6), (0.5, 10.0), (-np.pi, np.pi)]),
    "two-peaks": (_peaks, PEAK * 2),
    "three-peaks": (_peaks, PEAK * 3),
}


def fit(name: str, seed: int) -> tuple[Problem, float]:
    """Return the problem, and the least sum of squares near its true parameters."""
    model, sides = FITS[name]
    box, rng = np.array(sides), np.random.default_rng([seed, list(FITS).index(name)])
    truth = box[:, 0] + rng.uniform(0.15, 0.85, len(box)) * np.ptp(box, axis=1)
    measured = model(truth) + NOISE * rng.standard_normal(len(T))
    problem = Problem(lambda p: model(p) - measured, box, residuals=True, x0=rng.uniform(*box.T))
    return problem, 2 * least_squares(problem, truth, bounds=box.T).cost
