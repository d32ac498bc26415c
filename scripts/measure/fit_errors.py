"""How true a fit's standard errors are, when its model prints few digits.

Each seed draws new normal measurement errors around a true curve, and a guess within 10% of the true parameters. A fit
has 20 (n + 1) evaluations. It reaches the optimum if its sum of squares is within one variance of the least one. The
exact errors are s² (JᵀJ)⁻¹ there, with J from the unrounded model.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import usea
from usea.problems import calibration
from usea.problems.goals.calibration import FITS, series
from usea.shared.types import Array

from .tables import Measurement, percent

Curve = Callable[[Array], Array]
NIST = ["Misra1a", "Eckerle4", "Rat43", "Thurber", "Gauss3", "ENSO"]
T = np.linspace(0.25, 10, 25)
OURS: dict[str, tuple[Curve, list[float]]] = {
    "decay": (lambda p: p[0] * np.exp(-p[1] * T) + p[2], [8, 0.4, 1]),
    "saturation": (lambda p: p[0] * T / (p[1] + T), [40, 2.5]),
    "two decays": (lambda p: p[0] * np.exp(-p[1] * T) + p[2] * np.exp(-p[3] * T), [6, 1.5, 3, 0.2]),
}


def study(name: str) -> tuple[Curve, Array, Array, float]:
    """Return a curve, its bounds, its true parameters and the measurements' deviation. NIST's are as certified."""
    if name in OURS:
        curve, truth = OURS[name]
        return curve, np.outer(truth, [0.1, 4]), np.array(truth, float), 0.005 * curve(np.array(truth)).max()
    for seed in range(1, 100):
        problem = calibration(name, seed)
        found = least_squares(problem, problem.x0, bounds=problem.bounds.T, x_scale="jac")
        if 2 * found.cost < (1 + 1e-6) * FITS[name].optimum:
            break
    deviation = np.sqrt(2 * found.cost / (len(found.fun) - len(found.x)))
    return lambda p: problem(p) + series(name)[1], problem.bounds, found.x, deviation


def trial(curve: Curve, bounds: Array, truth: Array, deviation: float, digits: int, seed: int) -> dict[str, Any]:
    rng = np.random.default_rng(seed)
    measured = curve(truth) + deviation * rng.standard_normal(len(curve(truth)))
    exact = least_squares(lambda p: curve(p) - measured, truth, "3-point", bounds.T, x_scale="jac")
    variance = 2 * exact.cost / (len(measured) - len(truth))
    errors = np.sqrt(variance * np.linalg.inv(exact.jac.T @ exact.jac).diagonal())
    guess = np.clip(
        truth + rng.uniform(-0.1, 0.1, len(truth)) * np.minimum(abs(truth), np.ptp(bounds, axis=1)), *bounds.T
    )

    def residuals(p: Array) -> Array:
        return np.array([float(f"{value:.{digits}g}") for value in curve(p).tolist()]) - measured

    fit = usea.minimize(residuals, bounds, 20 * (len(truth) + 1), seed, residuals=True, x0=guess)
    given = np.isfinite(fit.x_error)
    off = np.abs(fit.x_error / errors - 1)[given].max(initial=0)
    return {
        "reached": ((curve(fit.x) - measured) ** 2).sum() - 2 * exact.cost < variance,
        "right": given.all() and off < 0.1,
        "missing": not given.all(),
        "wrong": off >= 0.1,
        "off": off,
        "intervals": given.sum(),
        "covered": ((fit.x_interval[:, 0] <= truth) & (truth <= fit.x_interval[:, 1]))[given].sum(),
        "reason": fit.error_message[:20] + str(fit.undetermined or ""),
    }


def main() -> None:
    measurement = Measurement(__doc__, seeds=10)
    with measurement.running():
        studies = {name: study(name) for name in [*NIST, *OURS]}
        rows = [
            trial(*own, digits, seed) | {"name": name, "digits": digits, "seed": seed}
            for name, own in studies.items()
            for digits in (4, 6, 17)
            for seed in measurement.seeds
        ]
    fits = pd.DataFrame(rows)
    print(fits[~fits["right"]].to_string())
    reached = fits[fits["reached"]].groupby("digits")
    table = pd.DataFrame({"fits": fits.groupby("digits").size(), "reach the optimum": reached.size()})
    titles = {"right": "all errors within 10%", "missing": "an error is not given", "wrong": "one is off by more"}
    for key, title in titles.items():
        table[title] = reached[key].mean().map(percent)
    table["intervals that cover the truth"] = (reached["covered"].sum() / reached["intervals"].sum()).map(percent)
    measurement.report("fit-errors", table)


if __name__ == "__main__":
    main()
