import itertools
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from helpers import Counted, luck_needed, sphere
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult
from sklearn.neighbors import KNeighborsRegressor

from usea import minimize

BOX = [(-5, 5)] * 3
both = pytest.mark.parametrize("method", ["usea", "usea_plus"])
pytestmark = pytest.mark.filterwarnings("error")


def vandal(x):
    value = sphere(x)
    x[:] = 99
    return value


def assert_solves_the_sphere(method, objective, scales=(1, 1, 1)):
    """On a few seeds in a hundred, USEA+ gets there only after a restart. So it may go on, where it has not."""

    def is_done(so_far):
        return so_far.nfev >= 80 and (method == "usea" or sphere(so_far.x / scales) < 1e-3)

    result = minimize(objective, np.outer(scales, [-5, 5]), 400, 1, method, callback=is_done)
    assert is_done(result) and luck_needed(result.history_x / scales, BOX) < 1e-4


@pytest.mark.seeded
def test_result():
    result = minimize(lambda x, c: sphere(x - c), Bounds([-5] * 3, 5), 400, 1, args=(2,), target=1e-7)
    assert isinstance(result, OptimizeResult) and result.success
    assert result.x == pytest.approx([3] * 3, abs=1e-3)
    assert result.nfev == len(result.history) == len(result.history_x)
    assert result.fun == result.history.min() == result.history_best[-1] == sphere(result.x - 2)


@pytest.mark.seeded
def test_maximize_keeps_the_sign():
    result = minimize(lambda x: 7 - sphere(x), BOX, 400, 1, maximize=True, target=7 - 1e-6)
    assert result.fun == result.history.max() == result.history_best[-1] == pytest.approx(7)


@pytest.mark.seeded
@both
@pytest.mark.parametrize(
    "objective",
    [
        lambda x: 1e300 * sphere(x),
        lambda x: 1e-200 * sphere(x),
        lambda x: 1e12 + sphere(x),
        lambda x: 1.7e308 * (sphere(x) / 55 - 1),
        lambda x: np.array([sphere(x)]),
        lambda x: np.float32(sphere(x)),
        vandal,
    ],
)
def test_awkward_objectives(method, objective):
    assert_solves_the_sphere(method, objective)


@pytest.mark.seeded
def test_a_huge_penalty_beside_ordinary_values():
    assert minimize(lambda x: sphere(x) if x[0] < 2 else 1e300, BOX, 400, 1, target=1e-4).fun < 1e-3


@pytest.mark.seeded
@both
def test_wildly_different_scales(method):
    scales = np.array([1e-12, 1, 1e15])
    assert_solves_the_sphere(method, lambda x: sphere(x / scales), scales)


@pytest.mark.seeded
@both
@pytest.mark.parametrize(
    ("objective", "bounds", "integrality", "budget", "best"),
    [
        (lambda x: 3.0, BOX, None, 120, 3),
        (sphere, [(-5, 5)], None, 150, 0),
        (sphere, [(-5, 5), (3, 3), (-5, 5)], None, 120, 4),
        (sphere, [(1.5, 9.5), (-5, 5), (-9, 9)], [True, False, True], 150, 1),
        (np.sum, [(0, 1)] * 2, None, 150, 0),
        (sphere, BOX, None, 2, None),
    ],
)
def test_awkward_spaces_spend_the_budget_on_distinct_points(method, objective, bounds, integrality, budget, best):
    result = minimize(counted := Counted(objective), bounds, budget, 1, method, integrality=integrality)
    X = np.array(counted.calls)
    assert len(set(counted.calls)) == len(X) == budget
    assert ((np.array(bounds)[:, 0] <= X) & (np.array(bounds)[:, 1] >= X)).all()
    assert integrality is None or (X[:, integrality] % 1 == 0).all()
    assert best is None or method == "usea" or result.fun == pytest.approx(best, abs=1e-3)


@both
@pytest.mark.parametrize(("bounds", "count"), [([(0, 2)] * 3, 27), ([(4, 4)] * 2, 1)])
def test_a_grid_smaller_than_the_budget_ends_early(method, bounds, count):
    result = minimize(sphere, bounds, 100, 1, method, integrality=True, workers=2)
    assert result.success and result.nfev == count and "Every point" in result.message


@pytest.mark.seeded
@both
def test_failures_of_every_kind_are_counted_and_avoided(method):
    failures = itertools.cycle([np.nan, np.inf, -np.inf, None])
    late_successes = []
    for seed in range(8):
        result = minimize(lambda x: sphere(x) if x[0] < 0 else next(failures), BOX, 150, seed, method)
        assert result.nfail == (~np.isfinite(result.history)).sum() == (result.history_x[:, 0] >= 0).sum() > 3
        assert result.x[0] < 0 and result.fun == sphere(result.x)
        assert method == "usea" or result.fun < 1.1
        late_successes.append(np.isfinite(result.history[75:]).mean())
    # The minimum lies among the failures. A run of USEA+ has 0.6 ± 0.1 here, and about 0.3 without its models of them.
    assert np.mean(late_successes) > (0.9 if method == "usea" else 0.45)


@both
def test_nothing_succeeds(method):
    result = minimize(lambda x: None, BOX, 60, 1, method)
    assert not result.success and "No evaluation succeeded" in result.message
    assert np.isnan([result.fun, *result.x]).all() and result.nfail == 60


def test_an_exception_stops_the_run_or_counts_as_a_failure():
    with pytest.raises(RuntimeError, match="boom"):
        minimize(Counted(at=8), BOX, 20, journal="a.csv")
    assert len(pd.read_csv("a.csv")) == 7
    assert minimize(Counted(at=8), BOX, 20, journal="b.csv", on_error="fail").nfail == 1
    assert pd.read_csv("b.csv")["note"][7] == "RuntimeError: boom"


