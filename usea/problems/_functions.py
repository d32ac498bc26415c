"""The paper's test functions. Each maps an array of shape (..., n) to one of shape (...)."""

import numpy as np

from usea.shared.types import Array


def _index(x: Array) -> Array:
    return np.arange(1, x.shape[-1] + 1)


def _penalty(x: Array, edge: float) -> Array:
    return (100 * np.maximum(np.abs(x) - edge, 0) ** 4).sum(-1)


def ellipsoid(x: Array) -> Array:
    return (_index(x) * x**2).sum(-1)


def rosenbrock(x: Array) -> Array:
    head, tail = x[..., :-1], x[..., 1:]
    return (100 * (tail - head**2) ** 2 + (1 - head) ** 2).sum(-1)


def ackley(x: Array) -> Array:
    return -20 * np.exp(-0.2 * np.sqrt((x**2).mean(-1))) - np.exp(np.cos(2 * np.pi * x).mean(-1)) + 20 + np.e


def griewank(x: Array) -> Array:
    return 1 + (x**2).sum(-1) / 4000 - np.cos(x / np.sqrt(_index(x))).prod(-1)


def sphere(x: Array) -> Array:
    return (x**2).sum(-1)


def sum_and_product(x: Array) -> Array:
    with np.errstate(over="ignore"):  # the product leaves float64 from about 500 variables
        return np.abs(x).sum(-1) + np.abs(x).prod(-1)


def nested_sums(x: Array) -> Array:
    return (x.cumsum(-1) ** 2).sum(-1)


def largest(x: Array) -> Array:
    return np.abs(x).max(-1)


def step(x: Array) -> Array:
    return (np.floor(x + 0.5) ** 2).sum(-1)


def quartic(x: Array) -> Array:
    return (_index(x) * x**4).sum(-1)


def schwefel(x: Array) -> Array:
    return 418.9828872724338 * x.shape[-1] - (x * np.sin(np.sqrt(np.abs(x)))).sum(-1)


def rastrigin(x: Array) -> Array:
    return (x**2 - 10 * np.cos(2 * np.pi * x) + 10).sum(-1)


def penalised_1(x: Array) -> Array:
    y = 1 + (x + 1) / 4
    waves = 10 * np.sin(np.pi * y) ** 2
    middle = ((y[..., :-1] - 1) ** 2 * (1 + waves[..., 1:])).sum(-1)
    return np.pi / x.shape[-1] * (waves[..., 0] + middle + (y[..., -1] - 1) ** 2) + _penalty(x, 10)


def penalised_2(x: Array) -> Array:
    waves = np.sin(3 * np.pi * x) ** 2
    middle = ((x[..., :-1] - 1) ** 2 * (1 + waves[..., 1:])).sum(-1)
    last = (x[..., -1] - 1) ** 2 * (1 + np.sin(2 * np.pi * x[..., -1]) ** 2)
    return 0.1 * (waves[..., 0] + middle + last) + _penalty(x, 5)
