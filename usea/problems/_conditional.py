"""Problems in which some variables exist only for certain values of others."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from usea.shared.checks import check_choice
from usea.space.variables import Choice, Integer, Real

from . import _functions
from ._base import Problem
from ._mixed import SCALERS, Point, scaler, tuning


def _tree(seed: int) -> Problem:
    """Return the tree of Jenatton et al.

    (2017), with four leaves and two shared variables. The seed moves its optima.
    """
    rng = np.random.default_rng([seed, 3])
    centres, floors = rng.uniform(-0.6, 0.6, 4), 0.1 * rng.permutation(4)
    variables: dict[str, Any] = {"root": Choice([0, 1])}
    for side in range(2):
        variables[f"fork{side}"] = Choice([0, 1], when={"root": side})
        variables[f"shared{side}"] = Real(0, 1, when={"root": side})
        variables |= {f"leaf{2 * side + way}": Real(-1, 1, when={f"fork{side}": way}) for way in range(2)}

    def evaluate(p: Point) -> float:
        leaf = 2 * p["root"] + p[f"fork{p['root']}"]
        return float((p[f"leaf{leaf}"] - centres[leaf]) ** 2 + floors[leaf] + p[f"shared{p['root']}"])

    return Problem(evaluate, variables)


def _branches(seed: int) -> Problem:
    """Build a problem of four shared variables, and four branches of two each, which are different functions."""
    rng = np.random.default_rng([seed, 4])
    shared, own, floors = rng.uniform(-3, 3, 4), rng.uniform(-2, 2, (4, 2)), rng.permutation(4)
    shapes = [_functions.ellipsoid, _functions.ackley, _functions.griewank, lambda x: np.abs(x).sum()]
    variables: dict[str, Any] = {"branch": Choice(range(4))} | {f"s{i}": Real(-5, 5) for i in range(4)}
    variables |= {f"b{branch}_{i}": Real(-5, 5, when={"branch": branch}) for branch in range(4) for i in range(2)}

    def evaluate(p: Point) -> float:
        branch = p["branch"]
        offsets = np.array([p[f"s{i}"] for i in range(4)]) - shared
        local = np.array([p[f"b{branch}_{i}"] for i in range(2)]) - own[branch]
        return float(0.2 * offsets @ offsets + shapes[branch](local) + floors[branch])

    return Problem(evaluate, variables)


def _coating(seed: int) -> Problem:
    """Return the mean reflectance of glass under up to four layers, in percent, with a price for each (transfer
    matrices).
    """
    rng = np.random.default_rng([seed, 5])
    glass, wavelengths = rng.uniform(1.5, 1.9), rng.uniform(450, 650) * np.linspace(0.8, 1.2, 21)
    variables: dict[str, Any] = {"layers": Integer(1, 4)}
    for i in range(1, 5):
        when = {"layers": range(i, 5)} if i > 1 else None
        variables[f"index{i}"] = Choice([1.38, 1.46, 1.63, 2.0, 2.35], ordered=True, when=when)
        variables[f"thickness{i}"] = Real(10, 200, when=when)

    def evaluate(p: Point) -> float:
        admittance = np.full(len(wavelengths), glass, complex)
        for i in range(p["layers"], 0, -1):
            index = p[f"index{i}"]
            phase = 2 * np.pi * index * p[f"thickness{i}"] / wavelengths
            cos, sin = np.cos(phase), 1j * np.sin(phase)
            admittance = (admittance * cos + index * sin) / (cos + admittance / index * sin)
        return float(100 * (np.abs((1 - admittance) / (1 + admittance)) ** 2).mean() + 0.05 * p["layers"])

    return Problem(evaluate, variables)


def _section(seed: int) -> Problem:
    """Build the problem of the lightest solid, round or I beam, with a penalty for too little stiffness."""
    wanted = np.random.default_rng([seed, 6]).uniform([4e5, 1e5], [2e6, 6e5])  # second moments, in mm⁴
    hollow, flanged = {"shape": ["tube", "box", "I"]}, {"shape": ["bar", "box", "I"]}
    variables = {
        "shape": Choice(["bar", "tube", "box", "I"]),
        "height": Real(30, 120),
        "width": Real(20, 100, when=flanged),
        "wall": Real(2, 9, step=0.5, when=hollow),
        "flange": Real(2, 12, when={"shape": "I"}),
    }

    def solid(width: float, height: float) -> Any:
        return width * height * np.array([1, height**2 / 12, width**2 / 12])

    def evaluate(p: Point) -> float:
        h, shape = p["height"], p["shape"]
        if shape == "tube":
            area, *moments = np.pi / 4 * (solid(h, h) - solid(h - 2 * p["wall"], h - 2 * p["wall"])) * [1, 0.75, 0.75]
        elif shape == "I":
            web = h - 2 * p["flange"]
            area, *moments = solid(p["width"], h) - solid(p["width"], web) + solid(p["wall"], web)
        else:
            hole = solid(p["width"] - 2 * p["wall"], h - 2 * p["wall"]) if shape == "box" else 0
            area, *moments = solid(p["width"], h) - hole
        return float(area * (1 + 2 * np.maximum(np.log(wanted / np.array(moments)), 0).sum()))

    return Problem(evaluate, variables)


def _classifier(p: Point) -> Any:
    from sklearn import linear_model, neighbors, pipeline, svm, tree

    if p["model"] == "svm":
        model = svm.SVC(
            C=p["C"], kernel=p["kernel"], gamma=p.get("gamma", "scale"), degree=p.get("degree", 3), max_iter=5000
        )
    elif p["model"] == "logistic":
        model = linear_model.LogisticRegression(C=p["C"])
    elif p["model"] == "neighbours":
        model = neighbors.KNeighborsClassifier(p["neighbours"], weights=p["weights"])
    else:
        model = tree.DecisionTreeClassifier(max_depth=p["depth"], min_samples_leaf=p["leaf"], random_state=0)
    return pipeline.make_pipeline(scaler(p["scaler"]), model)


def _regressor(p: Point) -> Any:
    from sklearn import kernel_ridge, linear_model, neighbors, pipeline, svm, tree

    if p["model"] == "svm":
        model = svm.SVR(C=p["C"], gamma=p["gamma"], epsilon=p["epsilon"], max_iter=20_000)
    elif p["model"] == "kernel ridge":
        model = kernel_ridge.KernelRidge(p["alpha"], kernel="rbf", gamma=p["gamma"])
    elif p["model"] == "elastic net":
        model = linear_model.ElasticNet(p["alpha"], l1_ratio=p["l1_ratio"])
    elif p["model"] == "neighbours":
        model = neighbors.KNeighborsRegressor(p["neighbours"])
    else:
        model = tree.DecisionTreeRegressor(max_depth=p["depth"], random_state=0)
    return pipeline.make_pipeline(scaler(p["scaler"]), model)


CLASSIFIERS = {
    "scaler": SCALERS,
    "model": Choice(["svm", "logistic", "neighbours", "tree"]),
    "C": Real(1e-3, 1e3, log=True, when={"model": ["svm", "logistic"]}),
    "kernel": Choice(["linear", "rbf", "poly"], when={"model": "svm"}),
    "gamma": Real(1e-4, 10, log=True, when={"kernel": ["rbf", "poly"]}),
    "degree": Integer(2, 4, when={"kernel": "poly"}),
    "neighbours": Integer(1, 100, log=True, when={"model": "neighbours"}),
    "weights": Choice(["uniform", "distance"], when={"model": "neighbours"}),
    "depth": Integer(1, 12, when={"model": "tree"}),
    "leaf": Integer(1, 50, log=True, when={"model": "tree"}),
}
REGRESSORS = {
    "scaler": SCALERS,
    "model": Choice(["svm", "kernel ridge", "elastic net", "neighbours", "tree"]),
    "C": Real(1e-2, 1e4, log=True, when={"model": "svm"}),
    "epsilon": Real(1e-2, 100, log=True, when={"model": "svm"}),
    "gamma": Real(1e-4, 1, log=True, when={"model": ["svm", "kernel ridge"]}),
    "alpha": Real(1e-4, 100, log=True, when={"model": ["kernel ridge", "elastic net"]}),
    "l1_ratio": Real(0.01, 1, when={"model": "elastic net"}),
    "neighbours": Integer(1, 100, log=True, when={"model": "neighbours"}),
    "depth": Integer(1, 12, when={"model": "tree"}),
}
PROBLEMS: dict[str, Callable[[int], Problem]] = {
    "Tree": _tree,
    "Branches": _branches,
    "Coating": _coating,
    "Section": _section,
    "Classifier-cancer": functools.partial(tuning, _classifier, CLASSIFIERS, "load_breast_cancer", "roc_auc"),
    "Regressor-diabetes": functools.partial(
        tuning, _regressor, REGRESSORS, "load_diabetes", "neg_root_mean_squared_error"
    ),
}


def conditional(name: str, seed: int = 1) -> Problem:
    """Return a problem such as "Tree" or "Classifier-cancer". Points are dicts, without their inactive variables.

    >>> usea.minimize(problem := usea.problems.conditional("Tree"), problem.bounds, 10).nfev
    10
    """
    check_choice("problem", name, PROBLEMS)
    return PROBLEMS[name](seed)
