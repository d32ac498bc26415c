"""What the global move and the recombination propose."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import log_ndtr

from usea.models.edge import is_within
from usea.models.improvement import Acquisition
from usea.optimisers.plus.moves import Feedback
from usea.optimisers.plus.moves.recombination import Recombination
from usea.space.parsing import parse_space
from usea.surrogates.matern import Kernel, Posterior

SQUARE = parse_space([(0, 1)] * 2)


def test_recombination_joins_steps_in_other_variables_and_averages_those_in_the_same():
    start = np.full(3, 0.5)
    steps = np.array([[0.1, 0, 0], [0, -0.2, 0], [0.3, 0, 0]])
    move = Recombination(SimpleNamespace(space=SQUARE), frozenset())
    state = SimpleNamespace(successes=[Feedback(start, start + step, True, 1.0) for step in steps])
    assert move.weight(state) == np.inf and move.propose(state)[0] == pytest.approx([0.7, 0.3, 0.5])
    assert move.weight(SimpleNamespace(successes=state.successes[:1])) == 0


@pytest.mark.parametrize("best", [0.9, None])
def test_the_acquisitions_descent_ends_in_a_feasible_disc_that_no_sample_meets(best):
    U, centre = np.random.default_rng(0).random((12, 2)), np.array([0.45, 0.6])
    posterior = Posterior(U, U.sum(axis=1), Kernel(2.5, np.ones(2), 1.0, 1e-6))
    log_chance = lambda U: log_ndtr((0.01**2 - ((U - centre) ** 2).sum(axis=1)) / 1e-4)  # noqa: E731
    assert np.linalg.norm(U - centre, axis=1).min() > 0.05
    assert np.linalg.norm(Acquisition(posterior, best, log_chance, SQUARE).maximise([U])[0] - centre) < 0.01


def test_a_step_onto_the_edge_of_the_failures_is_within_it():
    edge, offsets = np.array([-1.0, 0.0, 0.1]), np.array([[0.05, 0.3], [0.1 + 1e-9, 0.0], [0.11, 0.0]])
    assert is_within(edge, offsets).tolist() == [True, True, False]
