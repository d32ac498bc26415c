"""The trust-region subproblems, against answers that can be worked out by hand."""

import numpy as np
import pytest

from usea.optimisers.plus.subproblems import DampedSteps, Quadratics, cauchy_step, constrained_step

GRADIENT, HESSIAN = np.array([2.0, -4.0]), np.diag([1.0, 8.0])
BOX, START, RADIUS = np.array([[-1.0, -1.0], [1.0, 1.0]]), np.zeros(2), np.ones(2)
FLAT = np.zeros((2, 2))


def function(gradient, hessian, constant=0.0):
    return Quadratics.of([(np.array(gradient, float), hessian)], 2).through(START, constant)


def at_most_zero(quadratics):
    return quadratics.slack(np.full(len(quadratics.constant), -np.inf), np.zeros(len(quadratics.constant)))


def test_the_cauchy_point_is_the_minimum_along_the_gradient_or_on_the_boundary():
    assert cauchy_step(GRADIENT, HESSIAN, 10) == pytest.approx(-20 / 132 * GRADIENT)
    for hessian in (0.001 * HESSIAN, -HESSIAN):
        assert cauchy_step(GRADIENT, hessian, 0.5) == pytest.approx(-0.5 * GRADIENT / np.sqrt(20))
    assert not cauchy_step(np.zeros(2), HESSIAN, 1).any()


def test_damped_steps_run_from_newtons_step_to_the_gradients_direction():
    steps = DampedSteps(GRADIENT, HESSIAN, np.eye(2)).within(3)
    assert steps[0] == pytest.approx([-2, 0.5], rel=1e-4)
    assert (np.diff(np.linalg.norm(steps, axis=1)) < 0).all()
    last = DampedSteps(GRADIENT, HESSIAN, np.eye(2)).within(0.01)[-1]
    assert last / np.linalg.norm(last) == pytest.approx(-GRADIENT / np.sqrt(20), abs=1e-3)


def test_damped_steps_go_downhill_on_a_saddle_within_the_reach_and_the_basis():
    saddle = np.diag([1.0, -8.0])
    steps = DampedSteps(GRADIENT, saddle, np.eye(2)).within(0.5)
    assert np.linalg.norm(steps, axis=1).max() == pytest.approx(0.5)
    assert (steps @ GRADIENT + 0.5 * (steps @ saddle * steps).sum(axis=1) < 0).all()
    assert not DampedSteps(GRADIENT, HESSIAN, np.eye(2)[:1]).within(3)[:, 1].any()


def test_a_plane_meets_a_circle_at_its_tangent():
    disc = at_most_zero(function([0, 0], 2 * np.eye(2), -0.25))
    step = constrained_step(function([3, 4], FLAT), disc, BOX, START, RADIUS, 100)
    assert step == pytest.approx([-0.3, -0.4], abs=1e-5)


def test_an_equality_is_two_limits_and_no_limit_is_the_plain_minimum():
    bowl = function([0, 0], np.eye(2))
    line = function([1, 1], FLAT).slack(np.ones(1), np.ones(1))
    assert constrained_step(bowl, line, BOX, START, RADIUS, 100) == pytest.approx([0.5, 0.5], abs=1e-6)
    step = constrained_step(function(GRADIENT, HESSIAN), Quadratics.of([], 2), BOX, START, RADIUS, 100)
    assert step == pytest.approx([-1, 0.5], abs=1e-4)


def test_limits_that_contradict_each_other_are_missed_evenly():
    both = at_most_zero(function([1, 0], FLAT, 0.2).joined(function([-1, 0], FLAT, 0.6)))
    assert constrained_step(function([0, 1], FLAT), both, BOX, START, RADIUS, 100) == pytest.approx([0.2, -1], abs=1e-6)
