"""Given the same data and hyperparameters, our parts give what the libraries' give."""

import warnings

import numpy as np
import pytest
from helpers import Counted
from scipy.optimize import minimize
from scipy.stats import ks_2samp
from sklearn.preprocessing import power_transform

from usea import FallbackWarning
from usea.numerics.descent import descend
from usea.problems import classic
from usea_baselines import bot as bot_library
from usea_baselines.fast_bo import _hebo_models, _nsga2, _screening, _warp, bot, hebo, skopt
from usea_baselines.fast_bo._loop import Refits
from usea_baselines.fast_bo._sklearn_gp import Model

pytestmark = [pytest.mark.xdist_group("hebo"), pytest.mark.filterwarnings("ignore")]
RNG = np.random.default_rng(0)
U, QUERIES = RNG.random((30, 3)), RNG.random((25, 3))
Y = 5 + np.sin(5 * U[:, 0]) + 3 * (U[:, 1] - 0.4) ** 2 + U[:, 2] + 0.05 * RNG.standard_normal(30)


@pytest.fixture(scope="module")
def hebos_gp():
    with warnings.catch_warnings():
        import torch
        from hebo.models.gp.gp import GP
    torch.manual_seed(0)
    model = GP(3, 0, 1, lr=0.01, num_epochs=100, noise_lb=8e-4, pred_likeli=False)
    model.fit(torch.FloatTensor(U), torch.zeros(30, 0).long(), torch.FloatTensor(Y[:, None]))
    named = dict(model.gp.named_parameters())
    order = ["raw_lengthscale", "raw_outputscale", "raw_noise", "raw_constant"]
    return torch, model, [next(value for key, value in named.items() if key.endswith(name)) for name in order]


def flat(tensors):
    return np.concatenate([tensor.detach().numpy().ravel() for tensor in tensors]).astype(float)


def test_hebos_predictions_and_acquisitions(hebos_gp):
    from hebo.acquisitions.acq import MACE

    torch, theirs, parameters = hebos_gp
    ours = _hebo_models.GP(Refits(1.0), RNG)
    ours.fit(U, Y)
    ours.parameters = flat(parameters)
    ours.fit(U, Y)  # no refit is due, so it keeps the library's hyperparameters
    queries = torch.FloatTensor(QUERIES), torch.zeros(25, 0).long()
    mean, variance = ours.predict(QUERIES)
    assert mean == pytest.approx(flat(theirs.predict(*queries)[:1]), rel=1e-4)
    assert variance == pytest.approx(flat(theirs.predict(*queries)[1:]), rel=2e-3)
    assert ours.noise == pytest.approx(theirs.noise.item(), rel=1e-5)

    torch.manual_seed(1)
    jolts = np.sqrt(2 * ours.noise) * flat([torch.randn(25, 1), torch.randn(25, 1)]).reshape(2, 25)
    torch.manual_seed(1)
    expected = MACE(theirs, best_y=5.4, kappa=3.0).eval(*queries).numpy().T
    z = (5.4 - mean - jolts[1]) / np.sqrt(variance)
    sound = (z > -3.5) | (z < -6)  # between those, the library's float32 normal distribution has no digits left
    assert (z < -6).any() and (z > 0).any()
    assert hebo.acquisitions(mean, variance, 5.4, 3.0, jolts)[:, sound] == pytest.approx(
        expected[:, sound], rel=5e-3, abs=1e-3
    )


def test_hebos_priors_and_training(hebos_gp):
    import gpytorch

    _, theirs, parameters = hebos_gp
    theirs.gp.train().zero_grad()
    likelihood = gpytorch.mlls.ExactMarginalLogLikelihood(theirs.lik, theirs.gp)
    (-likelihood(theirs.gp(theirs.Xc, theirs.Xe), theirs.y.squeeze())).backward()
    theirs.gp.eval()
    X, target = theirs.Xc.numpy().astype(float), theirs.y.numpy().ravel().astype(float)
    gradient = _hebo_models.loss_gradient(flat(parameters), X, target)
    assert gradient == pytest.approx(flat(parameter.grad for parameter in parameters), abs=2e-4)
    trained = np.array([_hebo_models.train(X, target, RNG) for _ in range(12)])
    assert (np.abs(flat(parameters) - trained.mean(axis=0)) < 4 * trained.std(axis=0)).all()


