"""What the global move, the probes, the metric and the budget hint of USEA+ are for."""

import copy

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm, ortho_group

import usea
from usea.models.base import Observations
from usea.models.global_model import GlobalModel
from usea.models.improvement import log_improvement
from usea.models.kernels.kernel import Kernel, combine
from usea.models.kernels.terms import Terms
from usea.models.metric import Metric
from usea.optimisers.plus.search import Search
from usea.space.parsing import parse_space
from usea.task.archive import Archive
from usea.task.goal import Goal
from usea.task.outcome import Outcome
from usea.task.task import Task


def test_the_model_follows_the_trend_until_the_final_steps():
    rng, nothing = np.random.default_rng(0), np.empty((0, 2))
    search = Search(Task.parse(parse_space([(0, 1)] * 2), Goal()), frozenset())
    search.archive.add(np.array([0.7, 0.5]), Outcome(np.array([-0.03])))

    def centre_after(points, polishing):
        for u in rng.random((points, 2)):
            search.archive.add(u, Outcome(np.array([((u - 0.5) ** 2).sum() + 0.02 * np.sin(1e4 * u.sum())])))
        return search.state(rng, nothing, None, len(search.archive), polishing).model.centre

    centres = [centre_after(points, polishing=False) for points in [70, *[1] * 10]]
    assert np.abs(centres[-1] - 0.5).max() < 0.1 and centre_after(1, polishing=True).tolist() == [0.7, 0.5]


@pytest.mark.parametrize(
    ("points", "noisy", "without", "zooms"),
    [(90, False, (), True), (50, False, (), False), (90, True, (), False), (90, False, ("zoom",), False)],
)
def test_without_a_trend_the_search_zooms_in_on_the_lowest_point(points, noisy, without, zooms):
    rng, nothing = np.random.default_rng(0), np.empty((0, 2))
    search = Search(Task.parse(parse_space([(0, 1)] * 2), Goal(), noisy=noisy), frozenset(without))
    for u in rng.random((points, 2)):
        search.archive.add(u, Outcome(rng.normal(size=1)))
        if len(search.archive) > 10:
            state = search.state(rng, nothing, None, len(search.archive))

    assert state.zoomed == zooms
    assert len(state.data.rows) == (60 if zooms else points)
    assert (state.least_random_step == state.least_step) == zooms
    if zooms:
        assert (state.model.centre == search.archive.U[state.best[0]]).all()


def test_the_global_model_finds_the_variables_that_matter():
    archive = Archive(12)
    for u in np.random.default_rng(0).random((60, 12)):
        archive.add(u, Outcome(np.sin(6 * u[[3]]) + np.cos(5 * u[7])))
    model = GlobalModel(parse_space([(0, 1)] * 12))
    model.fit(Observations(archive, np.arange(60)))
    assert np.flatnonzero(model.relevance > 0.6).tolist() == [3, 7]


def test_expected_improvement_is_the_textbooks_and_never_vanishes():
    mean, variance = np.array([-1.0, 0.3, 2.0]), np.array([0.5, 2.0, 0.3])
    z = -mean / np.sqrt(variance)
    value, by_mean, by_variance = log_improvement(mean, variance, 0.0)
    assert np.exp(value) == pytest.approx(np.sqrt(variance) * (z * norm.cdf(z) + norm.pdf(z)))
    assert by_mean == pytest.approx((log_improvement(mean + 1e-7, variance, 0.0)[0] - value) / 1e-7, rel=1e-4)
    assert by_variance == pytest.approx((log_improvement(mean, variance + 1e-7, 0.0)[0] - value) / 1e-7, rel=1e-4)
    assert np.diff(log_improvement(np.array([50.0, 100, 200]), np.ones(3), 0.0)[0]).max() < 0


def test_the_metric_converges_to_a_quadratics_hessian():
    rng = np.random.default_rng(0)
    rotation = ortho_group.rvs(4, random_state=rng)
    hessian = (rotation * [0.01, 0.1, 10, 100]) @ rotation.T
    metric = Metric(4)
    for _ in range(40):
        offsets = rng.standard_normal((30, 4)) @ metric.inverse_root
        metric.learn(offsets @ metric.root, offsets @ hessian @ metric.inverse_root, metric.root)
    assert metric.inverse_root @ hessian @ metric.inverse_root == pytest.approx(np.eye(4), abs=0.01)


def test_the_metrics_gradient_is_that_of_the_likelihood():
    rng = np.random.default_rng(0)
    U, target, weights = rng.random((25, 3)), rng.standard_normal(25), np.array([1, 1, 0.3, 0.2, 0.5, 0.1, 0.1])
    terms = Terms(U, np.eye(3), radial_length=1.5)
    direction = np.array([[1, 2, 0], [2, -1, 1], [0, 1, 3.0]])

    def likelihood(step):
        whitened = terms.train.whitened @ np.linalg.cholesky(np.eye(3) + step * direction)
        terms_there = copy.copy(terms)
        terms_there.train = terms.train._replace(whitened=whitened, squared_norm=(whitened**2).sum(axis=1))
        K = combine(terms_there.grams(terms_there.train).each, weights) + 0.1 * np.eye(25)
        return multivariate_normal(cov=K).logpdf(target)

    grams, falloff = terms.grams(terms.train)
    kernel = Kernel(grams, weights)
    gradient = terms.metric_gradient(weights, kernel.sensitivity(kernel.solve(target)), falloff)
    assert np.vdot(gradient, direction) == pytest.approx((likelihood(1e-5) - likelihood(-1e-5)) / 2e-5, rel=1e-4)


@pytest.mark.seeded
def test_the_budget_is_only_a_hint():
    optimiser = usea.USEAPlus([(0, 1)] * 2, 1, budget=12)
    for _ in range(30):
        X = optimiser.ask()
        optimiser.tell(X, ((X - 0.3) ** 2).sum(axis=1))
    assert optimiser.result().nfev == 30 and optimiser.result().fun < 1e-6
    with pytest.raises(ValueError, match="budget"):
        usea.USEAPlus([(0, 1)], budget=0)
