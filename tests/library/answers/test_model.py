"""A result's model, its alternatives, its advice, and `load`."""

import pickle
import shutil

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, shifted, sphere
from scipy.stats import norm, qmc

import usea


def told(function, bounds, count, **options):
    """A result whose points fill the box, so that no search's luck is involved."""
    X = qmc.scale(qmc.Halton(len(bounds), rng=0).random(count), *np.transpose(bounds))
    with usea.Campaign(bounds, "run.csv", **options) as campaign:
        returned = [function(x) for x in X]
        campaign.tell(X, *(map(list, zip(*returned, strict=True)) if options.get("n_constraints") else [returned]))
        return campaign.result()


def ishigami(x):
    return np.sin(x[0]) + 7 * np.sin(x[1]) ** 2 + 0.1 * x[2] ** 4 * np.sin(x[0])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("function", "bounds"),
    [
        (ishigami, [(-np.pi, np.pi)] * 3),
        (lambda x: np.prod((np.abs(4 * x - 2) + np.array([0, 2, 9])) / [1, 3, 10]), [(0, 1)] * 3),
        (lambda x: np.exp(3 * x[0] + 2 * x[1]) + x[2], [(0, 1)] * 3),
    ],
    ids=["Ishigami", "Sobol's g", "decades"],
)
def test_importances_agree_with_salib(function, bounds):
    from SALib.analyze import sobol
    from SALib.sample.sobol import sample

    problem = {"num_vars": 3, "names": ["x0", "x1", "x2"], "bounds": bounds}
    values = np.array([function(x) for x in sample(problem, 2048, calc_second_order=False, seed=1)])
    theirs = sobol.analyze(problem, values, calc_second_order=False, num_resamples=2, seed=1)["ST"]
    model = told(function, bounds, 300).model()
    assert list(model.importances().values()) == pytest.approx(theirs, abs=0.05) and model.quality().trusted


@pytest.mark.seeded
def test_importances_from_an_optimisers_own_points():
    weights = np.array([4, 2, 1, 0, 0])
    models = [usea.minimize(lambda x: weights @ x**2, [(-1, 1)] * 5, 80, seed).model() for seed in range(5)]
    shares = np.median([list(model.importances().values()) for model in models], axis=0)
    assert shares == pytest.approx(weights**2 / 21, abs=0.05)


def test_a_model_of_a_few_points_or_of_noise_is_not_trusted():
    rng = np.random.default_rng(0)
    assert "lie apart" in usea.minimize(lambda x: x.sum(), [(0, 1)] * 2, 13, 1).model().quality().reason
    assert "predicts only" in told(lambda x: rng.normal(), [(0, 1)] * 3, 60).model().quality().reason


def test_deviations_cover_values_that_span_decades():
    def function(x):
        return np.exp(8 * x[0] + 2 * np.sin(9 * x[1]) * x[2])

    X = np.random.default_rng(0).random((1000, 3))
    mean, deviation = told(function, [(0, 1)] * 3, 40).model().predict(X, return_std=True)
    errors = np.abs(mean - function(X.T))
    assert (errors <= 2 * deviation).mean() > 0.88 and np.median(errors / mean) < 0.2 and (mean > 0).all()


def test_robustness_and_the_nearest_safe_design_on_a_plane():
    model = told(lambda x: (x[0] + x[1], [1 - x[0] - 2 * x[1]]), [(0, 1)] * 2, 30, n_constraints=1).model()
    tolerances, spread = {"x0": 0.03, "x1": "5%"}, np.hypot(0.03, 2 * 0.02)
    found = model.robustness([0.25, 0.4], tolerances)
    assert found.feasible == pytest.approx(norm.cdf(0.05 / spread), abs=0.01) == found.met["g0"]
    assert found.std["g0"] == pytest.approx(spread, rel=0.02) and found.mean["f"] == pytest.approx(0.65, abs=0.002)
    safe = model.nearest_safe([0.2, 0.4], {"x0": 0.03, "x1": 0.02})
    assert safe == pytest.approx([0.2, 0.4] + 1.645 * spread / 5 * np.array([1, 2]), abs=0.006)
    assert model.nearest_safe([0.2, 0.4], {"x0": 3}) is None
    for bad, message in [({"y": 1}, "unknown variable"), ({"x0": "big"}, "standard deviation"), ([1], "a dict")]:
        with pytest.raises(ValueError, match=message):
            model.robustness([0.2, 0.4], bad)