@pytest.mark.parametrize(
    ("y", "method"), [(np.exp(Y), "box-cox"), (Y, "box-cox"), (Y - 6, "yeo-johnson"), (-Y, "yeo-johnson")]
)
def test_hebos_warp(y, method):
    assert _warp.warped(y) == pytest.approx(power_transform((y / y.std())[:, None], method=method).ravel(), abs=1e-5)


def test_a_warp_that_fails_is_announced():
    with pytest.warns(FallbackWarning, match="could not warp"):
        assert (_warp.warped(np.ones(5)) == 1).all()


def test_nsga2_breeds_as_pymoo_does():
    from pymoo.core.population import Population
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM

    parents, count, problem = (
        np.array([[0.1, 0.5, 0.98], [0.3, 0.55, 0.7]], np.float32),
        2000,
        Problem(n_var=3, xl=0, xu=1),
    )
    rng = np.random.default_rng(1)
    pairs = [list(Population.new(X=parents.astype(float)))] * (count // 2)
    theirs = PM()(problem, SBX()(problem, pairs, random_state=rng), random_state=rng).get("X")
    theirs = theirs[~(theirs[:, None] == parents).all(axis=2).any(axis=1)]
    bits = rng.integers(2**32, size=3 * count, dtype=np.uint32)
    ours = _nsga2.breed(np.tile(parents, (count // 2, 1)), np.arange(2 * count) % 2, bits, 1)
    assert (
        len(ours) == count and min(ks_2samp(*columns).pvalue for columns in zip(ours.T, theirs.T, strict=True)) > 0.01
    )


@pytest.mark.parametrize("tied", [0.0, 0.9], ids=["wide fronts", "narrow fronts"])
def test_nsga2_keeps_the_survivors_that_pymoo_keeps(tied):
    from pymoo.core.population import Population
    from pymoo.core.problem import Problem
    from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

    rng = np.random.default_rng(2)
    F = (tied * rng.random(200) + (1 - tied) * rng.random((3, 200))).astype(np.float32)
    X = np.arange(200, dtype=np.float32)[:, None]
    everyone = Population.new(X=X, F=F.T)
    theirs = RankAndCrowding().do(Problem(n_obj=3), everyone, n_survive=100, random_state=rng)
    kept, _, front = _nsga2.survive(X[:100], F[:, :100].copy(), X[100:], F[:, 100:].copy())
    assert set(kept[:front, 0]) == set(theirs[theirs.get("rank") == 0].get("X")[:, 0])
    # Among members of equal rank and crowding, such as a front's extremes, either choice is right.
    ours = everyone[kept[:, 0].astype(int)]
    assert sorted(zip(*ours.get("rank", "crowding"), strict=True)) == sorted(
        zip(*theirs.get("rank", "crowding"), strict=True)
    )


def skopts_logs(fitted):
    """The logarithms of the library's hyperparameters, in our order."""
    product = fitted.kernel_.k1
    return np.log([*product.k2.length_scale, product.k1.constant_value, fitted.noise_])


def test_skopts_fit_predictions_and_acquisitions():
    from skopt.acquisition import _gaussian_acquisition
    from skopt.utils import cook_estimator

    theirs = cook_estimator("GP", [(0.0, 1.0)] * 3, random_state=0).fit(U, Y)
    logs, family = skopts_logs(theirs), skopt.family(3)
    assert family.fit(U, Y, RNG) == pytest.approx(logs, abs=0.01)
    model = Model(U, Y, family.kernel(logs))
    assert np.array(model.predict(QUERIES)) == pytest.approx(
        np.array(theirs.predict(QUERIES, return_std=True)), rel=1e-6
    )
    for kind, name in [(skopt.EI, "EI"), (skopt.LCB, "LCB"), (skopt.PI, "PI")]:
        expected = _gaussian_acquisition(QUERIES, theirs, 5.5, name)
        assert skopt.score(kind, 5.5, *model.predict(QUERIES)) == pytest.approx(expected, rel=1e-5, abs=1e-9)
        slopes = [_gaussian_acquisition(u[None], theirs, 5.5, name, return_grad=True)[1] for u in QUERIES]
        for by_inverse in (False, True):
            values, gradients = skopt.score_with_gradient(
                np.full(25, kind), 5.5, *model.with_gradients(QUERIES, by_inverse)
            )
            assert values == pytest.approx(expected, rel=1e-5, abs=1e-9)
            assert gradients == pytest.approx(np.array(slopes), rel=1e-4, abs=1e-7)


def test_a_late_refit_of_skopt_is_the_librarys_first_start_whatever_came_before():
    from skopt.utils import cook_estimator

    rng = np.random.default_rng(0)
    points = rng.random((63, 3))
    values = np.sin(5 * points).sum(axis=1) + 0.1 * rng.standard_normal(63)
    search = skopt.Hedge(np.ones(3), "gp", True, Refits(0.05), rng)
    search.suggest(points[:60], values[:60])
    search._logs = np.log([0.01, 0.01, 0.01, 0.01, 1.0])  # pure noise, which no slope leads away from
    search.suggest(points, values)

    theirs = cook_estimator("GP", [(0.0, 1.0)] * 3, n_restarts_optimizer=0).fit(points, values)
    assert search._logs == pytest.approx(skopts_logs(theirs), abs=0.01)


def test_bots_fit_and_acquisition():
    from bayes_opt import BayesianOptimization

    library = BayesianOptimization(None, dict.fromkeys("abc", (0, 1)), random_state=0, verbose=0)
    theirs = library._gp.fit(U, -Y)
    assert bot.FAMILY.fit(U, Y, np.random.default_rng(0)) == pytest.approx(theirs.kernel_.theta, abs=1e-3)
    expected = library.acquisition_function.base_acq(*theirs.predict(QUERIES, return_std=True))
    model = Model(U, Y, bot.FAMILY.kernel(theirs.kernel_.theta))
    assert bot.score(*model.predict(QUERIES)) == pytest.approx(-expected, rel=1e-8)


def test_bot_retraces_the_librarys_run_with_its_window():
    problem = classic("Rosenbrock", 3)
    bot_library.solve(counted := Counted(problem), problem.bounds, 25, 1)
    X = np.array(counted.calls)
    points, window = (X + 2.048) / 4.096, bot.Window(3, 0.05)
    search, same = bot.ConfidenceBound(np.full(3, 4.096), window, "best", Refits(0.0), np.random.default_rng(0)), 0
    for count in range(5, 25):
        same += np.allclose(search.suggest(points[:count], problem(X[:count])), points[count], atol=2e-3)
        assert (window.lower - 1e-9 <= points[count]).all() and (points[count] <= window.upper + 1e-9).all()
    assert same >= 14 and (window.upper - window.lower).max() < 0.5


def test_descents_end_where_l_bfgs_b_does():
    model = Model(U, Y, bot.FAMILY.kernel(np.log([0.8])))

    def cost(X, which=None):
        mean, deviation, *gradients = model.with_gradients(X)
        return bot.score(mean, deviation), bot.score(*gradients)

    ends, values = descend(cost, QUERIES, np.zeros(3), np.ones(3), 100)
    theirs = [
        minimize(lambda x: [part[0] for part in cost(x[None])], x, jac=True, bounds=[(0, 1)] * 3).fun for x in QUERIES
    ]
    assert values == pytest.approx(cost(ends)[0]) and values.min() == pytest.approx(min(theirs), abs=1e-7)
    assert np.isclose(values, theirs, atol=1e-5).mean() > 0.6


def test_the_shortlist_holds_the_best_candidates():
    points, candidates = RNG.random((120, 8)), RNG.random((10_000, 8))
    model = Model(points, ((points - 0.3) ** 2).sum(axis=1), bot.FAMILY.kernel(np.log([3.0])))
    (found,) = _screening.best_candidates(model, candidates, 10, [bot.score])
    assert (found == candidates[np.argsort(bot.score(*model.predict(candidates)))[:10]]).all()
