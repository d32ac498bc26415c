"""Several objectives, in the library, the command and the page."""

import json
import shutil
from pathlib import Path

import moocore
import numpy as np
import optuna
import pandas as pd
import pytest
from helpers import DATA, distance_to_the_diagonal, luck_needed, run, write
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance

import usea
from usea.models.boxes import free_boxes, gains
from usea.task import pareto

BOX = [(-1, 2)] * 3
BEST = 5 / 6  # the hypervolume of `two_bowls` up to (1, 1)


def two_bowls(x):
    return np.array([(x**2).mean(), ((x - 1) ** 2).mean()])


@pytest.mark.parametrize("count", [2, 3, 4, 5])
def test_the_boxes_give_moocores_gain_in_hypervolume(count):
    rng, reference = np.random.default_rng(count), np.full(count, 0.9)
    front, points = rng.dirichlet(np.ones(count), 30).round(1), rng.uniform(-0.2, 1, (200, count))
    found = gains(points, free_boxes(front, reference))
    added = [moocore.hypervolume(np.vstack([front, point]), ref=reference) for point in points]
    assert np.maximum(found, 0) ** count == pytest.approx(added - np.array(moocore.hypervolume(front, ref=reference)))
    behind = points[found < 0] + found[found < 0, None] - 1e-6
    assert len(behind) and (gains(behind, free_boxes(front, reference)) > 0).all()


def test_ranks_knees_and_the_default_reference():
    F = np.array([[0, 1], [0.1, 0.15], [0.3, 0.1], [0.35, 0.09], [1, 0], [0.5, 0.5]])
    ranks = pareto.crowded_ranks(F)
    assert ranks[5] == 1 and ranks[:5] == pytest.approx(0.5 / (1 + 2 * calc_crowding_distance(F[:5])))
    assert pareto.knee(F[:5]) == 1 == pareto.knee(np.array([[0, 1], [0.7, 0.7], [0.9, 0.4], [1, 0]]))
    assert pareto.default_reference(np.vstack([F, [-1e-9, 50]])) == pytest.approx([1.1, 1.1])


@pytest.mark.seeded
@pytest.mark.parametrize("scales", [(1, 1), (1e-3, -1e3)])
def test_the_front_is_found_whatever_the_scales_and_directions(scales):
    result = usea.minimize(lambda x: scales * two_bowls(x), BOX, 60, 1, n_objectives=2, maximize=np.less(scales, 0))
    F = result.fun / scales
    assert moocore.hypervolume(F, ref=[1, 1]) > 0.975 * BEST and moocore.is_nondominated(F).all()
    assert np.array([two_bowls(x) for x in result.x]) == pytest.approx(F) and F[result.knee].max() < 0.35
    own = moocore.hypervolume(result.fun, ref=result.reference, maximise=np.less(scales, 0))
    assert result.hypervolume == pytest.approx(own) == result.history_best[-1]
    assert list(result.to_frame())[3:6] == ["f0", "f1", "hypervolume"] and "knee" in repr(result)


@pytest.mark.seeded
def test_the_search_stays_inside_a_reference():
    result = usea.minimize(two_bowls, BOX, 70, 1, n_objectives=2, reference=[0.2, 0.6])
    assert (result.fun <= [0.2, 0.6]).all() and len(result.fun) > 20
    beyond = usea.minimize(two_bowls, BOX, 15, 1, n_objectives=2, reference=[0.1, 0.1])
    assert beyond.hypervolume == 0 and "No point is better than the reference" in beyond.message


@pytest.mark.seeded
def test_a_front_that_lies_on_its_constraints_with_failures_and_penalties():
    def simulate(x):
        return None if x[2] > 0.8 else ([1e6, 1e6] if x[2] < 0.15 else x[:2], [1 - x[0] ** 2 - x[1] ** 2])

    result = usea.minimize(simulate, [(0, 1)] * 3, 70, 1, n_objectives=2, n_constraints=1)
    assert result.feasible and (result.constraints <= 0).all() and np.median(result.constraints) > -1e-3
    assert moocore.hypervolume(result.fun, ref=[1, 1]) > 0.9 * (1 - np.pi / 4)


@pytest.mark.seeded
def test_under_noise_the_front_is_nearer_the_truth_than_the_measurements():
    rng = np.random.default_rng(0)
    result = usea.minimize(lambda x: two_bowls(x) + rng.normal(0, 0.05, 2), BOX, 90, 1, n_objectives=2, noisy=True)
    truth = np.array([two_bowls(x) for x in result.x])
    assert np.abs(result.fun - truth).mean() < 0.02 and moocore.hypervolume(truth, ref=[1, 1]) > 0.9 * BEST


@pytest.mark.seeded
@pytest.mark.parametrize("method", [usea.USEAPlus, usea.USEA])
def test_ask_and_tell_in_batches_beats_chance(method):
    optimiser, asked = method(BOX, seed=1, n_objectives=2), []
    for _ in range(30 if method is usea.USEA else 12):
        asked.extend(X := optimiser.ask(4))
        optimiser.tell(X, [two_bowls(x) for x in X])
    assert luck_needed(asked, BOX, distance_to_the_diagonal) < 1e-6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_objectives": 6}, "n_objectives"),
        ({"n_objectives": 3}, "must return 3 numbers"),
        ({}, "see n_objectives"),
        ({"n_objectives": 2, "maximize": [True]}, "maximize has 1 entries"),
        ({"n_objectives": 2, "reference": [1]}, "a finite value for each"),
        ({"reference": [1]}, "several objectives"),
        ({"n_objectives": 2, "target": 1}, "a reference says"),
        ({"n_objectives": 2, "residuals": True}, "a fit minimises one"),
    ],
)
def test_what_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        usea.minimize(two_bowls, BOX, 3, **options)


