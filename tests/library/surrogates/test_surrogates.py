import os

import numpy as np
import pytest
from helpers import run
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import RBFInterpolator
from scipy.optimize import approx_fprime
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern
from sklearn.tree import DecisionTreeRegressor
from xgboost import XGBRegressor

import usea
from usea.models.base import Observations
from usea.models.local_model import LocalModel
from usea.surrogates import RBF, GaussianProcess, RandomForest, XGBoost, sklearn_forest
from usea.surrogates._gp import negative_log_likelihood
from usea.task.archive import Archive
from usea.task.outcome import Outcome


def data(count=100, dim=9, levels=2**16, seed=0):
    """Coordinates that float32 holds exactly, because scikit-learn's trees round to it."""
    rng = np.random.default_rng(seed)
    X, Q = rng.integers(levels, size=(2, count, dim)) / 2 ** np.ceil(np.log2(levels))
    return X, ((X - 0.3) ** 2 * np.arange(1, dim + 1)).sum(axis=1) + 0.01 * rng.random(count), Q


@given(
    count=st.integers(1, 300), dim=st.integers(1, 6), levels=st.sampled_from([1, 2, 5, 2**16]), leaf=st.integers(1, 5)
)
def test_one_tree_fits_its_data_as_scikit_learns_does(count, dim, levels, leaf):
    X, y, _ = data(count, dim, levels, seed=count)
    ours = RandomForest(1, leaf, dim, bootstrap=False).fit(X, y)
    np.testing.assert_allclose(ours.predict(X), DecisionTreeRegressor(min_samples_leaf=leaf).fit(X, y).predict(X))


@pytest.mark.parametrize("count", [64, 65, 128, 129, 256, 700])
def test_one_tree_predicts_new_points_as_scikit_learns_does(count):
    X, y, Q = data(count, 4)  # with large leaves no two features make the same split, which would be a toss-up
    ours = RandomForest(1, 10, 4, bootstrap=False).fit(X, y)
    np.testing.assert_allclose(ours.predict(Q), DecisionTreeRegressor(min_samples_leaf=10).fit(X, y).predict(Q))


@pytest.mark.parametrize("levels", [2, 2**16])
def test_averaged_forests_agree(levels):
    X, y, Q = data(levels=levels)
    X[:, :3] = 0.5  # constant features, which scikit-learn counts in a way of its own
    trees = np.array([tree.predict(Q) for tree in sklearn_forest(1500).set_params(random_state=0).fit(X, y)])
    error = trees.std(axis=0) / np.sqrt(len(trees))

    def distance(**options):
        ours = RandomForest(20_000, random_state=0, **options).fit(X, y).predict(Q)
        return np.sqrt((((ours - trees.mean(axis=0)) / error) ** 2).mean())

    assert distance() < 1.5
    assert min(distance(min_leaf=2), distance(features=4), distance(bootstrap=False)) > 2


def test_a_prediction_does_not_depend_on_the_other_queries():
    X, y, Q = data()
    forest = RandomForest(random_state=3).fit(X, y)
    together = forest.predict(Q)
    assert together[:9].tolist() == [forest.predict(q[None])[0] for q in Q[:9]]
    assert (forest.fit(X, y).predict(Q) != together).any()


def test_forest_refuses_bad_data():
    with pytest.raises(ValueError, match="finite"):
        RandomForest().fit([[np.nan]], [1])
    with pytest.raises(ValueError, match=r"shape \(k, 1\)"):
        RandomForest().fit([[1]], [1]).predict([[1, 2]])


def test_gp_likelihood_is_scikit_learns():
    X, y, _ = data(40, 3)
    theta = np.log([2, 0.3, 0.5, 0.8])
    reference = GaussianProcessRegressor(ConstantKernel() * Matern(np.ones(3), nu=2.5), optimizer=None).fit(X, y)
    value, gradient = reference.log_marginal_likelihood(theta, eval_gradient=True)
    ours = negative_log_likelihood(theta, X, y)
    assert ours[0] + 20 * np.log(2 * np.pi) == pytest.approx(-value, rel=1e-4)
    assert ours[1] == pytest.approx(-gradient, rel=1e-4)


def test_warm_gp_predicts_as_well_as_the_cold_fit():
    X, y, _ = data(120, 4)
    models = GaussianProcess(), GaussianProcess(cold=True, random_state=0)
    for count in range(10, 60):  # the data grow as in a run, over which the warm model is tuned bit by bit
        models[0].fit(X[:count], y[:count])
    warm, cold = (np.abs(model.fit(X[:60], y[:60]).predict(X[60:]) - y[60:]).mean() for model in models)
    assert warm < 1.2 * cold < 0.1 * y.std()


@pytest.mark.parametrize("method", ["exact", "hist"])
def test_xgb_is_the_librarys_regressor(method):
    X, y, Q = data()
    expected = XGBRegressor(tree_method=method, n_jobs=1).fit(X, y).predict(Q)
    np.testing.assert_allclose(XGBoost(tree_method=method).fit(X, y).predict(Q), expected, rtol=1e-5)


@pytest.mark.parametrize("kernel", ["cubic", "multiquadric"])
def test_rbf_is_scipys_with_a_gradient(kernel):
    X, y, Q = data(60, 5)
    model = RBF(kernel).fit(X, y)
    np.testing.assert_allclose(
        model.predict(Q), RBFInterpolator(X, y, kernel=kernel, epsilon=1, degree=1)(Q), atol=1e-5
    )
    gradient = approx_fprime(Q[0], lambda x: model.predict(x[None])[0], 1e-6)
    assert model.value_and_gradient(Q[0])[1] == pytest.approx(gradient, abs=1e-4)
    assert RBF(kernel).fit(X[:3], y[:3]).predict(X[:3]) == pytest.approx(y[:3], abs=1e-4)  # fewer points than terms


def test_mixture_derivatives_match_its_predictions():
    X, y, _ = data(60, 4)
    order, model = np.argsort(y := y + np.sin(5 * X[:, 0] * X[:, 1])), LocalModel(4)
    archive = Archive(4)
    for u, value in zip(X, y, strict=True):
        archive.add(u, Outcome(np.array([value])))
    for _ in range(3):  # later fits have a metric
        model.fit(Observations(archive, order))
    steps = 1e-4 * np.random.default_rng(0).standard_normal((10, 4))
    up, here, down = (model.mean(model.centre + sign * steps) for sign in (1, 0, -1))
    assert (up - down) / 2 == pytest.approx(steps @ model.gradient, rel=1e-3)
    assert up + down - 2 * here == pytest.approx(((steps @ model.hessian) * steps).sum(axis=1), rel=0.02)


@pytest.mark.seeded
@pytest.mark.parametrize("seed", [1001, 1002])
def test_warm_gp_does_not_collapse_to_white_noise(seed):
    problem = usea.problems.classic("Ackley", 10)
    run = usea.minimize(problem, problem.bounds, 100, seed, surrogate="gp")
    assert run.fun < 0.8 * run.history[:50].min()


def test_the_forest_is_the_same_on_a_processor_without_wide_vectors_or_a_bit_count(tmp_path):
    source = """
import numpy as np
from usea.surrogates import RandomForest

for count in (100, 200):
    X = np.random.default_rng(0).integers(16, size=(count, 25))
    print(RandomForest(random_state=1).fit(X, X.cumsum(axis=1).std(axis=1)).predict(X + 0.3).tolist())
"""
    plain = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    assert run("python", "-c", source, env=plain).stdout == run("python", "-c", source).stdout != ""
