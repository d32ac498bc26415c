"""What every algorithm must do. They are built from their configs and run as a worker runs them."""

import importlib
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import Counted, luck_needed, run, shifted, sphere, traces, write

from usea import FallbackWarning
from usea.problems import classic
from usea_baselines import ddmtolab, edals, fcps
from usea_baselines import optuna as optuna_baseline
from usea_baselines import pymoo as pymoo_baseline
from usea_baselines import scipy as scipy_baseline
from usea_experiments.planning import overrides
from usea_experiments.planning.config import Composer
from usea_experiments.planning.solvers import make_solver

FOR_FITS = ["dfols", "least_squares"]  # which test_calibration.py holds to the same
FOR_FRONTS = ["nsga2", "egobox", "krvea"]  # and test_front_peers.py
ALGORITHMS = [
    name for name in Composer().files.by_group["algorithm"] if name not in [*FOR_FITS, *FOR_FRONTS, "program"]
]
# Budgets of a few model steps past the start design in two dimensions.
SLOW = {"hebo": 5, "skopt": 13, "bot": 8, "optuna_gp": 12, "bads": 14}
SLOW |= {"hebo_fast": 14, "skopt_fast": 14, "bot_fast": 14}
SLOW |= {"turbo": 24, "nomad": 24, "lsade": 56, "autosaea": 56, "botorch": 8, "baybe": 7, "ax": 6}
BOX = np.array([(-5.0, 5.0), (10.0, 11.0)])
every = pytest.mark.parametrize("name", [pytest.param(n, marks=pytest.mark.xdist_group(n)) for n in ALGORITHMS])
pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture(autouse=True)
def short_search_in_hebo(request, monkeypatch):
    """HEBO spends seconds a step on 100 generations of NSGA-II. In two variables, 10 find as much."""
    if request.node.get_closest_marker("xdist_group") and "hebo" in request.node.name.replace("hebo_fast", ""):
        from hebo.optimizers import hebo

        search = hebo.EvolutionOpt
        monkeypatch.setattr(hebo, "EvolutionOpt", lambda *args, **options: search(*args, **options | {"iters": 10}))


def points(name, objective, budget=None, seed=1, bounds=BOX):
    """Nothing stops the algorithm here, so it has to count for itself."""
    settings = Composer().compose(overrides.parse([f"algorithm={name}"])).settings["algorithm"]
    make_solver(settings)(counted := Counted(objective), bounds.copy(), budget or SLOW.get(name, 107), shifted(seed))
    return np.array(counted.calls)


@every
@pytest.mark.parametrize("objective", [lambda x: 1.0, lambda x: x[0] - x[1]], ids=["plateau", "corner"])
def test_exactly_the_budget_inside_the_box(name, objective):
    X = points(name, objective)
    assert len(X) == SLOW.get(name, 107)
    assert ((BOX[:, 0] <= X) & (BOX[:, 1] >= X)).all()


@every
def test_tiny_budgets_and_other_seeds(name):
    assert len(points(name, sphere, 1)) == 1
    first, second = (points(name, sphere, 3, seed) for seed in (0, 1))
    assert len(first) == 3 and (first != second).any()


@every
def test_a_fixed_variable_changes_nothing_else(name):
    budget = (SLOW | {"hebo": 4, "skopt": 11, "bot": 6}).get(name, 60)
    X = points(name, lambda x: sphere(x[::2]), budget, bounds=np.insert(BOX, 1, 7.0, axis=0))
    assert (X[:, 1] == 7).all() and (X[:, ::2] == points(name, sphere, budget)).all()


@pytest.mark.xdist_group("hebo")
def test_the_same_seed_gives_the_same_trace_in_another_process():
    fast = ",".join(name for name in ALGORITHMS if name not in SLOW)
    by_budget = {budget: ",".join(name for name in SLOW if SLOW[name] == budget) for budget in SLOW.values()}
    common = "problem=ackley dim=2 seeds=[0]"
    sweeps = [f"algorithm={names} budget={budget} {common}" for budget, names in [(107, fast), *by_budget.items()]]
    write("conf/experiment/all.yaml", yaml.safe_dump({"description": "Every algorithm", "sweeps": sweeps}))
    run("usea", "--config-dir", "conf", "experiment=all", "n_jobs=1")
    importlib.import_module("botorch")  # which changes GPyTorch's settings, as it may in a sweep's worker
    stored, problem = traces(), classic("Ackley", 2)
    for name in ALGORITHMS:
        theirs = stored[stored["algorithm"].isin([name, f"{name}-eda"])]
        assert list(map(tuple, points(name, problem, seed=0, bounds=problem.bounds))) == theirs["x"].tolist(), name