@pytest.mark.seeded
def test_a_journal_gives_the_same_result_and_a_model_of_every_output():
    def simulate(p):
        return {"mass": p["wall"] * (2 if p["kind"] == "steel" else 1), "rise": 4 / p["wall"], "cost": 3 * p["wall"]}

    space = {"wall": (1, 4), "kind": usea.Choice(["steel", "oak"])}
    result = usea.minimize(simulate, space, 25, 1, objective="mass", limits="rise<=2", journal="run.csv")
    loaded = usea.load("run.csv")
    assert (loaded.x, loaded.fun, loaded.nfev) == (result.x, result.fun, 25)
    pd.testing.assert_frame_equal(*(own.to_frame().drop(columns="seconds") for own in (loaded, result)))
    model = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(loaded)).model()))
    points = pd.DataFrame({"kind": ["oak"], "wall": [2.5]})
    assert [model.predict(points, output=name)[0] for name in model.outputs] == pytest.approx([2.5, 1.6, 7.5], rel=0.1)
    for point, output, message in [(result.x, "heat", "unknown output"), ({"wall": 1, "kind": "tin"}, None, "kind")]:
        with pytest.raises(ValueError, match=message):
            model.predict(point, output=output)


@pytest.mark.parametrize("name", [path.name for path in sorted(DATA.glob("journal-*.csv"))])
def test_every_stored_journal_loads_and_stays_as_it_is(name):
    result = usea.load(shutil.copy(DATA / name, "run.csv"))
    assert result.nfev == pd.read_csv("run.csv")["status"].isin(["ok", "infeasible", "failed", "repeat"]).sum()
    assert not result.nfev or result.plot()
    assert pd.read_csv("run.csv").equals(pd.read_csv(DATA / name))


def test_alternatives_lie_in_different_basins():
    result = told(lambda x: -np.cos(4 * np.pi * x[0]) + 0.3 * x[0], [(-0.1, 1.1)], 200)
    found = result.alternatives(3)
    assert [own.x[0] for own in found] == pytest.approx([0, 0.5, 1], abs=0.02) and found[0].fun == result.fun


def test_the_advice_follows_the_last_third():
    def advice(values):
        optimiser = usea.USEAPlus([(0, 1)])
        optimiser.tell(np.linspace(0, 1, 30)[:, None], values)
        return optimiser.result().outlook()

    falling, settled = advice(100.0 - np.arange(30)), advice(np.maximum(100.0 - np.arange(30), 85))
    assert (falling.last, falling.gained, falling.more, falling.go_on) == (10, 10, 15, None) and str(falling).endswith(
        "gained 10."
    )
    assert settled.go_on is False and "gained nothing" in str(settled)
    assert advice(1e6 - np.arange(30)).go_on is None  # an offset hides no gain


@pytest.mark.parametrize("objectives", [1, 2])
def test_patience_stops_a_run_that_has_stopped_gaining(objectives):
    def function(x):
        return round(sphere(x), 1) if objectives == 1 else np.round([x[0], -x[0]])

    options = {"patience": 10, "journal": "run.csv", "n_objectives": objectives}
    result = usea.minimize(function, [(-2, 2)] * 2, 200, shifted(1), **options)
    assert result.status == 7 and 10 < result.nfev < 80 and result.history_best[-11] == result.history_best[-1]
    assert usea.minimize(function, [(-2, 2)] * 2, 200, **options).nfev == result.nfev
    with pytest.raises(ValueError, match="under noise"):
        usea.minimize(sphere, [(0, 1)], 9, patience=3, noisy=True)


def test_patience_counts_only_the_steps_of_the_search():
    result = usea.minimize(lambda x: 10 + (x**2).sum(), [(-5, 5)] * 20, 60, 1, x0=np.zeros(20), patience=10)
    assert result.status == 7 and result.nfev >= 21 + 10 and result.outlook().go_on is None
