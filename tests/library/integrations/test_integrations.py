import numpy as np
import optuna
import pytest
from helpers import Counted, sphere
from scipy import optimize

import usea

optuna.logging.set_verbosity(optuna.logging.ERROR)


def bowl(trial):
    return sum((i + 1) * abs(trial.suggest_float(f"x{i}", -5, 5) - 1) for i in range(5))


def study(seed=1, **options):
    return optuna.create_study(sampler=usea.OptunaSampler(seed=seed), **options)


def test_on_a_box_the_sampler_does_as_well_as_minimize():
    ratios = []
    for seed in range(8):
        (found := study(seed)).optimize(bowl, 80)
        direct = usea.minimize(lambda x: np.arange(1, 6) @ np.abs(x - 1), [(-5, 5)] * 5, 80, seed)
        ratios.append(np.log(found.best_value / direct.fun))
    assert np.mean(ratios) < 2 * np.std(ratios) / np.sqrt(8)


def test_a_study_goes_on_from_its_storage_as_if_it_had_never_stopped():
    (whole := study()).optimize(bowl, 24)
    for _ in range(3):
        (part := study(study_name="a", storage="sqlite:///a.db", load_if_exists=True)).optimize(bowl, 8)
    assert [trial.value for trial in part.trials] == pytest.approx([trial.value for trial in whole.trials])


def test_categories_scales_steps_branches_failures_and_pruning():
    def objective(trial):
        kind = trial.suggest_categorical("kind", [None, "oak", 3.5])
        rate = trial.suggest_float("rate", 1e-6, 1, log=True)
        if rate > 0.1:
            raise RuntimeError("diverged")
        size = trial.suggest_int("size", 10, 100, step=10) + trial.suggest_int("fixed", 1, 1)
        depth = trial.suggest_int("depth", 1, 1000, log=True)
        if depth > 500:
            raise optuna.TrialPruned
        if kind is None:
            trial.suggest_float("only here", 0, 1, step=0.1)
        return -((np.log10(rate) + 4) ** 2) - abs(size - 71) / 20 - np.log(depth / 8) ** 2 - 3 * (kind != "oak")

    found = study(direction="maximize")
    found.enqueue_trial({"kind": 3.5, "rate": 0.5})
    found.optimize(objective, 90, catch=[RuntimeError])
    assert found.best_value > -0.1 and found.best_params["kind"] == "oak" and found.best_params["size"] == 70
    assert 0 < sum(trial.state.name != "COMPLETE" for trial in found.trials) < 20


@pytest.mark.parametrize("own", [False, True], ids=["constraints_func", "set_constraint"])
def test_constraints_on_two_threads(own):
    def objective(trial):
        x = np.array([trial.suggest_float(name, -5, 5) for name in "abc"])
        if own:
            trial.set_constraint("wall", 2 - x[0])
        return sphere(x)

    sampler = usea.OptunaSampler(seed=1, constraints_func=None if own else lambda trial: [2 - trial.params["a"]])
    (found := optuna.create_study(sampler=sampler)).optimize(objective, 50, n_jobs=2)
    assert found.best_params["a"] >= 2 and found.best_value == pytest.approx(1, abs=0.02)


def test_a_small_grid_repeats():
    (found := study()).optimize(lambda trial: trial.suggest_int("n", 0, 2), 8)
    assert {trial.value for trial in found.trials[:3]} == {0, 1, 2}


def test_scipys_minimize():
    seen, rule = [], {"type": "eq", "fun": lambda x: x[0] + x[1] - 4}
    result = optimize.minimize(
        counted := Counted(),
        [3, 1, 9],
        method=usea.scipy_method,
        bounds=optimize.Bounds(-5, 5),
        constraints=[rule],
        callback=lambda intermediate_result: seen.append(intermediate_result.fun),
        options={"maxfev": 40, "seed": 1},
    )
    assert counted.calls[0] == (3, 1, 5) and len(seen) == result.nfev == 40 and result.success
    assert result.x == pytest.approx([2, 2, 1], abs=0.01)


def test_scipys_other_arguments():
    points, options = [], {"method": usea.scipy_method, "options": {"maxiter": 3}}
    with pytest.warns(usea.InputWarning, match="does not use jac"):
        optimize.minimize(
            lambda x, c: (x[0] + c, [1]), [0.5], (2,), jac=True, bounds=[(0, 1)], callback=points.append, **options
        )
    assert points[0].tolist() == [0.5] and len(points) == 3
    for bounds in (None, [(0, None)]):
        with pytest.raises(ValueError, match="bounds"):
            optimize.minimize(sphere, [0.5], bounds=bounds, **options)
