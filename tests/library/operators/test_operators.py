import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from usea.operators import DE, EDA, GA, Population
from usea.operators.variation import VARIANTS, distinct_others, polynomial_mutation, repair, simulated_binary_crossover

OPERATORS = [EDA(), GA(), GA(selection="uniform"), DE(repair="clip", mutation=True), *(DE(name) for name in VARIANTS)]


def population(X):
    return Population(np.array(X, dtype=float), np.linspace(0, 1, len(X)))


def around(centre, count=50, dim=4):
    return population(centre + np.random.default_rng(count).uniform(-0.02, 0.02, (count, dim)))


@pytest.mark.parametrize("operator", OPERATORS, ids=repr)
@given(size=st.integers(3, 40), others=st.integers(0, 9), dim=st.integers(1, 6), levels=st.sampled_from([1, 2, 10**6]))
def test_offspring_stay_in_the_cube_even_with_ties(operator, size, others, dim, levels):
    rng = np.random.default_rng(size)
    X = rng.integers(levels, size=(size + others, dim)) / max(levels - 1, 1)
    offspring = operator(population(X[:size]), population(X[size:]), 11, rng)
    assert offspring.shape == (11, dim)
    assert ((offspring >= 0) & (offspring <= 1)).all()


@pytest.mark.parametrize("operator", [EDA(), GA(), DE("rand/1")], ids=repr)
def test_unevaluated_solutions_draw_offspring_towards_them(operator):
    rng, far = np.random.default_rng(0), around(0.8, 25)
    assert (operator(around(0.2), far.head(0), 500, rng) > 0.6).mean() < 0.02
    assert (operator(around(0.2), far, 500, rng) > 0.6).mean() > 0.15


def test_histogram_follows_equations_11_to_15():
    parents = population([[0.3], [0.5], [0.55], [0.6], [0.65], [0.75]])  # inner range 0.2 to 0.8
    x = EDA(bins=5, local_rate=0)(parents, parents.head(0), 200_000, np.random.default_rng(0))
    weights = np.array([0.1, 1 + 1, 2 + 1, 3 + 1, 0.1])
    shares = np.histogram(x, [0, 0.2, 0.4, 0.6, 0.8, 1])[0] / len(x)
    assert shares[[0, 4]] == pytest.approx(weights[[0, 4]] / weights.sum(), abs=0.001)
    assert shares[1] == pytest.approx(2 / weights.sum(), abs=0.005)
    assert shares[2:4].sum() == pytest.approx(7 / weights.sum(), abs=0.005)


@pytest.mark.parametrize(("vertex", "expected"), [(0.45, [0.45] * 3), (1.5, [0.75, 0.65, 0.55])])
def test_local_search_takes_the_vertex_or_the_midpoint_to_the_bound(vertex, expected):
    X = np.array([[0.5], [0.3], [0.1]])
    parents = Population(X, (X[:, 0] - vertex) ** 2)
    offspring = EDA(local_share=1, local_rate=1)(parents, parents.head(0), 3, np.random.default_rng(0))
    assert offspring.ravel() == pytest.approx(expected)


@pytest.mark.parametrize(("beta1", "beta2"), [(0, 1), (1, 1), (1, 0), (0.5, 0.8)])
def test_ga_mixes_parents_as_algorithm_2_says(beta1, beta2):
    offspring = GA(beta1, beta2)(around(0.2, dim=30), around(0.8, 25, 30), 4000, np.random.default_rng(0))
    assert (offspring > 0.5).mean() == pytest.approx(beta1 * (beta2 + (1 - beta2) / 2), abs=0.03)


def test_de_variants_follow_equations_4_to_8():
    r = np.array([1.0, 2, 4, 8, 16])
    assert [variant(100, 1000, r, 0.5) for variant in VARIANTS.values()] == [0, -4, 999.5, 997.5, 549.5]


def test_building_blocks():
    rng, X, parents = np.random.default_rng(0), np.array([-0.2, 0.3, 1.4]), np.full(3, 0.5)
    for how, expected in {"clip": [0, 0.3, 1], "reflect": [0.2, 0.3, 0.6], "midpoint": [0.25, 0.3, 0.75]}.items():
        assert repair(X, parents, how) == pytest.approx(expected)
    picks = np.vstack([np.arange(6), distinct_others(np.arange(6), 6, 5, rng)])
    assert (np.arange(6) == np.sort(picks, axis=0).T).all()
    A, B = np.full((2000, 5), 0.45), np.full((2000, 5), 0.55)
    first, second = np.split(simulated_binary_crossover(A, B, 20, rng), 2)
    assert first + second == pytest.approx(A + B)
    assert [(first == A).mean(), (first > 0.5).mean()] == pytest.approx([0.5, 0.25], abs=0.02)
    assert (polynomial_mutation(A, 20, rng) != A).mean() == pytest.approx(0.2, abs=0.02)