def test_nothing_succeeds_or_nothing_is_feasible():
    failed = usea.minimize(lambda x: [1, np.nan], BOX, 4, n_objectives=2, journal="run.csv")
    assert failed.fun.shape == (0, 2) and failed.nfail == 4 and "No evaluation succeeded" in repr(failed)
    nearest = usea.minimize(lambda x: (two_bowls(x), [1 + x[0] ** 2]), BOX, 15, 1, n_objectives=2, n_constraints=1)
    assert not nearest.success and nearest.hypervolume == 0 and nearest.constraints.shape == (1, 1)


def test_warm_starts_from_arrays_tables_and_journals():
    first = usea.minimize(two_bowls, BOX, 14, 1, n_objectives=2, journal="run.csv")
    table = first.to_frame().rename(columns={"f0": "mass", "f1": "cost"})
    sources = [((first.history_x, first.history), None), ("run.csv", None), (table, ["mass", "cost"])]
    for source, columns in sources:
        with usea.Campaign(BOX, "new.csv", n_objectives=2, initial=source, initial_column=columns) as campaign:
            assert campaign.result().fun == pytest.approx(first.fun)
    with usea.Campaign(BOX, "one.csv", initial="run.csv", initial_column="f1") as campaign:
        assert campaign.result().fun == first.fun[:, 1].min()
    with pytest.raises(ValueError, match="has the objectives f0, f1"):
        usea.minimize(two_bowls, BOX, 1, initial="run.csv")
    with pytest.raises(ValueError, match="has the objectives f0, f1, and this run f0, f1:max"):
        usea.minimize(two_bowls, BOX, 15, n_objectives=2, maximize=[False, True], journal="run.csv")


@pytest.mark.seeded
def test_optunas_study_of_two_directions():
    def objective(trial):
        return two_bowls(np.array([trial.suggest_float(name, -1, 2) for name in "abc"])) * [1, -1]

    study = optuna.create_study(directions=["minimize", "maximize"], sampler=usea.OptunaSampler(seed=1))
    study.optimize(lambda trial: objective(trial).tolist(), 50)
    assert moocore.hypervolume(np.array([t.values for t in study.best_trials]) * [1, -1], ref=[1, 1]) > 0.96 * BEST


@pytest.mark.xdist_group("report")
@pytest.mark.parametrize("more", [[], ["--objective=w * cost"]])
def test_the_command_its_table_and_its_page(open_page, more):
    write("m.awk", 'BEGIN { print "mass =", W * H; print "stiffness =", W * H^3; print "cost =", 3 - W + H }')
    options = ["--var=w=1:2", "--var=h=1:3", "--objective=mass", "--objective=stiffness:max", *more, "--seed=1"]
    options += ["--constraint=mass<=5", "--budget=25", "--journal=run.csv", "--workdir=cases", "--keep=best"]
    command = ["--", "awk", "-v", "W={w}", "-v", "H={h}", "-f", "m.awk"]
    done = run("usea-minimize", *options, "--plot=front.png", *command)
    result, front = json.loads(run("usea-minimize", *options, "--json", *command).stdout), pd.read_csv("run-front.csv")
    assert f"front: {len(front)} points" in done.stdout and "knee" in done.stdout and Path("front.png").exists()
    assert front[["mass", "stiffness"]].to_numpy() == pytest.approx(np.array(result["fun"])[:, :2])
    assert front["mass"].to_numpy() == pytest.approx(front["w"] * front["h"], rel=1e-5) and front["mass"].max() <= 5
    assert set(front["folder"]) == set(result["folder"]) == set(map(str, Path("cases").iterdir()))

    assert f"{result['hypervolume']:.6g}" in run("usea-report", "run.csv").stdout
    page = open_page("run-report/index.html")
    assert page.locator("#front svg").count() == 1 + len(more)
    assert page.locator("#details h2:visible").inner_text().endswith("the knee")
    page.locator(f"#point-{len(front) - 1}-0-1 use").click(force=True)
    assert page.locator("#details h2:visible").inner_text().startswith(f"Evaluation {front['evaluation'].iloc[-1]}")

    write("mine.csv", "precious")
    assert "is not replaced" in run("usea-minimize", *options, "--front=mine.csv", *command, code=2).stderr


def test_a_lab_sheet_has_a_column_for_each_objective():
    shutil.copy(DATA / "journal-v3-front.csv", "lab.csv")
    options = ["--var=heat=20:80", "--objective=cost", "--objective=yield:max", "--reference=yield=0,cost=10"]
    sheet = pd.read_csv("lab.csv", dtype=str)
    sheet[["cost", "yield"]] = [["2", "5"], ["4", "9"], ["5", "8"], ["1", ""], ["3", "failed"]]
    sheet.to_csv("lab.csv", index=False)
    result = json.loads(run("usea-minimize", *options, "--journal=lab.csv", "--suggest=1", "--json").stdout)
    assert result["fun"] == [[2, 5], [4, 9]] and result["hypervolume"] == 8 * 5 + 6 * 4
    assert (result["nfail"], [point["evaluation"] for point in result["pending"]]) == (1, [4])
