"""A fit's standard errors, its losses, and its gaps."""

import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.stats import t as student

import usea

pytestmark = pytest.mark.seeded
T = np.linspace(0.5, 10, 20)
MEASURED = 9 * np.exp(-0.3 * T) + 0.05 * np.sin(37 * T * T)
BOX = [(1, 20), (0.01, 2)]


def decay(p):
    return p[0] * np.exp(-p[1] * T)


def printed(values, digits):
    return np.array([float(f"{value:.{digits}g}") for value in values])


def exact_errors(p):
    """For a variance of 1."""
    J = np.column_stack([np.exp(-p[1] * T), -T * decay(p)])
    return np.sqrt(np.linalg.inv(J.T @ J).diagonal())


@pytest.mark.parametrize("digits", [3, 4, 6, 17])
def test_the_errors_of_a_model_that_rounds(digits):
    fit = usea.minimize(lambda p: printed(decay(p), digits) - MEASURED, BOX, 60, 1, residuals=True)
    assert fit.reduced_chi_square == pytest.approx(fit.fun / 18) and not fit.error_message
    assert fit.x_error == pytest.approx(exact_errors(fit.x) * np.sqrt(fit.fun / 18), rel=0.1)
    assert fit.x_interval == pytest.approx(fit.x[:, None] + np.outer(fit.x_error, student.interval(0.95, 18)))


def test_stated_deviations_may_be_absolute_also_in_the_journal():
    options = {"residuals": True, "absolute_sigma": True, "journal": "run.csv"}
    fit = usea.minimize(lambda p: (decay(p) - MEASURED) / 0.2, BOX, 40, 1, **options)
    assert fit.x_error == pytest.approx(0.2 * exact_errors(fit.x), rel=0.05)
    assert usea.load("run.csv").x_error == pytest.approx(fit.x_error)


def test_rounding_does_not_make_a_product_of_two_parameters_look_determined():
    fit = usea.minimize(lambda p: printed(p[2] * decay(p), 4) - MEASURED, [*BOX, (0.5, 2)], 60, 1, residuals=True)
    assert not np.isfinite(fit.x_error[[0, 2]]).any()


def test_an_error_that_cannot_be_had_has_a_reason():
    early = usea.minimize(lambda p: decay(p) - MEASURED, BOX, 3, 1, residuals=True, x0=[19, 1.9])
    assert np.isnan(early.x_error).all() and "budget" in early.error_message and early.error_message in repr(early)
    assert "no more residuals" in usea.minimize(lambda p: p - 0.3, [(0, 1)] * 2, 20, 1, residuals=True).error_message


def test_a_parameter_at_a_bound_is_named():
    fit = usea.minimize(lambda p: decay(p) - MEASURED, [(1, 20), (0.35, 2)], 40, 1, residuals=True)
    assert fit.at_bound == ["x1"] and "at a bound" in repr(fit)


@pytest.mark.parametrize("loss", ["soft_l1", "huber", "cauchy"])
def test_robust_losses_agree_with_scipy(loss):
    def residuals(p):
        return decay(p) - MEASURED - 5 * (T[4] == T)

    options = {"loss": loss, "f_scale": 0.1}
    fit = usea.minimize(residuals, BOX, 70, 1, residuals=True, x0=[8, 0.25], journal="run.csv", **options)
    theirs = least_squares(residuals, [9, 0.3], **options)
    assert fit.fun == pytest.approx(2 * theirs.cost, rel=2e-3) and fit.residuals == pytest.approx(residuals(fit.x))
    with pytest.raises(ValueError, match=f"fits with the loss {loss}"):
        usea.minimize(residuals, BOX, 70, residuals=True, journal="run.csv")


def test_complex_residuals():
    def impedance(p):
        return p[0] / (1 + 1j * T * p[1])

    fit = usea.minimize(lambda p: impedance(p) - impedance([6, 0.4]), BOX, 40, 1, residuals=True)
    assert fit.x == pytest.approx([6, 0.4], rel=1e-3) and len(fit.residuals) == 40


@pytest.mark.parametrize("kind", [np.array, np.ma.masked_invalid])
def test_gaps_stop_the_run_early_until_they_are_masked(kind):
    measured = kind(np.where(T[7] == T, np.nan, MEASURED))
    with pytest.raises(ValueError, match=r"in all 6 evaluations .* places 7\. .*mask="):
        usea.minimize(lambda p: decay(p) - measured, BOX, 40, 1, residuals=True)
    fit = usea.minimize(lambda p: decay(p) - measured, BOX, 40, 1, residuals=True, mask=T[7] == T)
    assert fit.x == pytest.approx([9, 0.3], rel=0.02) and fit.reduced_chi_square == pytest.approx(fit.fun / 17)


@pytest.mark.parametrize("obstacle", ["a failure", "a rule"])
def test_an_unconverged_fit_gives_no_errors_whatever_else_has_happened(obstacle):
    rules = {"type": "ineq", "fun": lambda p: p[0]} if obstacle == "a rule" else None
    optimiser = usea.USEAPlus(BOX, residuals=True, constraints=rules)
    X = [5, 0.6] + 1e-3 * np.random.default_rng(0).normal(size=(12, 2))  # which give the slopes, far from the fit
    optimiser.tell(X, [decay(p) - MEASURED for p in X])
    if obstacle == "a failure":
        optimiser.tell([[19, 1.9]], [None])
    assert "not converged" in optimiser.result().error_message and np.isnan(optimiser.result().x_error).all()
