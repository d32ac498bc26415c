"""Problems that come with a cheap level or an earlier study, from the pairs of functions in the package `mf2`.

These are all its pairs (van Rijn and Schmitt, 2020), with each adjustable one at three settings. Currin's function is
negated, since its optimum is a maximum. Nothing in USEA+ was tuned on them.
"""

import functools
import importlib.util
import sys
import types
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np

from usea.shared.checks import check_choice, require
from usea.shared.types import Array
from usea.space.designs import latin_hypercube

from .._base import Problem

PLAIN = "forrester bohachevsky booth branin currin himmelblau six_hump_camelback park91a park91b hartmann6 borehole"
ADJUSTABLE = [f"{name}_{setting}" for name in ("branin", "paciorek", "hartmann3", "trid") for setting in (25, 50, 75)]
PAIRS = [name.capitalize().replace("_", "-") for name in [*PLAIN.split(), *ADJUSTABLE]]
MAXIMISED = ("currin",)
KINDS = ("related", "unrelated", "upside-down", "cheap")
NAMES = {kind: [f"{name}-{kind}" for name in PAIRS] for kind in KINDS}
CHEAP_COST = 0.05
STUDY = (5, 10)  # an earlier study's points for each variable and one more: spread out, and then those of a descent


def pair(name: str, seed: int = 1) -> Problem:
    """Return a problem such as "Branin-related" or "Branin-cheap", whose source is the pair's low fidelity.

    One that ends in "-cheap" has that as its `cheap` function. The others have an earlier study of it in `related`,
    which `seed` draws. For "-unrelated" each axis of that study is rotated at random, and for "-upside-down" its values
    are negated.

    >>> X, y = usea.problems.pair("Branin-related").related
    >>> X.shape[1]
    2
    """
    check_choice("problem", name, [own for names in NAMES.values() for own in names])
    kind = next(kind for kind in KINDS if name.endswith(f"-{kind}"))
    stem = name.removesuffix(f"-{kind}").lower().replace("-", "_")
    function, _, setting = stem.rpartition("_")
    found = getattr(_mf2().adjustable, function)(int(setting) / 100) if setting.isdigit() else getattr(_mf2(), stem)
    if stem in MAXIMISED:
        found = _mf2().invert(found)
    bounds = np.column_stack([found.l_bound, found.u_bound]).astype(float)
    high, low = (functools.partial(_value, level) for level in (found.high, found.low))
    if kind == "cheap":
        return Problem(high, bounds, cheap=low, cheap_cost=CHEAP_COST)
    rng = np.random.default_rng([seed, zlib.crc32(stem.encode())])
    turn, sign = rng.uniform(0.25, 0.75, len(bounds)), -1 if kind == "upside-down" else 1

    def at(U: Array) -> Array:
        return bounds[:, 0] + U * np.ptp(bounds, axis=1)

    U, y = _study(lambda u: sign * low(at((u + turn) % 1 if kind == "unrelated" else u)), len(bounds), rng)
    return Problem(high, bounds, related=(at(U), y))


def _value(level: Callable[[Array], Array], x: Array) -> float:
    with np.errstate(all="ignore"):
        return float(level(np.array([x], float))[0])


def _study(function: Callable[[Array], float], dim: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Return the successes of a search that is not ours: a Latin hypercube, and scipy's Nelder-Mead from its best."""
    from scipy.optimize import minimize

    U = list(latin_hypercube(STUDY[0] * (dim + 1), dim, rng))
    y = list(map(function, U))

    def recorded(u: Array) -> float:
        U.append(u.copy())
        y.append(function(u))
        return y[-1] if np.isfinite(y[-1]) else np.inf

    start = U[int(np.nanargmin(y))]
    simplex = start + np.vstack([np.zeros(dim), np.diag(np.where(start > 0.5, -0.1, 0.1))])
    options = {"maxfev": STUDY[1] * (dim + 1), "initial_simplex": simplex}
    minimize(recorded, start, method="Nelder-Mead", bounds=[(0, 1)] * dim, options=options)
    return np.array(U)[np.isfinite(y)], np.array(y)[np.isfinite(y)]


@functools.cache
def _mf2() -> Any:
    """Import the package. It asks `pkg_resources` for its own version, which today's setuptools no longer has."""
    if importlib.util.find_spec("pkg_resources"):
        return require("mf2", "suites")
    stand_in: Any = types.SimpleNamespace(get_distribution=lambda name: types.SimpleNamespace(version=""))
    sys.modules["pkg_resources"] = stand_in
    try:
        return require("mf2", "suites")
    finally:
        del sys.modules["pkg_resources"]