@pytest.mark.parametrize("workers", [1, 3])
def test_ctrl_c_keeps_everything_that_finished(workers):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    started, finished = iter(range(1000)), []

    def objective(x):
        if next(started) == 9:
            os.kill(os.getpid(), signal.SIGINT)
        time.sleep(0.02)
        finished.append(sphere(x))
        return sphere(x)

    result = minimize(objective, BOX, 100, workers=workers, journal="run.csv")
    assert result.message == "Interrupted." and not result.success
    assert result.fun == min(finished) and 9 <= result.nfev == len(finished) == len(pd.read_csv("run.csv")) < 30
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@both
def test_workers_keep_that_many_in_flight(method):
    barrier, counted = threading.Barrier(4, timeout=60), Counted()
    result = minimize(lambda x: [barrier.wait(), counted(x)][1], BOX, 80, 1, method, workers=4)
    assert result.nfev == len(set(counted.calls)) == 80


@pytest.mark.seeded
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("Pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_executor_is_used_and_left_open(Pool):
    with Pool(2) as pool:
        assert luck_needed(minimize(sphere, BOX, 40, 1, workers=pool, journal="run.csv").history_x, BOX) < 1e-3
        assert minimize(sphere, BOX, 45, workers=pool, journal="run.csv").nfev == 45


def test_an_exception_loses_nothing_that_was_in_flight():
    counted = Counted(at=6)
    with pytest.raises(RuntimeError, match="boom"):
        minimize(lambda x: [counted(x), time.sleep(0.05)][0], BOX, 50, workers=4, journal="run.csv")
    assert len(pd.read_csv("run.csv")) == len(counted.calls) < 50


def test_callback_and_progress(capsys):
    result = minimize(sphere, BOX, 50, 1, callback=lambda state: state.nfev == 12, progress=True)
    assert result.nfev == 12 and "callback" in result.message
    assert f"best {result.fun:.6g}" in capsys.readouterr().err


@pytest.mark.seeded
@both
@pytest.mark.parametrize("form", ["arrays", "frame", "csv"])
def test_warm_start(method, form):
    X = np.random.default_rng(0).uniform(0, 2, (60, 3))
    y = np.array([*map(sphere, X[:-1]), np.nan])
    frame = pd.DataFrame({"F": y, "c": X[:, 2], "A": X[:, 0], "b": X[:, 1], "remark": "old"})
    frame.to_csv("old.csv", index=False)
    initial = {"arrays": (X, y), "frame": frame, "csv": "old.csv"}[form]
    result = minimize(counted := Counted(), BOX, 10, 1, method, names="abc", initial=initial)
    assert result.nfev == len(counted.calls) == 10 and result.fun <= np.nanmin(y)
    assert luck_needed(result.history_x, BOX) < 1e-3  # no new start design
    assert (result.history == minimize(sphere, BOX, 10, 1, method, initial=(X, y)).history).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bounds": [(0, 1), (2, 1)]}, r"x\[1\].*lower bound 2.0 is above"),
        ({"bounds": [(0, np.inf)], "names": ["length"]}, "length.*finite"),
        ({"bounds": [(0, 1), (np.nan, 1)]}, r"x\[1\].*finite"),
        ({"bounds": [(0, 1), (0, 1, 2)]}, r"x\[1\].*pair"),
        ({"bounds": (0, 1)}, r"x\[0\].*pair"),
        ({"bounds": []}, "bounds must be"),
        ({"bounds": [(0.2, 0.8)], "integrality": True}, "no integer"),
        ({"integrality": [True, False]}, "each of the 3 variables"),
        ({"names": ["a", "b", "a"]}, "a is named twice"),
        ({"budget": 0}, "budget must be"),
        ({"workers": 0}, "workers"),
        ({"seed": -1}, "seed"),
        ({"method": "useaplus"}, "Did you mean 'usea_plus'"),
        ({"surrogate": "forest"}, "Choose from: rf, gp"),
        ({"initial": ([[0, 0, 99]], [1])}, r"no initial point can be used.*X\[0\]: variable x2"),
        ({"initial": ([[1, 1, 1]], None)}, "no values.*x0"),
        ({"initial": ([[1, 1, 1]], [1]), "n_constraints": 1}, r"\(X, y, G\)"),
        ({"bounds": [(0, 1)] * 1_000_000}, "more than 5,000 variables"),
        ({"bounds": {"kind": ["oak", "steel"]}}, "variable kind.*usea.Choice"),
        ({"x0": [1, 2, 9]}, "x0: variable x2"),
        ({"x0": [1, 2, 3], "constraints": LinearConstraint([1, 1, 1], 0, 0)}, "x0.*breaks the constraints"),
        ({"constraints": LinearConstraint([1, 1, 1], 16)}, "no point within the bounds"),
        ({"constraints": LinearConstraint([1, 1], 1)}, "needs 3 columns"),
        ({"constraints": sphere}, "n_constraints"),
        ({"n_constraints": 1, "n_equalities": 2}, "n_equalities"),
        ({"target": "low"}, "target must be"),
        ({"surrogate": KNeighborsRegressor(-1)}, "n_neighbors"),
        ({"initial": "absent.csv"}, "cannot read absent.csv"),
    ],
)
def test_bad_arguments_fail_before_anything_is_evaluated_or_written(options, message):
    with pytest.raises(ValueError, match=message):
        minimize(counted := Counted(), **{"bounds": BOX, "journal": "run.csv"} | options)
    assert not counted.calls and not os.listdir()


def test_an_objective_that_returns_a_vector():
    with pytest.raises(ValueError, match="fun must return one real number"):
        minimize(lambda x: x, BOX)
