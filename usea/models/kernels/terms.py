"""The terms of the local models' kernel: their values between points, and the derivatives of a mean built from them.

A point's offset from the centre is taken in two scalings: z along the axes, by the metric's diagonal, and w by the
whole metric. The training points' z and w have a root mean square length of 1. In n axes:

    k(u, u′) = constant
             + linear    · z · z′
             + separable · (n / 3) Σᵢ zᵢ² z′ᵢ²           a quadratic without cross terms
             + quadratic · (w · w′)²                     a full quadratic
             + bowl      · ‖w‖² ‖w′‖²                    a quadratic of the metric's own shape
             + radial    · (1 + r) exp(−r)               Matérn 3/2, with r = √3 ‖w − w′‖ / length
             + noise, between an evaluation and itself

Polynomial and Matérn kernels are in Rasmussen and Williams (2006), chapter 4. A mean is given by `weights`, one for
each of the `TERMS`, and `alpha`, one for each training point.
"""

from typing import NamedTuple

import numpy as np

from usea.shared.types import Array

from . import loops

TERMS = ("linear", "separable", "quadratic", "bowl", "radial", "noise")
RADIAL_LENGTH = 1.5  # of the Matérn term, in radii of the training points


def quadratic_terms(dim: int) -> int:
    return (dim + 1) * (dim + 2) // 2


class Features(NamedTuple):
    """These are some points in the module's scalings: z, w and ‖w‖²."""

    axes: Array
    whitened: Array
    squared_norm: Array


class Grams(NamedTuple):
    """These are the Gram matrices between some points and the training points."""

    each: list[Array]  # the kernel of each term but the noise
    falloff: Array  # the exponential factor of the Matérn term


class Terms:
    """This evaluates the terms for training points centred on the first. `root` is the metric's square root."""

    def __init__(self, U: Array, root: Array, radial_length: float = RADIAL_LENGTH) -> None:
        self._decay = np.sqrt(3) / radial_length
        self._centre = U[0]
        self._dim = U.shape[1]
        offsets = U - self._centre
        diagonal = np.linalg.norm(root, axis=1)
        self._to_axes = diagonal / _radius(offsets * diagonal)
        self.to_whitened = root / _radius(offsets @ root)
        self.train = self.features(U)

    def features(self, U: Array) -> Features:
        offsets = U - self._centre
        whitened = offsets @ self.to_whitened
        return Features(offsets * self._to_axes, whitened, (whitened**2).sum(axis=1))

    def grams(self, new: Features) -> Grams:
        old = self.train
        products = new.whitened @ old.whitened.T
        exponents = loops.distances(new.squared_norm, old.squared_norm, products, -self._decay)
        falloff = np.exp(exponents)
        radial = np.subtract(1, exponents, out=exponents)
        radial *= falloff
        each = [
            new.axes @ old.axes.T,
            (new.axes**2 * (self._dim / 3)) @ (old.axes**2).T,
            np.square(products, out=products),
            np.outer(new.squared_norm, old.squared_norm),
            radial,
        ]
        return Grams(each, falloff)

    def variances(self, new: Features) -> list[Array]:
        """Return the kernel of each term but the noise, between each new point and itself."""
        squares = new.axes**2
        quartic = new.squared_norm**2
        return [squares.sum(1), (squares**2).sum(1) * self._dim / 3, quartic, quartic, np.ones(len(quartic))]

    def derivatives(self, weights: Array, alpha: Array) -> tuple[Array, Array]:
        """Return the gradient and the Hessian of the mean at the centre."""
        Z, W, norm = self.train
        dim = self._dim
        linear, separable, quadratic, bowl, radial, _ = weights

        # The Matérn term, the full quadratic and the bowl act in whitened coordinates.
        r = self._decay * np.sqrt(norm)
        pull = radial * self._decay**2 * alpha * np.exp(-r)
        whitened = (W.T * (2 * quadratic * alpha + pull * self._decay**2 / np.maximum(r, 1e-9))) @ W
        whitened += np.eye(dim) * (2 * bowl * (alpha @ norm) - pull.sum())

        # The linear term and the separable quadratic act along the axes.
        gradient = linear * (alpha @ Z) * self._to_axes + self.to_whitened @ (pull @ W)
        diagonal = 2 * separable * dim / 3 * (alpha @ Z**2) * self._to_axes**2
        return gradient, self.to_whitened @ whitened @ self.to_whitened.T + np.diag(diagonal)

    def slopes(self, weights: Array, alpha: Array, falloff: Array) -> Array:
        """Return the mean's gradient at each training point, in whitened coordinates.

        `falloff` is that between those points.

        It leaves out the linear term, which is the same everywhere.
        """
        Z, W, norm = self.train
        _, separable, quadratic, bowl, radial, *_ = weights
        pull = radial * self._decay**2 * falloff * alpha
        slopes = pull @ W - pull.sum(axis=1)[:, None] * W
        slopes += W @ ((W.T * (2 * quadratic * alpha)) @ W) + 2 * bowl * (alpha @ norm) * W
        along_axes = Z * (2 * separable * self._dim / 3 * (alpha @ Z**2) * self._to_axes)
        return slopes + np.linalg.solve(self.to_whitened, along_axes.T).T

    def metric_gradient(self, weights: Array, sensitivity: Array, falloff: Array) -> Array:
        """Return how Σᵢⱼ sensitivityᵢⱼ Kᵢⱼ changes with M, at M = I, if the terms had wᵀ M w′ in place of w · w′."""
        _, W, norm = self.train
        _, _, quadratic, bowl, radial, *_ = weights
        pull = radial * self._decay**2 * falloff * sensitivity
        pairs = 2 * quadratic * (W @ W.T) * sensitivity + pull
        own = 2 * bowl * (sensitivity @ norm) - pull.sum(axis=1)
        return W.T @ pairs @ W + (W.T * own) @ W


def _radius(offsets: Array) -> float:
    return max(float(np.sqrt((offsets**2).sum(axis=1).mean())), 1e-30)
