"""The suites of other people's real problems, and the measured screens."""

import numpy as np
import pytest

from usea import problems
from usea.problems.applications import screens, suites
from usea.space.parsing import parse_space

pytestmark = pytest.mark.xdist_group("turbo")  # which has loaded torch


def at_a_random_point(problem):
    space = parse_space(problem.bounds)
    return problem(space.to_user(space.from_unit(np.random.default_rng(0).random(space.dim))))


def test_the_suites_are_large_and_share_no_model():
    train, test = ({suites.ENTRIES[name].model for name in suite} for suite in (suites.TRAIN, suites.TEST))
    assert not train & test and min(len(suites.TRAIN), len(suites.TEST)) >= 30


@pytest.mark.parametrize("name", [name for name in suites.TRAIN + suites.TEST if "CEC" in suites.ENTRIES[name].source])
def test_a_problem_has_its_stated_size(name):
    problem = problems.applied(name)
    assert problem.dim == suites.ENTRIES[name].dim
    assert not problem.n_constraints or len(at_a_random_point(problem)[1]) == problem.n_constraints


def test_an_equality_keeps_its_sign_and_has_no_tolerance_of_its_own():
    """Pooling's equalities are four balances of flows, and the package takes 1e12 off their sizes."""
    x = np.array([10, 20, 3, 4, 5, 6, 7, 8, 9.0])
    assert problems.applied("Pooling")(x)[1][-4:].tolist() == [8, -2, 6, 122]
    first, second = (problems.applied("Reactor-network")([share, 0, 0, 0, 1, 1])[1][1] for share in (0.75, 1))
    assert (first, second) == (-0.25, 0)


def test_currins_function_is_least_at_its_stated_optimum():
    problem = problems.pair("Currin-cheap")
    grid = [np.array([a, b]) for a in np.linspace(0, 1, 11) for b in np.linspace(0, 1, 11)]
    assert problem(np.array([13 / 60, 0])) < min(map(problem, grid)) and max(map(problem.cheap, grid)) < 0


def test_a_score_is_the_gap_over_random_searchs_within_its_limits():
    entry = suites.ENTRIES["Rover"]
    values = entry.best + entry.random_gap * np.array([-1, 0.5, np.inf])
    assert suites.score("Rover", values) == pytest.approx([suites.FLOOR, 0.5, suites.CEILING])


@pytest.mark.parametrize("name", ["Buchwald-1", "Suzuki-1"])
def test_a_screen_gives_a_negated_yield(name):
    assert -100 <= at_a_random_point(screens.screen(name)) <= 0
