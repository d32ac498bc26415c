import math

import cocoex
import numpy as np
import pytest
from pymoo.problems import get_problem
from scipy.optimize import minimize

from usea.problems import bbob, cec2011, classic, mixed, real, small, suites
from usea.problems._cec2011 import NUMBERS
from usea.problems._classic import FUNCTIONS
from usea.problems._small import CLASSICS

OPTIMA = {"Rosenbrock": 1, "YLLF05": 1, "YLLF08": 420.968746, "YLLF12": -1, "YLLF13": 1, "YLLF13-wide": 1}


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("dim", [2, 31])
def test_optimum_is_zero_and_rows_match_single_points(name, dim):
    problem = classic(name, dim)
    assert -1e-9 < problem(np.full(dim, OPTIMA.get(name, 0.0))) < (1 if name == "YLLF07" else 1e-6)
    X = np.random.default_rng(0).uniform(*problem.bounds.T, (5, dim))
    singly = classic(name, dim)
    np.testing.assert_allclose(classic(name, dim)(X), [singly(x) for x in X], rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "x", "value"),
    [
        ("Ellipsoid", [1, 2, 3], 36),
        ("Rosenbrock", [1, 2, 3], 201),
        ("Ackley", [1, 1], 20 - 20 * math.exp(-0.2)),
        ("Griewank", [math.pi, 0], 2 + math.pi**2 / 4000),
        ("YLLF01", [1, 2, 3], 14),
        ("YLLF02", [1, -2, 4], 15),
        ("YLLF03", [1, 2, 3], 46),
        ("YLLF04", [1, -5, 3], 5),
        ("YLLF06", [0.49, -1.6, 2.5], 13),
        ("YLLF08", [0, 0], 2 * 418.9828872724338),
        ("YLLF09", [0.5, 1], 21.25),
        ("YLLF12", [11, 3], math.pi / 2 * (9 + 1) + 100),
        ("YLLF13", [7, 2], 0.1 * (36 + 1) + 1600),
    ],
)
def test_values_worked_out_on_paper(name, x, value):
    assert classic(name, len(x))(x) == pytest.approx(value)


def test_noise_follows_the_seed():
    draws = [classic("YLLF07", 3, seed)(np.zeros((50, 3))) for seed in (1, 1, 2)]
    assert (draws[0] == draws[1]).all() and (draws[0] != draws[2]).all()
    assert 0.3 < draws[0].mean() < 0.7


def test_shift_is_seeded_and_at_most_40_percent():
    def offset(seed):  # of a sphere, from two values a coordinate
        problem = classic("YLLF01-shifted", 200, seed)
        return (problem(-np.eye(200)) - problem(np.eye(200))) / 4

    assert 38 < np.abs(offset(1)).max() <= 40
    assert (offset(1) == offset(1)).all() and (offset(1) != offset(2)).all()
    assert classic("YLLF08-shifted", 3, 1)(np.ones(3)) == classic("YLLF08", 3, 1)(np.ones(3))


def test_bbob_seed_is_the_instance():
    values = [bbob("BBOB-f01", 5, seed)(np.zeros(5)) for seed in (1, 1, 2)]
    assert values[0] == values[1] != values[2] and min(values) > 0
    assert bbob("BBOB-f24", 5)(np.zeros((3, 5))).shape == (3,)


@pytest.mark.parametrize("name", NUMBERS)
def test_cec2011_has_its_own_box(name):
    problem = cec2011(name)
    assert 12 <= problem.dim <= 60
    X = np.random.default_rng(0).uniform(*problem.bounds.T, (3, problem.dim))
    assert np.isfinite(problem(X)).all() and problem(X[1]) == problem(X)[1]


def test_bad_arguments():
    with pytest.raises(ValueError, match="dim must be"):
        classic("Ackley", 1)
    with pytest.raises(ValueError, match="3 variables"):
        classic("Ackley", 3)(np.zeros(4))


@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("Gramacy-Lee", -0.869011),
        ("Branin", 0.397887),
        ("Six-hump-camel", -1.031628),
        ("Goldstein-Price", 3),
        ("Eggholder", -959.6407),
        ("Hartmann-3", -3.86278),
        ("Hartmann-6", -3.32237),
        ("Shekel-5", -10.1532),
        ("Styblinski-Tang-4", -39.166166 * 4),
        ("Michalewicz-5", -4.687658),
        ("Levy-10", 0),
    ],
)
def test_small_functions_have_their_textbook_minima(name, least):
    function, box, optimum, _ = CLASSICS[name]
    assert function(np.array(optimum, float)) == pytest.approx(least, rel=1e-6, abs=1e-12)
    assert minimize(function, optimum, bounds=box).fun > function(np.array(optimum, float)) - 1e-10


def test_the_seed_moves_a_small_box_and_idle_variables_are_idle():
    first, second = small("Branin-among-10", 1), small("Branin-among-10", 2)
    assert (first.bounds != second.bounds).any() and first.dim == 10
    x = first.bounds.mean(axis=1)
    assert sum(first(x + step) != first(x) for step in 0.01 * np.eye(10)) == 2
    assert small("Goldstein-Price", 1)([0, -1]) * small("Goldstein-Price", 1)([-1, 0]) == 0


@pytest.mark.parametrize(
    ("name", "good", "limit"),
    [
        ("HYMOD", [412.33, 0.1725, 0.8127, 0.0404, 0.5592], 11),
        ("Wing-section", [0.1] * 8 + [0.16] * 8 + [5], -60),
        ("Lunar-lander", [0.5, 1, 0.4, 0.55, 0.5, 1, 0.5, 0.5, 0, 0.5, 0.05, 0.05], -200),  # Gymnasium's own gains
        ("Kernel-ridge", [-1.0] * 10 + [0], 57),
    ],
)
def test_real_models_repeat_and_favour_a_sensible_design(name, good, limit):
    problem = real(name)
    first = problem(good)
    assert first < limit < problem(problem.bounds[:, 1]) and problem(good) == first


def test_the_optima_of_the_constrained_problems_are_pymoos():
    for number in range(1, 14):
        assert suites.OPTIMA[f"G{number:02}"] == pytest.approx(get_problem(f"g{number}").pareto_front().item())


@pytest.mark.parametrize("seed", [1, 7])
def test_mixint_is_zero_at_cocos_optimum(seed):
    suite = cocoex.Suite("bbob-mixint", f"instances: {seed}", "dimensions: 10")
    for number, function in enumerate(suite, 1):
        function._best_parameter("print")
        best = np.loadtxt("._bbob_problem_best_parameter.txt")
        value = mixed(f"Mixint-f{number:02}", seed)({f"x{i}": x for i, x in enumerate(best)})
        assert value == pytest.approx(0, abs=1e-9)
    assert number == 24
