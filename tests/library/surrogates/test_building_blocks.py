import numpy as np
import pytest
from scipy.optimize import approx_fprime
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel
from skopt.learning import RandomForestRegressor

from usea.surrogates.matern import Kernel, Posterior, log_likelihood
from usea.surrogates.trees import Trees

RNG = np.random.default_rng(0)
X, QUERIES = RNG.random((150, 4)), RNG.random((300, 4))
Y = np.sin(4 * X[:, 0]) + X[:, 1] * X[:, 2] + 0.1 * RNG.standard_normal(150)
LENGTHS = np.array([0.4, 1, 2, 5])


@pytest.mark.parametrize("order", [0.5, 1.5, 2.0, 2.5, 3.5])
def test_the_gp_is_scikit_learns_at_any_order(order):
    kernel = Kernel(order, LENGTHS, 1.7, 0.02)
    reference = ConstantKernel(1.7) * Matern(LENGTHS, nu=order) + WhiteKernel(0.02)
    theirs = GaussianProcessRegressor(reference, alpha=0, optimizer=None).fit(X, Y)
    found = log_likelihood(X, Y, kernel)
    assert found.value == pytest.approx(theirs.log_marginal_likelihood_value_, rel=1e-6)
    gradient = approx_fprime(reference.theta, theirs.log_marginal_likelihood, 1e-6)
    assert [found.by_amplitude, *found.by_lengths, found.by_noise] == pytest.approx(gradient, abs=2e-3)

    mean, deviation = theirs.predict(QUERIES, return_std=True)
    for dtype, tolerance in [(np.float64, 1e-7), (np.float32, 1e-3)]:
        ours = Posterior(X, Y, kernel, dtype).predict(QUERIES)
        assert np.array(ours) == pytest.approx(np.array([mean, deviation**2 - 0.02]), abs=tolerance)
    posterior = Posterior(X, Y, kernel)
    assert (posterior.mean_and_bound(QUERIES, np.float64)[1] >= posterior.predict(QUERIES)[1]).all()
    slopes = approx_fprime(QUERIES[0], lambda x: np.ravel(posterior.predict(x[None])), 1e-7)
    assert np.concatenate(posterior.with_gradients(QUERIES[:1])[2:]) == pytest.approx(slopes, abs=1e-4)


def test_a_tree_and_its_spread_are_the_librarys():
    trees = Trees(1, min_leaf=12, bootstrap=False)
    fitted = trees.grow(X, Y, RNG)
    theirs = RandomForestRegressor(1, min_samples_leaf=12, bootstrap=False).fit(X, Y)
    mean, between, within = trees.predict(QUERIES)
    assert np.array([mean, np.sqrt(within)]) == pytest.approx(np.array(theirs.predict(QUERIES, return_std=True)))
    assert fitted == pytest.approx(theirs.predict(X)) and not between.any()


@pytest.mark.parametrize("leaf", [1, 3])
def test_large_forests_agree_in_their_means_and_spreads(leaf):
    trees = Trees(600, leaf)
    trees.grow(X, Y, RNG)
    mean, between, within = trees.predict(QUERIES)
    theirs = RandomForestRegressor(600, min_samples_leaf=leaf, random_state=0).fit(X, Y)
    their_mean, their_deviation = theirs.predict(QUERIES, return_std=True)
    assert np.sqrt(((mean - their_mean) ** 2 / (2 * between / 600)).mean()) < 1.3  # in sampling errors
    assert np.median(np.sqrt(between + within) / their_deviation) == pytest.approx(1, abs=0.02)


def test_only_the_oldest_trees_are_replaced():
    trees = Trees(4, 1)
    trees.grow(X[:20], np.zeros(20), RNG)
    for expected in (0.25, 0.5):
        trees.grow(X, np.ones(150), RNG, count=1)
        assert trees.predict(QUERIES).mean == pytest.approx(expected)
