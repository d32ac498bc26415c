"""Named variables, constraints, noise, guesses and stopping rules, alone and together."""

import pickle
import time

import numpy as np
import pandas as pd
import pytest
from helpers import Counted, sphere
from scipy.optimize import LinearConstraint, NonlinearConstraint

import usea
from usea import Campaign, Choice, Integer, Real, minimize
from usea.problems import constrained

BOX = [(-5, 5)] * 3
KINDS = {"oak": 1.0, "steel": 0.0, "ash": 2.0}
SPACE = {"rate": Real(1e-6, 1, log=True), "gap": Real(0, 2, step=0.1), "plies": Integer(1, 20), "kind": Choice(KINDS)}
both = pytest.mark.parametrize("method", ["usea", "usea_plus"])
pytestmark = pytest.mark.filterwarnings("error")


def laminate(p):
    return (np.log10(p["rate"]) + 4) ** 2 + (p["gap"] - 0.3) ** 2 + (p["plies"] - 13) ** 2 / 20 + KINDS[p["kind"]]


@pytest.mark.seeded
@both
def test_named_variables(method):
    result = minimize(laminate, SPACE, 130, 1, method)
    frame = result.to_frame()
    assert type(result.x["plies"]) is int and result.fun == laminate(result.x)
    assert result.fun < 1e-4 if method == "usea_plus" else frame["f"][-30:].median() < 0.5 * frame["f"][:50].median()
    assert set(frame["gap"]) <= {i / 10 for i in range(21)} and set(frame["kind"]) == set(KINDS)
    start = frame[: 50 if method == "usea" else 7]
    assert (start["rate"] < 1e-2).mean() > 0.4 and frame["best"].iloc[-1] == result.fun
    assert f"kind = {result.x['kind']}" in str(result) and str(result).count("\n") == 4
    assert pickle.loads(pickle.dumps(result)).x == result.x


