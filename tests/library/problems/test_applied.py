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
def test_an_equality_is_a_size_less_a_small_tolerance_so_that_it_can_be_met(name):
    problem = problems.applied(name)
    returned = at_a_random_point(problem)
    assert problem.dim == suites.ENTRIES[name].dim
    assert not problem.n_equalities or min(returned[1][-problem.n_equalities :]) >= -1e-4


def test_a_score_is_the_gap_over_random_searchs_within_its_limits():
    entry = suites.ENTRIES["Rover"]
    values = entry.best + entry.random_gap * np.array([-1, 0.5, np.inf])
    assert suites.score("Rover", values) == pytest.approx([suites.FLOOR, 0.5, suites.CEILING])


@pytest.mark.parametrize("name", ["Buchwald-1", "Suzuki-1"])
def test_a_screen_gives_a_negated_yield(name):
    assert -100 <= at_a_random_point(screens.screen(name)) <= 0
