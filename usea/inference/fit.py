"""Estimate the standard errors and correlations of a fit's parameters, and find those that the data leave open.

The covariance is s² (JᵀJ)⁻¹, where J is the Jacobian of the residuals and s² their sum of squares over the degrees of
freedom (Bates and Watts, 1988, section 2.3). J comes from the evaluations nearby, so it costs none.
"""

from dataclasses import dataclass

import numpy as np

from usea.models.base import Observations
from usea.numerics.threads import own_numerics
from usea.shared.types import Array
from usea.space.box import Space
from usea.space.variables import Choice
from usea.task.archive import Archive
from usea.task.outcome import RESIDUALS

from .best import TWO_ERRORS
from .penalties import least_penalty

MOST_DOUBT = 0.5  # the share of a slope's prior deviation that may be left, for J to count as known
NO_EFFECT = 1e-9  # of the largest column of J: below this, a column is rounding
COLLINEAR = 1e-4  # the singular value of J with unit columns, below which its parameters stand in for each other
INVOLVED = 0.05  # the least part that a parameter has in such a combination
WIDEST = 0.5  # of its range: the standard error beyond which the data say no more than the bounds do


@dataclass(frozen=True)
class Fit:
    """This has a fit's errors and correlations by variable.

    They are NaN for all but the free numbers, and until J is known.
    """

    residuals: Array
    errors: Array  # infinite for one that the data cannot determine
    correlations: Array
    undetermined: list[int]

    @classmethod
    def unknown(cls, space: Space, residuals: Array) -> "Fit":
        count = len(space.names)
        return cls(residuals, np.full(count, np.nan), np.full((count, count), np.nan), [])


def fit_at(space: Space, archive: Archive, row: int) -> Fit | None:
    """Estimate the errors at this row's point. Return None if that evaluation has no residuals."""
    from scipy.special import stdtrit

    from usea.models.residuals import ResidualModel

    if (residuals := archive.responses[row].get(RESIDUALS)) is None:
        return None
    fit = Fit.unknown(space, residuals)
    axes = space.slides(archive.U[row])[: len(space.ordered)]
    numbers = space.ordered[axes]
    with own_numerics():
        model = ResidualModel.around(space, Observations(archive, np.array([row]), least_penalty(archive)))
        if model is None or not axes.any() or model.least_known(axes)[1] > MOST_DOUBT:
            return fit
        inverse, rank, open_axes = _inverse(model.at(np.zeros(len(axes)))[1][:, axes])
        deviations, freedom = np.sqrt(inverse.diagonal()), len(residuals) - rank
        errors = np.full(len(deviations), np.nan)
        if freedom > 0:  # Student's t widens the errors, so that two of them cover 95%
            errors = deviations * np.linalg.norm(model.residuals) / np.sqrt(freedom) * stdtrit(freedom, TWO_ERRORS) / 2
        fit.correlations[np.ix_(numbers, numbers)] = np.clip(inverse / np.outer(deviations, deviations), -1, 1)

    open_axes |= errors > WIDEST
    fit.errors[numbers] = np.where(open_axes, np.inf, errors * space.slopes_at(archive.U[row])[axes])
    fit.errors[[isinstance(variable, Choice) for variable in space.variables]] = np.nan
    fit.undetermined.extend(numbers[open_axes].tolist())
    return fit


def _inverse(jacobian: Array) -> tuple[Array, int, Array]:
    """Return (JᵀJ)⁻¹ and the rank of J, and for each axis whether J leaves it open (Brun et al., 2001)."""
    sizes = np.linalg.norm(jacobian, axis=0)
    idle = sizes <= NO_EFFECT * sizes.max()
    sizes = np.where(idle, 1.0, sizes)
    padded = np.vstack([jacobian * ~idle / sizes, np.zeros((len(sizes), len(sizes)))])
    _, values, directions = np.linalg.svd(padded, full_matrices=False)
    flat = values < COLLINEAR
    open_axes = np.linalg.norm(directions[flat], axis=0) > INVOLVED
    # A flat direction adds only to the covariance of the axes that it leaves open.
    spans = np.where(
        flat[:, None], directions * open_axes / COLLINEAR, directions / np.maximum(values, COLLINEAR)[:, None]
    )
    return spans.T @ spans / np.outer(sizes, sizes), int((~flat).sum()), open_axes