@pytest.mark.seeded
@every
def test_all_but_random_search_beat_chance_on_a_sphere(name):
    own = {"bads": (2, 30), "turbo": (2, 44), "nomad": (2, 80), "lsade": (6, 62), "autosaea": (6, 58)}
    own |= dict.fromkeys(["bot_fast", "skopt_fast", "hebo_fast"], (2, 40))
    dim, budget = own.get(name, (2, 18) if name in SLOW else (5, 250))
    bounds = np.tile([-5.0, 5.0], (dim, 1))
    assert (luck_needed(points(name, sphere, budget, bounds=bounds), bounds) < 1e-3) == (name != "random")


@pytest.mark.parametrize("method", scipy_baseline.LOCAL + scipy_baseline.SEEDED + scipy_baseline.DETERMINISTIC)
def test_every_scipy_method(method):
    calls = [Counted(), Counted()]
    for seed, counted in enumerate(calls):
        scipy_baseline.solve(counted, BOX, 60, seed, method)
    assert len(calls[0].calls) == 60 and calls[0].calls != calls[1].calls


@pytest.mark.parametrize("method", pymoo_baseline.methods())
def test_every_pymoo_method(method):
    calls = [Counted(), Counted(), Counted()]
    for seed, counted in zip([0, 0, 1], calls, strict=True):
        pymoo_baseline.solve(counted, BOX, 130, seed, method)
    assert len(calls[0].calls) == 130 and calls[0].calls == calls[1].calls != calls[2].calls


def test_a_pymoo_method_that_would_mislead_is_refused():
    with pytest.raises(ValueError, match="starts at the centre"):
        pymoo_baseline.solve(sphere, BOX, 10, 1, "DIRECT")


@pytest.mark.xdist_group("lsade")
@pytest.mark.parametrize(("method", "budget"), [("de", 210), ("CMA_ES", 110), ("SHPSO", 110), ("TLRBF", 60)])
def test_other_ddmtolab_methods_cost_exactly_the_budget_and_write_no_file(method, budget):
    ddmtolab.solve(counted := Counted(), BOX, budget, 1, method)
    assert len(counted.calls) == budget and counted.calls[0] != (-5, 10) and not list(Path().iterdir())


@pytest.mark.parametrize("name", [pytest.param(n, marks=pytest.mark.xdist_group(n)) for n in ("lsade", "nomad")])
def test_an_objectives_error_ends_a_library_that_would_swallow_it(name):
    def broken(x):
        calls.append(x)
        if len(calls) >= 3:
            raise RuntimeError("no licence")
        return 1.0

    calls = []
    with pytest.raises(RuntimeError, match="no licence"):
        points(name, broken)
    assert len(calls) == 3


@pytest.mark.parametrize("sampler", ["random", "CmaEsSampler", "qmc"])
def test_other_optuna_samplers(sampler):
    optuna_baseline.solve(counted := Counted(), BOX, 15, 1, sampler)
    assert len(set(counted.calls)) == 15


def test_a_restart_is_announced():
    with pytest.warns(FallbackWarning, match="restarted"):
        points("cobyqa", sphere, 200)


@pytest.mark.xdist_group("hebo")
@pytest.mark.parametrize(
    ("objective", "expected"),
    [(sphere, []), (lambda x: 1.0, ["could not warp", "gave up", "random ones"])],
    ids=["sphere", "plateau"],
)
def test_hebos_fallbacks_are_announced(objective, expected):
    with warnings.catch_warnings(record=True, action="always") as caught:
        points("hebo", objective, 4)
    notes = [str(warning.message) for warning in caught if warning.category is FallbackWarning]
    assert len(notes) == len(expected) and all(part in note for part, note in zip(expected, notes, strict=True))


