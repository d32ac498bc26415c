"""Each peer gets all that USEA+ gets of a problem, in the form that its library asks for."""

import importlib

import numpy as np
import pytest
from helpers import Counted, shifted, sphere

from usea import Choice, Real
from usea_baselines import bads, baybe, nomad, optuna

pytestmark = pytest.mark.filterwarnings("ignore")
BOX = np.array([(-5.0, 5.0), (7.0, 7.0), (10.0, 11.0)])
GAUGE = Choice([0.5 + 0.25 * step for step in range(40)], ordered=True)


def peers(*names):
    """Run each case in the process that has loaded that library for the other tests."""
    return pytest.mark.parametrize("name", [pytest.param(n, marks=pytest.mark.xdist_group(n)) for n in names])


def solver(name):
    return importlib.import_module(f"usea_baselines.{name}").solve


@peers("ax", "bads", "baybe", "botorch", "cobyqa", "nomad", "optuna", "scipy")
def test_the_problems_start_is_the_first_point(name):
    solver(name)(counted := Counted(), BOX, 2, 1, x0=np.array([1.25, 7, 10.5]))
    assert counted.calls[0] == pytest.approx([1.25, 7, 10.5], abs=0.01)  # BADS moves it onto its mesh


def test_cma_is_centred_on_the_problems_start():
    solver("lq_cma")(counted := Counted(), BOX, 2, 1, sigma=1e-6, x0=np.array([1.25, 7, 10.5]))
    assert counted.calls[0] == pytest.approx([1.25, 7, 10.5], abs=0.01)


@peers("ax", "baybe", "botorch")
def test_under_noise_a_model_names_one_of_the_evaluated_points(name):
    noise = np.random.default_rng(0)
    reported = solver(name)(counted := Counted(lambda x: sphere(x) + noise.normal()), BOX, 6, 1, noisy=True)
    assert any(np.allclose(reported, x) for x in counted.calls)


def test_bads_spreads_its_start_design_over_the_decades_of_a_wide_range():
    bads.solve(counted := Counted(), np.array([[1e-5, 1e-1]] * 3), 5, 1)
    assert (np.array(counted.calls[1:]) < 1e-3).mean() == pytest.approx(0.5, abs=0.1)  # a Sobol design of four


@pytest.mark.seeded
def test_under_noise_bads_searches_within_a_small_budget():
    late = []
    for seed in range(3):
        noise = np.random.default_rng(seed)
        counted = Counted(lambda x, noise=noise: sphere(x) + 0.2 * noise.normal())
        assert bads.solve(counted, np.tile([-5.0, 5.0], (3, 1)), 30, shifted(seed), noisy=True) is not None
        late += map(sphere, np.array(counted.calls[-10:]))
    assert np.median(late) < 12  # that of scattered points is 26


def test_nomad_searches_the_logarithm_of_a_variable_on_a_log_scale():
    counted, variables = Counted(lambda x: 0.0), (Real(1e-8, 1, log=True), Real(0, 1))
    nomad.solve(counted, np.array([[1e-8, 1], [0, 1]]), 8, 1, variables=variables, x0=np.array([1e-6, 0.5]))
    assert counted.calls[0] == pytest.approx([1e-6, 0.5]) and max(x for x, _ in counted.calls) < 1e-3


def test_optuna_gets_an_ordered_choice_as_an_integer_and_an_equality_as_two_limits(monkeypatch):
    library = importlib.import_module("optuna")
    studies, create = [], library.create_study
    monkeypatch.setattr(library, "create_study", lambda **options: studies.append(create(**options)) or studies[0])
    described = {"variables": (GAUGE, Choice(["oak", "steel"])), "n_constraints": 1, "n_equalities": 1}
    optuna.solve(lambda x: (1.0, [0.25]), np.array([[0.0, 39], [0, 1]]), 1, 1, **described)
    (trial,) = studies[0].trials
    assert [type(kind).__name__ for kind in trial.distributions.values()] == [
        "IntDistribution",
        "CategoricalDistribution",
    ]
    assert list(trial.constraints.values()) == pytest.approx([0.2499, -0.2501])


@pytest.mark.xdist_group("baybe")
def test_baybe_gets_an_ordered_choice_as_numbers():
    parameter = baybe._parameter(importlib.import_module("baybe.parameters"), "gauge", GAUGE)
    assert parameter.is_numerical and parameter.values == tuple(range(40))


@pytest.mark.xdist_group("ax")
def test_ax_takes_choices_steps_and_constraints():
    counted = Counted(lambda x: (sphere(x), [1 - x[2]]))
    variables = GAUGE, Choice(["oak", "steel"]), Real(0, 2, step=0.25)
    solver("ax")(counted, np.array([[0.0, 39], [0, 1], [0, 2]]), 6, 1, variables=variables, n_constraints=1)
    assert len(counted.calls) == 6 and not (np.array(counted.calls) % [1, 1, 0.25]).any()
