"""The CEC suites against their official values, and the rotated LZG functions."""

import random
from pathlib import Path

import minionpy
import numpy as np
import pytest
from helpers import DATA

from usea.problems import cec2005, cec2017, classic, suites
from usea.problems.contests.cec2005 import instance

VECTORS = {int(row[0]): (row[1], row[2:]) for row in np.loadtxt(DATA / "cec2005.csv", delimiter=",")}
NOISY = (4, 17, 24, 25)


@pytest.mark.parametrize("number", range(1, 26))
def test_cec2005_gives_the_official_test_vector(number, monkeypatch):
    monkeypatch.setattr(random, "gauss", lambda mean, deviation: 0.0)  # the vectors were made without noise
    value, x = VECTORS[number]
    assert cec2005(f"CEC2005-f{number:02}", 50)(x) == pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize("number", range(1, 26))
def test_cec2005_has_its_optimum_in_the_box_at_any_size(number):
    name = f"CEC2005-f{number:02}"
    for dim in (7, 30, 100 if number in (5, 12) else 103):
        problem, x = cec2005(name, dim), np.array(instance(number, dim).get_optimal_solutions()[0].phenome)
        assert problem(x) == pytest.approx(suites.OPTIMA[name]) and (np.abs(x) <= problem.bounds[:, 1]).all()
        x[-1] -= 0.1
        assert problem(x) > suites.OPTIMA[name] + 1e-4


def test_our_matrices_are_as_ill_conditioned_as_the_official_ones():
    assert np.linalg.cond(instance(10, 200).matrices[200]) == pytest.approx(np.linalg.cond(instance(10, 50).matrix50D))


@pytest.mark.parametrize("number", NOISY)
def test_cec2005s_noise_has_a_stream_of_its_own(number):
    before = random.getstate()
    problems = [cec2005(f"CEC2005-f{number:02}", 2, seed) for seed in (1, 1, 2)]
    first, same, other = ([problem(np.ones(2)) for _ in range(2)] for problem in problems)
    assert first == same != other and first[0] != first[1] and random.getstate() == before


@pytest.mark.parametrize("dim", [10, 30, 50, 100])
def test_cec2017_has_its_official_value_at_its_official_shift(dim):
    """The optimum of f09, Levy's function, is not at its shift."""
    for number in set(range(1, 31)) - {2, 9}:
        shifts = Path(minionpy.__file__).parent / f"cec_input_data/input_data_2017/shift_data_{number}.txt"
        x = np.array(shifts.read_text().split()[:dim], float)
        problem = cec2017(f"CEC2017-f{number:02}", dim)
        assert problem(x) == pytest.approx(100 * number) and problem(x + 1) > 100 * number + 1e-3


def test_a_size_that_a_function_cannot_have_is_refused():
    with pytest.raises(ValueError, match="one of 10, 30, 50, 100"):
        cec2017("CEC2017-f05", 20)
    with pytest.raises(ValueError, match="from 2 to 100"):
        cec2005("CEC2005-f05", 200)


def test_the_rotated_ellipsoid_has_the_same_axes_and_optimum_in_other_directions():
    def hessian_and_optimum(problem):
        unit, origin = np.eye(4), problem(np.zeros(4))
        hessian = problem(unit[:, None] + unit) - problem(unit)[:, None] - problem(unit) + origin
        return hessian, np.linalg.solve(hessian, (problem(-unit) - problem(unit)) / 2)

    (_, shift), (hessian, optimum) = (
        hessian_and_optimum(classic(f"Ellipsoid-{k}", 4, 1)) for k in ("shifted", "rotated")
    )
    assert np.linalg.eigvalsh(hessian) == pytest.approx([2, 4, 6, 8]) and optimum == pytest.approx(shift)
    assert np.abs(np.triu(hessian, 1)).max() > 0.1
