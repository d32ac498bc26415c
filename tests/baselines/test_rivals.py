"""Each of today's rivals does what defines it."""

import numpy as np
import pytest
from helpers import Counted, luck_needed, shifted, sphere
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist, pdist

from usea_baselines import ddmtolab, lsade, nomad, turbo
from usea_baselines._common import Budgeted

pytestmark = pytest.mark.filterwarnings("ignore")


def calls(solve, dim, budget, function=sphere, **options):
    solve(counted := Counted(function), np.tile([-5.0, 5.0], (dim, 1)), budget, shifted(1), **options)
    return np.array(counted.calls)


@pytest.mark.seeded
@pytest.mark.xdist_group("lsade")
def test_every_third_step_of_lsade_is_a_local_search_and_the_best_of_the_three():
    values = np.array([sphere(x) for x in calls(ddmtolab.solve, 8, 62, options={"n_initial": 50})])
    rbf, lipschitz, local = np.median(values[50:].reshape(-1, 3), axis=0)
    assert local < min(rbf, lipschitz) and max(rbf, lipschitz) < np.quantile(values[:50], 0.25)


@pytest.mark.seeded
@pytest.mark.xdist_group("lsade")
def test_the_librarys_start_design_leaves_half_of_a_small_budget_to_the_search():
    assert luck_needed(calls(ddmtolab.solve, 3, 30)[15:], [(-5, 5)] * 3) < 1e-3


@pytest.mark.seeded
@pytest.mark.xdist_group("autosaea")
@pytest.mark.parametrize("shortcuts", [False, True])
def test_autosaea_tries_each_arm_and_the_sixth_searches_a_quadratic_model(shortcuts):
    X = calls(ddmtolab.solve, 6, 56, method="AutoSAEA", options={"n_initial": 50}, shortcuts=shortcuts)
    values = [sphere(x) for x in X]
    assert values[55] < 0.1 * min(values[:50])


def test_lsades_archive_interpolates_and_bounds_from_below():
    X, new = np.random.default_rng(0).uniform(-5, 5, (2, 40, 4))
    f, archive = (X**2).sum(axis=1), lsade.Archive(Budgeted(lambda x: x @ x, [(-5, 5)] * 4, 41))
    for x in [*X, X[0]]:
        archive.evaluate_if_new(x)
    assert len(archive.f) == 40
    expected = RBFInterpolator(X, f, kernel="multiquadric", epsilon=1, degree=-1)(new)
    assert archive.predict(new) == pytest.approx(expected)
    slope = (pdist(f[:, None]) / pdist(X)).max()
    least, most = ((f - k * cdist(new, X)).max(axis=1) for k in (1.01 * slope, slope))
    assert ((least <= archive.lower_bounds(new)) & (archive.lower_bounds(new) <= most)).all()
    archive.evaluate_if_new(X[0] + 1e-13)  # which would make the matrix singular
    assert archive.predict(new) == pytest.approx(expected)


def test_lsade_trades_lipschitz_steps_for_local_ones():
    def turns(first):
        return [sum(map(rule, range(first, first + 24))) for rule in (lsade.is_lipschitz_turn, lsade.is_local_turn)]

    assert (turns(1), turns(470), turns(900)) == ([24, 3], [6, 24], [3, 24])


def test_lsades_local_search_finds_the_bottom_of_a_bowl_within_its_points():
    X = np.random.default_rng(0).uniform(0, 2, (60, 2))
    for centre, found in [(1, 1), (3, X.max(axis=0))]:
        x = lsade.local_minimum(X, ((X - centre) ** 2).sum(axis=1), np.random.default_rng(1))
        assert x == pytest.approx(found, abs=0.01)


@pytest.mark.seeded
def test_nomad_polls_in_orthogonal_directions_and_refines_its_mesh():
    options = {"DIRECTION_TYPE": "ORTHO 2N", "QUAD_MODEL_SEARCH": "no", "NM_SEARCH": "no"}
    X = calls(nomad.solve, 2, 41, lambda x: 1.0, options=options)
    polls = (X[1:] - X[0]).reshape(10, 4, 2)
    sizes = np.abs(polls).max(axis=(1, 2))
    assert sizes[-1] < 0.01 * sizes[0]
    directions = polls[-1] / np.linalg.norm(polls[-1], axis=1, keepdims=True)
    assert np.sort(directions @ directions[0]) == pytest.approx([-1, 0, 0, 1], abs=0.05)


@pytest.mark.seeded
def test_nomads_models_solve_a_quadratic():
    assert min(map(sphere, calls(nomad.solve, 3, 160))) < 1e-3


def test_nomad_does_without_its_models_beyond_twenty_variables():
    assert (calls(nomad.solve, 21, 60) == calls(nomad.solve, 21, 60, options=nomad.WITHOUT_MODELS)).all()
    assert (calls(nomad.solve, 4, 60) != calls(nomad.solve, 4, 60, options=nomad.WITHOUT_MODELS)).any()


def test_turbos_region_doubles_after_three_successes_and_halves_after_a_streak_of_failures():
    region, sides = turbo.TrustRegion(failures_to_shrink=2), []
    for success in [False, True, False, False, *[True] * 9]:
        region.update(success)
        sides.append(region.side)
    assert sides == [0.8, 0.8, 0.8, 0.4, 0.4, 0.4, 0.8, 0.8, 0.8, 1.6, 1.6, 1.6, 1.6]


def test_turbos_candidates_fill_a_stretched_box_and_move_twenty_coordinates():
    scales = np.repeat([0.1, 0.4], 25)
    offsets = turbo.TrustRegion(1, side=0.2).candidates(np.full(50, 0.5), scales, np.random.default_rng(1)) - 0.5
    assert np.abs(offsets).max(axis=0) == pytest.approx(np.repeat([0.05, 0.2], 25), rel=0.02)
    assert len(offsets) == 5000 and (offsets != 0).sum(axis=1).mean() == pytest.approx(20, rel=0.02)


@pytest.mark.seeded
@pytest.mark.xdist_group("turbo")
def test_turbo_shrinks_its_region_on_a_plateau_and_then_starts_afresh():
    X = calls(turbo.solve, 2, 36, lambda x: 1.0, batch=4)
    distances = np.abs(X - X[0]).max(axis=1)
    assert distances[28:32].max() < 0.2 and distances[32:].max() > 2
