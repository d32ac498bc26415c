import warnings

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


@pytest.mark.seeded
def test_a_study_goes_on_from_its_storage_as_if_it_had_never_stopped():
    (whole := study()).optimize(bowl, 24)
    for _ in range(3):
        (part := study(study_name="a", storage="sqlite:///a.db", load_if_exists=True)).optimize(bowl, 8)
    assert [trial.value for trial in part.trials] == pytest.approx([trial.value for trial in whole.trials])


@pytest.mark.seeded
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


@pytest.mark.seeded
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


def bowl_at(centre, high=5):
    return lambda trial: sum((trial.suggest_float(name, -5, high) - centre) ** 2 for name in "abc")


@pytest.mark.seeded
def test_ranges_that_change_and_one_sampler_for_two_studies():
    sampler = usea.OptunaSampler(seed=1)
    for centre in (3, -2):
        (found := optuna.create_study(sampler=sampler, study_name="tuning")).optimize(bowl_at(centre, high=1), 10)
        found.optimize(bowl_at(centre), 35)
        assert found.best_value < 1e-3


@pytest.mark.seeded
def test_a_range_that_depends_on_another_parameter_and_layers_that_depend_on_their_count():
    def objective(trial):
        widths = [trial.suggest_float(f"width{i}", 0, 1) for i in range(trial.suggest_int("layers", 1, 3))]
        inner = trial.suggest_float("inner", 0, widths[0])
        return 3 - len(widths) + sum((width - 0.8) ** 2 for width in widths) + (inner - 0.3) ** 2

    (found := study()).optimize(objective, 70)
    assert found.best_value < 1e-3


@pytest.mark.seeded
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_pruned_trials_inform_it(seed):
    def objective(trial):
        value = bowl_at(1)(trial)
        for epoch in range(9):
            trial.report(value + 1 / (epoch + 1), epoch)
            if trial.should_prune():
                raise optuna.TrialPruned
        return value

    (found := study(seed, pruner=optuna.pruners.SuccessiveHalvingPruner())).optimize(objective, 40)
    assert found.best_value < 0.01 and sum(trial.state.name == "PRUNED" for trial in found.trials) > 5


@pytest.mark.seeded
@pytest.mark.parametrize("met", [None, -np.inf])
def test_constraints_that_are_set_only_when_broken_and_many_categories(met):
    def objective(trial):
        value = bowl_at(1)(trial) + trial.suggest_categorical("part", range(250)) / 1e5
        if (excess := trial.params["a"] - 3) > 0 or met:
            trial.set_constraint("hot", excess if excess > 0 else met)
        return value

    (found := study()).optimize(objective, 50)
    assert found.best_value < 0.02


def test_under_basinhopping_no_hop_repeats_another_and_a_spent_journal_is_named():
    settings = {"method": usea.scipy_method, "bounds": [(-5, 5)] * 2, "options": {"maxfev": 8.0, "seed": 1}}
    optimize.basinhopping(counted := Counted(), [2, 2], niter=3, minimizer_kwargs=settings, rng=1)
    assert len(set(counted.calls)) >= len(counted.calls) - 2 >= 30
    settings["options"] |= {"journal": "run.csv"}
    with pytest.warns(usea.InputWarning, match="a journal of its own"):
        optimize.basinhopping(sphere, [2, 2], niter=1, minimizer_kwargs=settings, rng=1)


@pytest.mark.seeded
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
    points, options = [], {"method": usea.scipy_method, "options": {"maxiter": 3, "xatol": 1e-3}}
    with pytest.warns(usea.InputWarning, match="does not use jac and xatol"):
        optimize.minimize(
            lambda x, c: (x[0] + c, [1]), [0.5], (2,), jac=True, bounds=[(0, 1)], callback=points.append, **options
        )
    assert points[0].tolist() == [0.5] and len(points) == 3
    for bounds in (None, [(0, None)]):
        with pytest.raises(ValueError, match="bounds"), warnings.catch_warnings(action="ignore"):
            optimize.minimize(sphere, [0.5], bounds=bounds, **options)
