"""Generated problems of several objectives, on which the rules for fronts are tuned. The seed draws each."""

import numpy as np

from usea.problems import Problem
from usea.shared.types import Array

KINDS = ("bowls", "concave", "broken", "rough", "walled")


def front(name: str, seed: int, dim: int, objectives: int = 2) -> Problem:
    """Each has its front near the unit box, and objectives whose scales then differ by decades."""
    rng = np.random.default_rng([seed, KINDS.index(name), objectives, dim])
    rotation = np.linalg.qr(rng.standard_normal((dim, dim)))[0]
    centres, stretches = rng.uniform(0.15, 0.85, (objectives, dim)), 10 ** rng.uniform(-0.5, 0.5, (objectives, dim))
    scales, phases = 10 ** rng.uniform(-3, 3, objectives), rng.uniform(0, 6, dim)

    def distances(x: Array) -> Array:
        return (stretches * ((x - centres) @ rotation) ** 2).sum(axis=1)

    spans = np.max([distances(centre) for centre in centres], axis=0)
    middle, normal = centres.mean(axis=0), rotation[0]

    def evaluate(x: Array) -> Array | tuple[Array, list[float]]:
        f = distances(x) / spans
        if name == "concave":
            f = np.log1p(8 * np.sqrt(f + 1e-3)) / np.log1p(8)
        elif name == "broken":
            f = f + 0.15 * np.sin(4 * np.pi * np.roll(np.sqrt(f), 1)) ** 2
        elif name == "rough":
            f = f + 0.05 * (1 + np.sin(np.outer(40 + 7 * np.arange(objectives), x) + phases).mean(axis=1))
        elif name == "walled":
            offset = x - middle
            walls = [0.1 - offset @ normal + 0.05 * np.sin(9 * x[0]), np.exp(2 * offset @ offset / dim) - 1.15]
            return scales * f, walls
        return scales * f

    box = np.tile([0.0, 1.0], (dim, 1))
    return Problem(evaluate, box, n_objectives=objectives, n_constraints=2 * (name == "walled"), front=np.diag(scales))
