"""Each peer does what defines it. A weak one would flatter us."""

import numpy as np
import pytest
from helpers import Counted, shifted, sphere

from usea.problems import classic, constrained
from usea_baselines import bads, cobyqa, dycors, edals, fcps, lq_cma, optuna, random, samso, samso_platemo, scipy, skopt
from usea_baselines._common import Budgeted

pytestmark = pytest.mark.filterwarnings("ignore")


def calls(solve, dim, budget, function=sphere, seed=1, **options):
    solve(counted := Counted(function), np.tile([-5.0, 5.0], (dim, 1)), budget, shifted(seed), **options)
    return np.array(counted.calls)


def tilted(x):
    """A rotated quadratic with a condition number of 1,000."""
    rotation = np.linalg.qr(np.random.default_rng(0).standard_normal((len(x), len(x))))[0]
    return float(np.logspace(0, 3, len(x)) @ (rotation @ (x - 1)) ** 2)


@pytest.mark.seeded
def test_dycors_moves_ever_fewer_coordinates_of_its_best_point():
    X = calls(dycors.solve, 12, 100)
    values = np.array([sphere(x) for x in X])
    moved = [(X[i] != X[values[:i].argmin()]).sum() for i in range(26, 100)]
    assert moved[0] == 12 and np.mean(moved[5:20]) > np.mean(moved[-20:]) and np.mean(moved[-20:]) < 2.5
    assert dycors.move_probability(50, 0, 400) == 0.4 and dycors.move_probability(50, 19, 400) == pytest.approx(0.2)


@pytest.mark.seeded
@pytest.mark.parametrize(("solve", "budget"), [(cobyqa.solve, 170), (lq_cma.solve, 120)])
def test_quadratic_models_solve_a_rotated_quadratic(solve, budget):
    assert min(map(tilted, calls(solve, 4, budget, tilted))) < 1e-6


def test_lq_cma_doubles_its_population_at_each_restart(monkeypatch):
    import cma

    sizes, ask = [], cma.CMAEvolutionStrategy.ask
    monkeypatch.setattr(cma.CMAEvolutionStrategy, "ask", lambda self: sizes.append(self.popsize) or ask(self))
    calls(lq_cma.solve, 2, 150, lambda x: 1.0)
    assert list(dict.fromkeys(sizes))[:3] == [6, 12, 24]


@pytest.mark.seeded
def test_powell_searches_along_one_axis_at_first():
    assert (np.ptp(calls(scipy.solve, 4, 5), axis=0) > 0).tolist() == [True, False, False, False]


def test_random_search_ignores_the_values():
    assert (calls(random.solve, 3, 50) == calls(random.solve, 3, 50, tilted)).all()


@pytest.mark.seeded
def test_tpe_samples_near_its_good_points_and_is_the_multivariate_one():
    late = np.vstack([calls(optuna.solve, 2, 60, seed=seed)[-20:] for seed in range(5)])
    anywhere = np.random.default_rng(0).uniform(-5, 5, (1000, 2))
    assert np.median([sphere(x) for x in late]) < 0.25 * np.median([sphere(x) for x in anywhere])
    X = calls(optuna.solve, 2, 14)
    assert (calls(optuna.solve, 2, 14, options={"multivariate": True}) == X).all()
    assert (calls(optuna.solve, 2, 14, options={"multivariate": False}) != X).any()


@pytest.mark.seeded
@pytest.mark.xdist_group("hebo")
def test_gp_peers_find_a_smooth_minimum_within_a_few_model_steps():
    assert min(map(sphere, calls(optuna.solve, 2, 17, sampler="GPSampler"))) < 0.02
    assert min(map(sphere, calls(skopt.solve, 2, 20))) < 0.02


@pytest.mark.seeded
@pytest.mark.xdist_group("hebo")
def test_an_infinite_constraint_is_a_failure_like_any_other_to_optunas_gp():
    def points(failure):
        def limited(x):
            return sphere(x), [failure if x[0] < 0 else 1 - x[1]]

        return calls(optuna.solve, 2, 12, limited, sampler="GPSampler", n_constraints=1)

    X = points(np.inf)
    assert (X[:10, 0] < 0).any() and (points(np.nan) == X).all()


@pytest.mark.seeded
def test_bads_reports_a_better_point_than_its_luckiest():
    noise, counted = np.random.default_rng(1), Counted(lambda x: sphere(x) + noise.normal())
    reported = bads.solve(counted, np.tile([-5.0, 5.0], (2, 1)), 80, shifted(1), noisy=True)
    assert sphere(reported) < 0.3 and len(set(counted.calls)) < len(counted.calls) == 80  # it measures that again