@pytest.mark.seeded
@both
def test_a_space_of_choices_runs_out(method):
    result = minimize(
        lambda p: p["a"](p["b"]), {"a": Choice([abs, np.negative]), "b": Choice([3, 1, 2])}, 20, 1, method
    )
    assert result.nfev == 6 and result.x == {"a": np.negative, "b": 3}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Real(0, 1, log=True), "above 0"),
        (lambda: Real(0, 1, step=0), "step must be"),
        (lambda: Integer(0.2, 0.8), "no integer"),
        (lambda: Choice("oak"), "list of options"),
        (lambda: Choice([1, "1"]), "two options"),
    ],
)
def test_bad_variables(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.seeded
@pytest.mark.parametrize(("name", "optimum"), [("G06", -6961.8139), ("Speed-reducer", 2994.47)])
def test_simulated_constraints_with_tiny_regions_and_wild_scales(name, optimum):
    problem, target = constrained(name), optimum + 1e-4 * abs(optimum)
    result = minimize(problem, problem.bounds, 300, 1, target=target, n_constraints=problem.n_constraints)
    assert result.feasible and result.fun == pytest.approx(optimum, rel=1e-4) == result.history_best[-1]
    assert (result.constraints == problem(result.x)[1]).all()


@pytest.mark.seeded
@both
def test_the_best_feasible_point_wins_and_without_one_it_says_so(method):
    result = minimize(lambda x: (sphere(x), 2 - x[0]), BOX, 120, 1, method, n_constraints=1)
    assert result.x[0] >= 2 and result.fun == result.history[result.history_x[:, 0] >= 2].min()
    assert result.fun < 1.001 if method == "usea_plus" else (result.history_x[50:, 0] >= 2).mean() > 0.55  # of 0.3
    result = minimize(lambda x: (sphere(x), [6 - x[0], -1]), BOX, 70, 1, method, n_constraints=2)
    assert not result.success and not result.feasible and "No feasible point" in result.message
    assert result.x[0] == result.history_x[:, 0].max() and "infeasible" in str(result)


def test_a_constraint_without_a_value_is_a_failure_and_a_wrong_count_an_error():
    values = iter([(1, [np.nan]), None, (None, None), (2, [np.ma.masked]), (3, -1)])
    result = minimize(lambda x: next(values), BOX, 5, n_constraints=1)
    assert (result.fun, result.nfail) == (3, 4)
    for returned in (1.0, (1.0, [1, 2, 3])):
        with pytest.raises(ValueError, match="a pair: one real number, and the 2 constraint"):
            minimize(lambda x, value=returned: value, BOX, n_constraints=2)


@pytest.mark.seeded
@both
@pytest.mark.parametrize(
    ("options", "holds", "best"),
    [
        ({"constraints": LinearConstraint([1, 1, 1], 6, 6)}, lambda X: np.abs(X.sum(axis=1) - 6) < 1e-8, 3),
        ({"constraints": LinearConstraint([1, 1, 1], 6, 6), "integrality": True}, lambda X: X.sum(axis=1) == 6, 3),
        ({"constraints": {"type": "ineq", "fun": lambda x: x[1] - x[0] - 2}}, lambda X: X[:, 1] - X[:, 0] - 2 >= 0, 2),
        ({"constraints": [NonlinearConstraint(lambda x: x @ x, 0, 0.03)]}, lambda X: np.vecdot(X, X) <= 0.03, 2.43),
    ],
    ids=["sum", "sum of integers", "order", "tiny ball"],
)
def test_no_evaluated_point_breaks_a_cheap_constraint(method, options, holds, best):
    result = minimize(sphere, BOX, 60 if method == "usea" else 35, 1, method, **options)
    assert holds(result.history_x).all()
    assert result.fun == pytest.approx(best, rel=1.0 if method == "usea" else 1e-3)  # USEA is slow at a boundary


@both
def test_guesses_come_first_and_only_once(method):
    guesses = [[1, 1, 1], [2, 2, 2]]
    assert minimize(Counted(), BOX, 5, 1, method, x0=guesses, journal="run.csv").history_x[:2].tolist() == guesses
    minimize(counted := Counted(), BOX, 7, 1, method, x0=[*guesses, [3, 3, 3]], journal="run.csv")
    assert counted.calls[0] == (3, 3, 3) and len(counted.calls) == 2


def test_target_and_time():
    counted = Counted(lambda x: -sphere(x))
    result = minimize(counted, BOX, 200, 1, maximize=True, target=-0.01, journal="run.csv")
    assert result.status == 5 and result.success and result.history[-1] >= -0.01 > result.history[:-1].max()
    minimize(counted, BOX, 200, maximize=True, target=-0.01, journal="run.csv")
    assert len(counted.calls) == result.nfev
    assert minimize(lambda x: (0, 1), BOX, 8, n_constraints=1, target=1).nfev == 8  # infeasible points do not count
    result = minimize(lambda x: time.sleep(0.2) or 1, BOX, 200, max_seconds=0.3)
    assert result.status == 6 and result.success and result.nfev <= 2


@pytest.mark.seeded
def test_a_noisy_run_ends_by_measuring_its_result():
    noise = np.random.default_rng(1)
    result = minimize(lambda x: sphere(x) + noise.normal(), BOX, 100, 1, noisy=True)
    repeats = result.history[-10:]
    assert (result.history_x[-10:] == result.x).all() and result.fun == pytest.approx(repeats.mean())
    assert result.fun_error == pytest.approx(repeats.std(ddof=1) / np.sqrt(10))
    assert np.diff(result.fun_interval) == pytest.approx(2 * 2.262 * result.fun_error, rel=1e-3)  # by Student's t


@pytest.mark.seeded
@pytest.mark.parametrize("Optimiser", [usea.USEA, usea.USEAPlus])
def test_ask_and_tell_take_the_same_problems(Optimiser):
    optimiser, noise = Optimiser(SPACE, seed=1, n_constraints=1, noisy=True), np.random.default_rng(1)
    for _ in range(20):
        X = optimiser.ask(4)
        optimiser.tell(X, [laminate(p) + 0.3 * noise.normal() for p in X], constraints=[[p["plies"] - 10] for p in X])
    result = optimiser.result()
    assert (
        result.feasible
        and result.x["plies"] <= 10
        and abs(result.fun - laminate(result.x)) < 4 * result.fun_error + 0.2
    )
    with pytest.raises(ValueError, match="needs its constraint values"):
        optimiser.tell(optimiser.ask(), 1.0)


@pytest.mark.seeded
@both
def test_everything_at_once(method):
    noise = np.random.default_rng(1)

    def objective(p):
        return None if p["gap"] > 1.8 else (-laminate(p) + 0.05 * noise.normal(), [p["rate"] - 1e-3])

    guess = {"rate": 1e-5, "gap": 0.5, "plies": 3, "kind": "oak"}
    earlier = pd.DataFrame([guess | {"plies": 4, "f": -9.0, "g0": -1.0}])
    rule = NonlinearConstraint(lambda p: p["plies"] * p["gap"], 0, 6)
    options = {
        "constraints": rule,
        "n_constraints": 1,
        "noisy": True,
        "maximize": True,
        "x0": guess,
        "initial": earlier,
    }
    for budget in (80, 200):
        result = minimize(objective, SPACE, budget, 1, method, journal="run.csv", workers=2, **options)
    journal = pd.read_csv("run.csv")
    assert len(journal) == 200 and (journal["plies"] * journal["gap"] <= 6).all()
    assert result.feasible and result.fun == pytest.approx(-laminate(result.x), abs=0.1) and result.fun > -3


@both
def test_a_campaign_that_is_reopened_at_every_step_is_the_run_that_never_stopped(method):
    optimiser, waiting = {"usea": usea.USEA, "usea_plus": usea.USEAPlus}[method](BOX, seed=1), []
    options = {"method": method}
    for step in range(22 if method == "usea" else 10):
        with Campaign(BOX, "lab.csv", 1, **options) as campaign:
            X = campaign.ask(3)
            assert (optimiser.ask(3) == X).all()
        waiting += list(X)
        done, waiting = waiting[:0:-1], waiting[:1]  # out of order, and one is left for later
        if step % 4 == 3:
            done, waiting = done + waiting, []
        with Campaign(BOX, "lab.csv", **options) as campaign:
            campaign.tell([[float(f"{value:.15g}") for value in x] for x in done], [sphere(x) for x in done])
            assert len(campaign.pending) == len(waiting)
        optimiser.tell(done, [sphere(x) for x in done])
    assert campaign.result().fun == optimiser.result().fun


def test_a_campaign_cancels_and_minimize_finishes_what_it_left():
    with Campaign(BOX, "lab.csv", 1) as campaign:
        X = campaign.ask(3)
        campaign.cancel(X[0])
    with pytest.raises(ValueError, match="closed"):
        campaign.ask()
    assert (minimize(sphere, BOX, 2, journal="lab.csv").history_x == X[1:]).all()
    assert pd.read_csv("lab.csv")["status"].tolist() == ["cancelled", "ok", "ok"]