def test_the_run_that_imports_hebo_keeps_its_warnings():
    """The box holds two floats, so the third point cannot be new."""
    source = "from usea_baselines import hebo; hebo.solve(lambda x: x[0] - 1, [(1, 1 + 2**-52)], 4, 1)"
    assert "HEBO found no new point" in run("python", "-c", source).stderr


@every
def test_failed_values_end_no_run(name):
    values = iter([np.nan, 1.0, -np.inf, 2.0, np.inf])
    X = points(name, lambda x: next(values, np.nan if x[0] > 3 else sphere(x)))
    assert len(X) == SLOW.get(name, 107)


@pytest.mark.parametrize("name", [pytest.param(n, marks=pytest.mark.xdist_group(n)) for n in ("hebo", "bot", "dycors")])
def test_shortcuts_change_no_point(name):
    solve, calls = importlib.import_module(f"usea_baselines.{name}").solve, [Counted(), Counted()]
    for shortcuts, counted in enumerate(calls):
        solve(counted, BOX, SLOW.get(name, 80), 1, shortcuts=bool(shortcuts))
    assert calls[0].calls == calls[1].calls


@pytest.mark.xdist_group("hebo")  # which has loaded torch
@pytest.mark.parametrize("n_objectives", [1, 3])
def test_shortcuts_change_only_the_rounding_of_optunas_gp(n_objectives):
    def bowls(x):
        return [sphere(x - shift) for shift in range(n_objectives)] if n_objectives > 1 else sphere(x)

    solve, calls = importlib.import_module("usea_baselines.optuna").solve, [Counted(bowls), Counted(bowls)]
    for shortcuts, counted in enumerate(calls):
        solve(counted, BOX, 11, 1, "GPSampler", shortcuts=bool(shortcuts), n_objectives=n_objectives)
    np.testing.assert_allclose(calls[0].calls, calls[1].calls, atol=1e-3)  # the last point is the model's
    assert n_objectives == 1 or importlib.import_module("usea_baselines._optuna_gp").mean_gains.signatures  # was used


@pytest.mark.parametrize("name", [pytest.param(n, marks=pytest.mark.xdist_group(n)) for n in ("hebo", "skopt")])
def test_the_forest_takes_over_at_50_variables(name):
    solve, calls = importlib.import_module(f"usea_baselines.{name}").solve, [Counted(), Counted()]
    for model, counted in zip(["auto", "rf"], calls, strict=True):
        solve(counted, np.tile([-5.0, 5.0], (50, 1)), {"hebo": 52, "skopt": 11}[name], 1, model)
    assert calls[0].calls == calls[1].calls


def test_bots_domain_reduction_is_in_effect():
    def last_spread(**options):  # on a plateau BOT only explores
        importlib.import_module("usea_baselines.bot").solve(counted := Counted(lambda x: 0.0), BOX, 40, 1, **options)
        return np.ptp(np.array(counted.calls)[-8:, 0])

    assert last_spread() < 1 and last_spread(domain_reduction=False) > 3


def test_edals_powell_stage_fires_only_late():
    def values(budget, **options):
        edals.solve(counted := Counted(lambda x: 100 + sphere(x)), np.tile([-5.0, 5.0], (8, 1)), budget, 1, **options)
        return pd.Series([sphere(np.array(x)) for x in counted.calls])

    assert values(500).equals(values(500, window=10**6))
    assert len(late := values(1900)) == 1900 and late.min() < 1e-3 * values(1900, window=10**6).min()


@pytest.mark.seeded
def test_fcps_reaches_the_published_level():
    problem = classic("Ellipsoid", 20)
    bests = [problem(points("fcps", problem, 500, seed, problem.bounds)).min() for seed in range(20)]
    assert 0.5 < np.mean(bests) / 130 < 1.5


def test_fcps_membership_weights_by_inverse_squared_distance():
    X, labels = np.array([[0.0], [3.0], [50.0]]), np.array([1, 0, 1])
    assert fcps.FuzzyNeighbours(2).fit(X, labels).predict(np.array([[1.0], [3.0]])) == pytest.approx([0.8, 0])
    fcps.solve(counted := Counted(), BOX, 70, 1, third="current-to-rand/1", candidates=3, neighbours=3)
    assert len(counted.calls) == 70
