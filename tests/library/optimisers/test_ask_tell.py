import pickle
import subprocess
import sys

import numpy as np
import pytest
from helpers import luck_needed, sphere
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import usea
from usea.operators import EDA
from usea.optimisers.plus.parts import PARTS
from usea.problems import classic

BOX = [(-5, 5)] * 4
both = pytest.mark.parametrize("Optimiser", [usea.USEA, usea.USEAPlus])


def drive(optimiser, steps, k=1, function=sphere):
    asked = []
    for _ in range(steps):
        asked.append(optimiser.ask(k))
        optimiser.tell(asked[-1], [function(x) for x in asked[-1]])
    return np.concatenate(asked)


@both
def test_points_are_distinct_before_and_after_any_tell(Optimiser):
    optimiser = Optimiser(BOX, seed=1)
    assert optimiser.ask().shape == (1, 4)
    X = np.concatenate([optimiser.ask(70), drive(optimiser, 12, 8), optimiser.ask(60)])
    assert len(np.unique(X, axis=0)) == 226 and np.abs(X).max() <= 5


@both
def test_tell_takes_any_points_in_any_order(Optimiser):
    optimiser = Optimiser(BOX, seed=1)
    X = optimiser.ask(3)[::-1]
    optimiser.tell(X, [3, None, np.inf])
    optimiser.tell([1, 1, 1, 1], 0.5)
    result = optimiser.result()
    assert (result.x.tolist(), result.fun, result.nfev, result.nfail) == ([1] * 4, 0.5, 4, 2)


@pytest.mark.parametrize(
    ("X", "y", "message"),
    [
        ([[0, 0, 0]], [1], r"shape \(k, 4\)"),
        ([[0, 0, 0, 0], [0, 99, 0, 0]], [1, 2], r"x1 must be a number from -5 to 5, got 99 in X\[1\]"),
        ([[0, 0, np.nan, 0]], [1], "x2"),
        ([[0, 0, 0, 0]], [1, 2], "2 values for 1"),
        ([[0, 0, 0, 0]], ["1"], "real number"),
    ],
)
def test_a_bad_tell_changes_nothing(X, y, message):
    optimiser = usea.USEA(BOX)
    with pytest.raises(ValueError, match=message):
        optimiser.tell(X, y)
    assert optimiser.result().nfev == 0


@both
def test_a_pickled_optimiser_goes_on_identically(Optimiser):
    optimiser = Optimiser(BOX, seed=1)
    for steps in (3, 60):
        drive(optimiser, steps)
        copy = pickle.loads(pickle.dumps(optimiser))
        assert (drive(copy, 5) == drive(optimiser, 5)).all()


@both
def test_a_small_grid_runs_out(Optimiser):
    optimiser = Optimiser([(0, 2)] * 2, integrality=True, seed=1)
    with pytest.raises(usea.SpaceExhaustedError, match="only 9"):
        optimiser.ask(10)
    assert len(np.unique(drive(optimiser, 9), axis=0)) == 9


class Spy:
    def __init__(self):
        self.seen = []

    def __call__(self, evaluated, unevaluated, count, rng):
        self.seen.append((len(evaluated), len(unevaluated), count))
        assert (np.diff(evaluated.f) >= 0).all() and (np.diff(unevaluated.f) >= 0).all()
        return EDA()(evaluated, unevaluated, count, rng)


@pytest.mark.parametrize(
    ("options", "generations", "unevaluated"),
    [({}, 50, 25), ({"use_unevaluated": False}, 50, 0), ({"evaluate_all": True}, 2, 0)],
)
def test_algorithm_1_and_its_ablations(options, generations, unevaluated):
    X = drive(usea.USEA([(0, 50)] * 4, spy := Spy(), seed=1, **options), 100)
    assert (np.arange(50) == np.sort(X[:50].astype(int), axis=0).T).all()  # a Latin hypercube
    assert spy.seen == [(50, 0, 50)] + [(50, unevaluated, 50)] * (generations - 1)


@pytest.mark.seeded
@pytest.mark.parametrize("operator", ["eda", "de", "ga"])
@pytest.mark.parametrize("surrogate", ["rf", "gp", "xgb", "rbf"])
def test_every_operator_and_surrogate_improves_on_the_start(operator, surrogate):
    history = usea.minimize(sphere, BOX * 2, 150, 1, operator=operator, surrogate=surrogate).history
    assert np.median(history[-30:]) < 0.5 * np.median(history[:50])


def test_a_scikit_learn_regressor_is_copied_and_seeded():
    model = make_pipeline(StandardScaler(), ExtraTreesRegressor(3))
    first, second = (drive(usea.USEA(BOX, surrogate=model, seed=1), 60) for _ in range(2))
    assert (first == second).all()
    assert not hasattr(model[-1], "estimators_") and model[-1].random_state is None


@pytest.mark.seeded
def test_usea_reaches_the_published_level():
    problem = classic("Ellipsoid", 20)
    values = [usea.minimize(problem, problem.bounds, 500, seed, "usea").fun for seed in range(6)]
    assert abs(np.mean(values) - 9.68) < 3 * 7.14 / np.sqrt(6)


@pytest.mark.parametrize("part", PARTS)
def test_each_part_of_plus_matters_to_the_path(part):
    grain = {"probes": 1, "trend": 1, "zoom": 100}.get(part, 0)
    others_off = [] if part == "global" else ["global"]  # which takes most steps

    def path(off):
        goal = {"gauss_newton": {"residuals": True}, "front": {"n_objectives": 2}}.get(part, {})
        optimiser = usea.USEAPlus(BOX[:2], 1, without=off, **goal)
        if goal:
            return drive(optimiser, 20, function=lambda x: (x - 1) ** 2)
        if part == "recombination":
            return drive(optimiser, 12, k=8)
        steps = {"restarts": 160, "zoom": 120}.get(part, 50)
        return drive(optimiser, steps, function=lambda x: sphere(x) + grain * np.sin(1e4 * x.sum()))

    assert (path([part, *others_off]) != path(others_off)).any()


def test_a_part_that_plus_does_not_have_is_refused():
    with pytest.raises(ValueError, match="unevaluated"):
        usea.USEAPlus(BOX, 1, without="unevaluated")


@pytest.mark.seeded
@pytest.mark.parametrize("left", ["newton", "gaussian", "jumps"])
def test_any_one_local_move_is_enough(left):
    off = {"newton", "gaussian", "jumps", "global"} - {left}
    X = drive(usea.USEAPlus(BOX[:2], 1, without=off), 60)
    assert luck_needed(X, BOX[:2]) < 1e-3


@pytest.mark.seeded
def test_plus_takes_200_variables():
    history = usea.minimize(sphere, [(-5, 5)] * 200, 260, 1).history
    assert history.min() < 0.6 * history[:201].min()


def test_import_loads_no_heavy_library():
    heavy = {"numba", "sklearn", "xgboost", "pandas", "hydra", "scipy", "usea_experiments", "usea_baselines"}
    loaded = subprocess.check_output([sys.executable, "-c", "import sys, usea; print(*sys.modules)"], text=True)
    assert "usea" in loaded.split() and not heavy & set(loaded.split())
