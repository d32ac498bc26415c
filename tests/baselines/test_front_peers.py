"""Several objectives in the harness: its problems, peers, stored runs and figures."""

import shutil
from pathlib import Path

import moocore
import numpy as np
import pandas as pd
import pytest
from helpers import DATA, Counted, distance_to_the_diagonal, luck_needed, run, shifted, write

from usea.problems import fronts, suites
from usea_experiments import load_traces
from usea_experiments.planning import overrides
from usea_experiments.planning.config import Composer
from usea_experiments.planning.solvers import make_solver
from usea_experiments.report.drawing.fronts import median_attainment
from usea_experiments.storage import summaries
from usea_experiments.storage.store import Store

pytestmark = pytest.mark.filterwarnings("ignore")


def two_bowls(x):
    return np.array([(x**2).mean(), ((x - 1) ** 2).mean()])


@pytest.mark.seeded
@pytest.mark.parametrize(("name", "budget"), [("nsga2", 300), ("optuna", 60), ("egobox", 20), ("krvea", 30)])
def test_each_peer_keeps_the_budget_and_beats_chance(name, budget):
    settings = Composer().compose(overrides.parse([f"algorithm={name}"])).settings["algorithm"]
    box = np.tile([-3.0, 4.0], (2, 1))
    make_solver(settings, {"n_objectives": 2})(counted := Counted(two_bowls), box, budget, shifted(1))
    assert len(counted.calls) == budget and not list(Path().iterdir())
    assert luck_needed(counted.calls, box, distance_to_the_diagonal) < 1e-3


@pytest.mark.parametrize("name", suites.BY_CONFIG["fronts"])
def test_no_random_point_lies_far_beyond_a_stored_front(name):
    problem = fronts(name)
    returned = [problem(x) for x in np.random.default_rng(0).uniform(*problem.bounds.T, (60, problem.dim))]
    F = np.array([f for f, g in returned if (g <= 0).all()] if problem.n_constraints else returned)
    offsets = (F.reshape(-1, 1, problem.n_objectives) - problem.front) / np.ptp(problem.front, axis=0)
    assert problem.front.shape[1] == problem.n_objectives and (offsets.max(axis=2) > -0.01).all()


@pytest.mark.parametrize("name", ["ZDT2", "DTLZ2"])
def test_the_seed_moves_the_optimum_off_the_bound_and_the_centre(name):
    for x in (np.zeros(fronts(name).dim), np.full(fronts(name).dim, 0.5)):
        values = [np.linalg.norm(fronts(name, seed)(x)) for seed in (1, 2)]
        assert min(values) > 1.05 and values[0] != values[1]


def test_a_sweep_of_fronts_with_a_users_own_problem():
    write("mine.py", "def f(x):\n    return x[0], 1 - x[0] + x[1]\n")
    write("conf/problem/mine.yaml", "_target_: mine.f\nbounds: [[0, 1], [0, 1]]\nn_objectives: 2\nreference: [1, 1]\n")
    run("usea", "--config-dir", "conf", "algorithm=usea_plus,random", "problem=bnh,mine", "budget=30", "seeds=2")
    trace = load_traces(columns=["algorithm", "problem", "seed", "best", "objectives", "igd_plus"])
    own = trace.query("algorithm == 'usea_plus' and problem == 'mine' and seed == 1")
    assert -own["best"].iloc[-1] == pytest.approx(moocore.hypervolume(np.vstack(own["objectives"]), ref=[1, 1]))
    finals = trace[trace["problem"] == "BNH"].groupby(["algorithm", "seed"])["igd_plus"].last()
    assert finals["usea_plus"].max() < finals["random"].min()

    run("usea-report", "--save-summaries")
    shutil.rmtree("results/runs")
    run("usea-report")
    kinds = {path.stem.rpartition("-")[2] for path in Path("results/report/figures").glob("fronts-*.png")}
    assert kinds >= {"hypervolume", "igd", "attainment"} and "negated" in Path("results/report/table.md").read_text()
    assert (pd.read_csv("results/report/table.csv").query("algorithm == 'usea_plus'")["rank"] == 1).all()
    assert "cannot take several objectives" in run("usea", "algorithm=cobyqa", "problem=zdt2", code=2).stderr


def test_the_stored_trace_and_summary_of_a_front():
    runs = summaries.load_runs(Store(DATA / "store-v3", print))
    assert len(runs) == 2 and all(len(run.front[0]) == 2 and run.igd_plus[-1] < 1 for run in runs.itertuples())


def test_what_half_the_runs_attain():
    found = [np.array([[1.0, 3], [3, 1]]), np.array([[2.0, 2]]), np.empty((0, 2))]
    assert median_attainment(found).tolist() == [[2, 3], [3, 2]]
