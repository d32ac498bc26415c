"""The gradients in closed form are those that Optuna gets from torch."""

import numpy as np
import pytest

pytestmark = pytest.mark.xdist_group("hebo")  # which has loaded torch
CATEGORICAL = np.array([False, True, False])
LEAST_NOISE = 1e-6


def points(count, seed):
    U = np.random.default_rng(seed).random((count, 3))
    return np.where(CATEGORICAL, np.floor(3 * U), U)


def process(logs, y):
    import torch
    from optuna._gp import gp

    data = map(torch.from_numpy, (CATEGORICAL, points(15, 0), y))
    return gp.GPRegressor(*data, logs[:3].exp(), logs[3].exp(), logs[4].exp() + LEAST_NOISE)


def test_a_fit_has_optunas_cost_and_gradient():
    import torch
    from optuna._gp.prior import default_log_prior

    from usea_baselines._optuna_gradients import likelihood_cost

    y, logs = np.sin(3 * points(15, 0).sum(axis=1)), np.array([1.0, -0.5, 0.3, 0.2, -4.0])
    model = process(theirs := torch.tensor(logs, requires_grad=True), y)
    expected = -model.marginal_log_likelihood() - default_log_prior(model)
    expected.backward()
    cost, gradient = likelihood_cost(points(15, 0), y, CATEGORICAL, LEAST_NOISE)(logs)
    assert cost == pytest.approx(expected.item(), rel=1e-9) and gradient == pytest.approx(theirs.grad.numpy(), rel=1e-7)


@pytest.mark.parametrize(("best", "constraints"), [(0.5, 0), (0.5, 2), (-np.inf, 2)])
def test_the_acquisition_has_optunas_values_and_gradients(best, constraints):
    import torch
    from optuna._gp import acqf

    from usea_baselines._optuna_gradients import constrained_improvement

    rng = np.random.default_rng(1)
    models = [process(torch.tensor([*rng.normal(size=4), -5.0]), rng.normal(size=15)) for _ in range(3)]
    for model in models:
        model._cache_matrix()
    function = acqf.LogEI(models[0], None, best)
    if constraints:
        function = acqf.LogCEI(models[0], None, best, models[1:], [0.1, -0.2])
    found = []
    for evaluate in (type(function).eval_acqf, constrained_improvement):
        values = evaluate(function, U := torch.tensor(points(40, 2), requires_grad=True))
        values.sum().backward()
        found.append(np.column_stack([values.detach(), U.grad[:, ~CATEGORICAL]]))
    np.testing.assert_allclose(*found, rtol=1e-6, atol=1e-9)
