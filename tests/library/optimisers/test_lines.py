"""The searches along the axes, and the evidence by which they get their steps."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint
from scipy.stats import ortho_group

import usea
from usea.optimisers.plus.moves.lines import move as lines
from usea.optimisers.plus.moves.lines.additivity import AdditivityTest
from usea.optimisers.plus.moves.lines.line import Line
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
    assert interaction(lambda u: ripples(u @ ROTATION), points) > lines.MOST_INTERACTION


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

    rng, line, best = np.random.default_rng(0), Line(), 0.08
    for _ in range(35):
        position = line.next_positions(best, rng)[0]
        line.add(best, position, value(position) - value(best))
        best = min(best, position, key=value)
    assert value(best) < 0.1  # the next lowest has 1.1


def test_a_line_with_one_dip_is_polished(monkeypatch):
    def value(position):
        return np.cosh(4 * (position - 0.37)) - 1 + (position - 0.37) ** 3

    def end():
        rng, line, best = np.random.default_rng(0), Line(), 0.9
        for _ in range(18):
            position = line.next_positions(best, rng)[0]
            line.add(best, position, value(position) - value(best))
            best = min(best, position, key=value)
        return value(best)

    assert end() < 1e-12
    monkeypatch.setattr(f"{Line.__module__}.UNIMODAL_POINTS", 100)
    assert end() > 1e-12


@pytest.mark.seeded
def test_lines_keep_to_integers_failures_and_cheap_constraints():
    def failing(x):
        return np.nan if x[1] < -400 else schwefel(x)

    limit = LinearConstraint(np.ones(8), ub=3500)
    options = {"integrality": [1] + 7 * [0], "constraints": limit}
    results = [usea.minimize(failing, [(-500, 500)] * 8, 250, seed, **options) for seed in range(5)]
    assert all(result.x[0] == round(result.x[0]) and result.x.sum() <= 3500 for result in results)
    assert np.median([result.fun for result in results]) < 500  # about one run in 50 ends above 1,000


def test_a_line_takes_values_near_the_largest_float():
    line = Line()
    for position, rise in [(0.1, 1.7e308), (0.5001, -1.7e308), (0.9, 1e308)]:
        line.add(0.5, position, rise)
    assert np.isfinite(line.next_positions(0.5001, np.random.default_rng(0))).all()
