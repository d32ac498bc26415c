"""Problems with integers and categories: COCO's `bbob-mixint`, two of our own making, and two models to tune."""

import functools
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from usea.shared.checks import check_choice, check_count, require
from usea.space.variables import Choice, Integer, Real

from . import _functions
from ._base import Problem

MIXINT = [f"Mixint-f{number:02}" for number in range(1, 25)]
MIXINT_DIM = 10
# The factors by which the suite scales BBOB's functions, and with them their optima, as powers of ten.
MIXINT_SCALES = [0, -3, -1, -1, 0, -2, 0, -2, -2, -3, -2, -4, -1, 0, -1, 0, 1, 0, 1, -1, 0, 0, 1, -1]
LETTERS = list("abcde")
Point = Mapping[str, Any]


def _mixint(name: str, seed: int) -> Problem:
    """Build a problem of eight integers and two reals (Tušar, Brockhoff and Hansen, 2019).

    The seed is the instance, and values are distances above its optimum.
    """
    check_count("the seed of a bbob-mixint problem", seed, 1, 200_000)
    cocoex = require("cocoex", "suites")
    number = MIXINT.index(name) + 1
    suite = cocoex.Suite("bbob-mixint", f"instances: {seed}", f"dimensions: {MIXINT_DIM} function_indices: {number}")
    function = suite.get_problem(0)
    optimum = 10.0 ** MIXINT_SCALES[number - 1] * cocoex.BareProblem("bbob", number, MIXINT_DIM, seed).best_value()
    kinds: list[Any] = [Integer if i < function.number_of_integer_variables else Real for i in range(MIXINT_DIM)]
    sides = zip(kinds, function.lower_bounds, function.upper_bounds, strict=True)
    variables = {f"x{i}": kind(lower, upper) for i, (kind, lower, upper) in enumerate(sides)}

    def evaluate(point: Point, keep_alive: Any = suite) -> float:
        return function([point[name] for name in variables]) - optimum

    return Problem(evaluate, variables)


def _shuffled_ackley(seed: int) -> Problem:
    """Build Ackley's function of three reals and three choices, whose options stand for levels in a hidden order."""
    rng = np.random.default_rng([seed, 1])
    levels = [dict(zip(LETTERS, rng.permutation([-4.0, -2, 0, 2, 4]), strict=True)) for _ in range(3)]
    shift = rng.uniform(-2, 2, 3)

    def evaluate(point: Point) -> float:
        chosen = [level[point[f"c{i}"]] for i, level in enumerate(levels)]
        return float(_functions.ackley(np.append([point[f"x{i}"] for i in range(3)] - shift, chosen)))

    return Problem(evaluate, {f"x{i}": Real(-5, 5) for i in range(3)} | {f"c{i}": Choice(LETTERS) for i in range(3)})


def _bowls(seed: int) -> Problem:
    """Build a problem of bowls.

    Each of two choices moves the minimum of two reals and lifts it, so that no option can be judged untuned.
    """
    rng = np.random.default_rng([seed, 2])
    centres = rng.uniform(-3, 3, (2, len(LETTERS), 2))
    floors = [rng.permutation(len(LETTERS)) for _ in range(2)]

    def evaluate(point: Point) -> float:
        total = 0.0
        for i in range(2):
            option = LETTERS.index(point[f"c{i}"])
            offset = np.array([point[f"x{2 * i}"], point[f"x{2 * i + 1}"]]) - centres[i, option]
            total += floors[i][option] + offset @ offset
        return float(total)

    return Problem(evaluate, {f"x{i}": Real(-5, 5) for i in range(4)} | {f"c{i}": Choice(LETTERS) for i in range(2)})


def tuning(build: Callable[[Point], Any], variables: dict[str, Any], data: str, scoring: str, seed: int) -> Problem:
    """Return the loss of a model in three-fold cross-validation, on one of scikit-learn's bundled data sets."""
    from sklearn import datasets, model_selection

    X, y = getattr(datasets, data)(return_X_y=True)
    folds = model_selection.KFold(3, shuffle=True, random_state=seed)

    def evaluate(point: Point) -> float:
        with warnings.catch_warnings(action="ignore"):  # of solvers that reach their limit
            return -float(model_selection.cross_val_score(build(point), X, y, cv=folds, scoring=scoring).mean())

    return Problem(evaluate, variables)


def scaler(name: str) -> Any:
    from sklearn import preprocessing

    return getattr(preprocessing, f"{name}Scaler")()


def _svr(point: Point) -> Any:
    from sklearn.pipeline import make_pipeline
    from sklearn.svm import SVR

    settings = {name: point[name] for name in ("kernel", "C", "gamma", "epsilon", "degree")}
    return make_pipeline(scaler(point["scaler"]), SVR(**settings, max_iter=20_000))


def _neighbours(point: Point) -> Any:
    from sklearn.decomposition import PCA
    from sklearn.neighbors import KNeighborsClassifier
    from sklearn.pipeline import make_pipeline

    reduction = PCA(point["components"], whiten=point["whiten"], svd_solver="full")
    model = KNeighborsClassifier(point["neighbours"], weights=point["weights"], metric=point["metric"])
    return make_pipeline(scaler(point["scaler"]), reduction, model)


SCALERS = Choice(["Standard", "MinMax", "Robust", "MaxAbs"])
SVR_VARIABLES = {
    "scaler": SCALERS,
    "kernel": Choice(["rbf", "poly", "sigmoid"]),
    "C": Real(1e-2, 1e4, log=True),
    "gamma": Real(1e-4, 1, log=True),
    "epsilon": Real(1e-2, 100, log=True),
    "degree": Integer(1, 4),
}
NEIGHBOURS_VARIABLES = {
    "scaler": SCALERS,
    "components": Integer(1, 30),
    "whiten": Choice([False, True]),
    "neighbours": Integer(1, 100, log=True),
    "weights": Choice(["uniform", "distance"]),
    "metric": Choice(["euclidean", "manhattan", "chebyshev", "cosine"]),
}
OTHERS: dict[str, Callable[[int], Problem]] = {
    "Shuffled-Ackley": _shuffled_ackley,
    "Bowls": _bowls,
    "SVR-diabetes": functools.partial(tuning, _svr, SVR_VARIABLES, "load_diabetes", "neg_root_mean_squared_error"),
    "KNN-cancer": functools.partial(tuning, _neighbours, NEIGHBOURS_VARIABLES, "load_breast_cancer", "neg_brier_score"),
}
NAMES = [*MIXINT, *OTHERS]
OPTIMUM_ZERO = [*MIXINT, "Shuffled-Ackley", "Bowls"]


def mixed(name: str, seed: int = 1) -> Problem:
    """Return one of "Mixint-f01" to "Mixint-f24", "Shuffled-Ackley", "Bowls", "SVR-diabetes" or "KNN-cancer".

    Points are dicts.

    >>> len(usea.problems.mixed("Mixint-f01").bounds)
    10
    """
    check_choice("problem", name, NAMES)
    return _mixint(name, seed) if name in MIXINT else OTHERS[name](seed)
