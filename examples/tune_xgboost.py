"""Tune an XGBoost model on scikit-learn's diabetes data: python examples/tune_xgboost.py [BUDGET]

Interrupt it and run it again: it goes on from tune_xgboost.csv.
"""

import sys

import numpy as np
from sklearn.datasets import load_diabetes
from sklearn.model_selection import cross_val_score
from xgboost import XGBRegressor

import usea

X, y = load_diabetes(return_X_y=True)
NAMES = ["trees", "depth", "log10_rate", "subsample", "log10_lambda"]
BOUNDS = [(20, 200), (1, 6), (-2.5, -0.3), (0.4, 1), (-2, 2)]


def error(model: XGBRegressor) -> float:
    return -cross_val_score(model, X, y, cv=3, scoring="neg_root_mean_squared_error").mean()


def objective(x: np.ndarray) -> float:
    trees, depth, rate, subsample, penalty = x
    size = {"n_estimators": int(trees), "max_depth": int(depth)}
    return error(XGBRegressor(**size, learning_rate=10**rate, subsample=subsample, reg_lambda=10**penalty, n_jobs=1))


if __name__ == "__main__":
    result = usea.minimize(
        objective,
        BOUNDS,
        budget=int(sys.argv[1]) if len(sys.argv) > 1 else 60,
        seed=1,
        names=NAMES,
        integrality=[True, True, False, False, False],
        journal="tune_xgboost.csv",
        progress=True,
    )
    print(f"default error: {error(XGBRegressor(n_jobs=1)):.2f}\ntuned error: {result.fun:.2f}")
    for name, value in zip(NAMES, result.x, strict=True):
        print(f"  {name} = {value:.4g}")
