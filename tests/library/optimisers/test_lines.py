"""The searches along the axes, and the evidence by which they and the jumps get their steps."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint
from scipy.stats import ortho_group

import usea
from usea.optimisers.plus.bandit import Earnings
from usea.optimisers.plus.moves import Jumps, Lines, Newton
from usea.optimisers.plus.moves.lines.additivity import AdditivityTest
from usea.optimisers.plus.moves.lines.line import Line
from usea.optimisers.settings import DEFAULTS, Settings
from usea.task.archive import Archive
from usea.task.outcome import Outcome

ROTATION = ortho_group.rvs(6, random_state=0)


def ripples(x):
    return ((x - 1) ** 2 + 20 * np.sin(3 * (x - 1)) ** 2).sum()


def schwefel(x):
    """Its next lowest minimum along an axis is 118 higher."""
    return (418.9829 - x * np.sin(np.sqrt(np.abs(x)))).sum()


def interaction(function, points):
    archive = Archive(points.shape[1])
    for u in points:
        archive.add(u, Outcome(np.array([function(u)])))
    test = AdditivityTest(archive, archive.best_rows(len(points)), np.random.default_rng(0))
    for child in test.children:
        archive.add(child, Outcome(np.array([function(child)])))
    return test.interaction(archive)


def test_two_evaluations_tell_an_additive_function_from_a_rotated_one():
    points = np.random.default_rng(0).random((20, 6))
    assert interaction(ripples, points) < 1e-12
    assert interaction(lambda u: ripples(u @ ROTATION), points) > DEFAULTS.most_interaction


@pytest.mark.parametrize(
    ("function", "points"),
    [(lambda u: 1.0, np.eye(3)), (np.prod, np.array([[0.5, 0.2], [0.5, 0.9]]))],
    ids=["plateau", "one coordinate"],
)
def test_a_test_that_shows_nothing_does_not_count_as_passed(function, points):
    assert interaction(function, points) == np.inf


def test_a_line_finds_the_lowest_of_many_minima():
    def value(position):
        return ripples(np.array([10 * position - 5]))

    rng, line, best = np.random.default_rng(0), Line(DEFAULTS), 0.08
    for _ in range(35):
        position = line.next_positions(best, rng)[0]
        line.add(best, position, value(position) - value(best))
        best = min(best, position, key=value)
    assert value(best) < 0.1  # the next lowest has 1.1


def test_a_line_with_one_dip_is_polished():
    def value(position):
        return np.cosh(4 * (position - 0.37)) - 1 + (position - 0.37) ** 3

    def end(settings):
        rng, line, best = np.random.default_rng(0), Line(settings), 0.9
        for _ in range(18):
            position = line.next_positions(best, rng)[0]
            line.add(best, position, value(position) - value(best))
            best = min(best, position, key=value)
        return value(best)

    assert end(DEFAULTS) < 1e-12 < end(Settings(line_unimodal_points=100))


@pytest.mark.parametrize("shift", [0, 0.4])
def test_lines_find_a_rippled_floor_between_steep_walls_wherever_it_lies(shift):
    problem = usea.problems.classic("YLLF13", 10)
    box = problem.bounds + shift * 50 * np.linspace(-1, 1, 10)[:, None]
    assert np.median([usea.minimize(problem, box, 300, seed).fun for seed in range(5)]) < 0.02


def test_lines_pay_on_many_minima_along_the_axes():
    def mean(**options):
        return np.mean([usea.minimize(schwefel, [(-500, 500)] * 12, 300, seed, **options).fun for seed in range(3)])

    assert mean() < 0.5 * mean(without="lines")


def test_lines_keep_to_integers_failures_and_cheap_constraints():
    def failing(x):
        return np.nan if x[1] < -400 else schwefel(x)

    limit = LinearConstraint(np.ones(8), ub=3500)
    result = usea.minimize(failing, [(-500, 500)] * 8, 250, 0, integrality=[1] + 7 * [0], constraints=limit)
    assert result.fun < 500 and result.x[0] == round(result.x[0]) and result.x.sum() <= 3500


def test_a_line_takes_values_near_the_largest_float():
    line = Line(DEFAULTS)
    for position, rise in [(0.1, 1.7e308), (0.5001, -1.7e308), (0.9, 1e308)]:
        line.add(0.5, position, rise)
    assert np.isfinite(line.next_positions(0.5001, np.random.default_rng(0))).all()


def test_a_move_gets_its_share_by_what_it_has_gained():
    def odds(winner):
        earnings = Earnings(3, DEFAULTS)
        for move in [Jumps, Lines, Newton] * 30:
            earnings.record(move.kind, float(move is winner), gap=1.0)
        return earnings.jump_odds, earnings.line_odds

    assert odds(Newton) == (DEFAULTS.jump_odds.least, DEFAULTS.line_odds.least)
    assert odds(Jumps)[0] == DEFAULTS.jump_odds.most and odds(Lines)[1] == DEFAULTS.line_odds.most