@pytest.mark.seeded
@pytest.mark.parametrize(("solve", "budget", "tolerance"), [(cobyqa.solve, 100, 1e-4), (optuna.solve, 100, 0.1)])
def test_constraints_reach_the_library(solve, budget, tolerance):
    problem = constrained("G04")
    solve(counted := Counted(problem), problem.bounds, budget, shifted(1), n_constraints=6)
    results = [problem(np.array(x)) for x in counted.calls]
    assert min(f for f, g in results if (g <= 0).all()) == pytest.approx(-30665.54, rel=tolerance)
    assert np.quantile([g.max() for _, g in results[-60:]], 0.3) < 0.01  # where the values alone lead far outside


@pytest.mark.seeded
def test_edals_narrows_its_histogram_to_the_survivors():
    generations = calls(edals.solve, 5, 450).reshape(15, 30, 5)
    assert generations[-1].std(axis=0).max() < 0.5 * generations[0].std(axis=0).min()


@pytest.mark.seeded
def test_samso_follows_its_start_design_with_its_models_minimum():
    values = [sphere(x) for x in calls(samso.solve, 4, 41)]
    assert values[40] < 0.5 * min(values[:40])


def test_platemos_learners_step_away_from_their_partners_but_for_one_coordinate():
    swarm = samso_platemo.Swarm(Budgeted(sphere, np.tile([-5.0, 5.0], (4, 1)), 500), "ldl", np.random.default_rng(1))
    steps = swarm.moves()[0] - swarm.X
    for x, f, step in zip(swarm.X, swarm.f, steps, strict=True):
        away = x - swarm.X
        away[f > swarm.f, 0] *= -1
        cosines = away @ step / (np.linalg.norm(away, axis=1) * np.linalg.norm(step) + 1e-300)
        assert cosines.max() == pytest.approx(1)


@pytest.mark.seeded
def test_platemos_samso_stalls_on_ackley_as_the_published_one_did():
    problem = classic("Ackley", 20)
    assert (
        problem(calls(lambda fun, _, *rest: samso_platemo.solve(fun, problem.bounds, *rest), 20, 300, problem)).min()
        > 15
    )


def test_cobyqa_goes_on_after_a_restart_that_meets_only_known_points():
    problem = constrained("G11")
    cobyqa.solve(counted := Counted(problem), problem.bounds, 500, 5, n_constraints=problem.n_constraints)
    assert len(counted.calls) == 500


def test_bads_gets_noise_of_the_size_that_it_expects():
    def run(scale):
        noise = np.random.default_rng(1)
        return calls(bads.solve, 2, 40, lambda x: scale * (sphere(x) + noise.normal()), noisy=True)

    assert (run(2.0**20) == run(1)).all()


@pytest.mark.seeded
def test_cobyqas_path_does_not_depend_on_units():
    def run(units):
        def simulate(x):
            return units[0] * sphere(x), units[1:] * [x[0] + x[1] - 1, x[0] - x[2] + 2]

        return calls(cobyqa.solve, 3, 30, simulate, n_constraints=2)

    X = run(np.ones(3))
    assert (run(2.0 ** np.array([10, 30, -12])) == X).all() and len(np.unique(X, axis=0)) >= 28


@pytest.mark.seeded
def test_one_to_one_survival_keeps_worse_parents_and_so_converges_later():
    def last_values(survival):
        return [sphere(x) for seed in range(5) for x in calls(edals.solve, 10, 450, seed=seed, survival=survival)[-30:]]

    assert np.median(last_values("one-to-one")) > 1.3 * np.median(last_values("best"))


@pytest.mark.seeded
def test_fcps_puts_stray_coordinates_at_the_centre_only_if_asked():
    assert (calls(fcps.solve, 5, 90, stray="centre")[30:] == 0).mean() > 0.05
    assert not (calls(fcps.solve, 5, 90) == 0).any()


def test_dycors_growing_system_interpolates_and_refuses_a_repeated_point():
    from usea_baselines._dycors import GrowingSystem, cubic_sums

    X = np.random.default_rng(0).random((40, 4))
    f, system = np.sin(3 * X).sum(axis=1), GrowingSystem(X[:10], capacity=41)
    assert all(map(system.add, X[10:])) and not system.add(X[20])
    weights, constant, slopes = system.solve(f)
    values, nearest = cubic_sums(X, X[0], np.ascontiguousarray((X - X[0]).T), weights)
    assert values + constant + X @ slopes == pytest.approx(f, abs=1e-9) and nearest.max() < 1e-7
