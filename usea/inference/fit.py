"""Estimate the standard errors and correlations of a fit's parameters, and find those that the data leave open.

The covariance is s² (JᵀJ)⁻¹, where J is the Jacobian of the residuals and s² their sum of squares over the degrees of
freedom (Bates and Watts, 1988, section 2.3). J comes from the evaluations, and so has an error of its own. Where that
would show in a standard error, none is given, and `next_probe` says which evaluation would mend it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from usea.numerics.threads import own_numerics
from usea.shared.types import Array
from usea.space.box import Space
from usea.task.archive import Archive
from usea.task.outcome import RESIDUALS

from .best import t_factor
from .penalties import least_penalty

FINEST_STEP = 1e-3  # of its range: a variable with coarser steps has no slope
MOST_DOUBT = 0.3  # the relative error of J, in any direction that matters, up to which standard errors are given
WANTED_DOUBT = 0.05  # and down to which it is worth a probe
COLLINEAR = 1e-7  # the singular value of J with unit columns, below which it is rounding
WIDEST = 0.5  # of its range: the standard error beyond which the data say no more than the bounds do
INVOLVED = 0.1  # of its range: how far a parameter must move along such a direction to be left open by it
AT_A_BOUND = 1e-6  # of its range
SETTLED = 1e-5  # of its range: a step so short that an exact fit counts as converged
FAR_FROM_THE_MINIMUM = 1.0  # in standard errors, for each parameter

TOO_FEW = "too few evaluations lie near the best point to give its slopes; a larger budget would"
UNSURE = "the model's rounding, noise or curvature hides its slopes; a larger budget, or more digits, would show them"
UNCONVERGED = "the fit has not converged; it needs a larger budget, unless a constraint or failures hold it back"
NO_FREEDOM = "there are no more residuals than parameters, so they do not show the scatter"
NOT_CONTINUOUS = "no parameter is continuous"
NO_RESIDUALS = "the best point's residuals are not known"


@dataclass
class Fit:
    """This has a fit's errors and correlations by variable. They are NaN for all but the free, continuous ones.

    If they are NaN for those too, `reason` says why.
    """

    residuals: Array  # after any robust loss
    errors: Array  # infinite for one that the data cannot determine
    correlations: Array
    reason: str
    undetermined: list[int] = field(default_factory=list)
    at_bound: list[int] = field(default_factory=list)
    reduced_chi_square: float = math.nan
    coverage: float = math.nan  # the factor on a standard error that gives half of a 95% interval
    curve_errors: Array | None = None  # the standard error of the model at each residual, in that residual's units

    @classmethod
    def unknown(cls, space: Space, residuals: Array, reason: str = NO_RESIDUALS) -> "Fit":
        count = len(space.names)
        return cls(residuals, np.full(count, np.nan), np.full((count, count), np.nan), reason)


class _Linearisation:
    """This is the fit near a row's point. Its matrices are in the unit cube, and in units of the residuals' scatter."""

    def __init__(self, space: Space, archive: Archive, row: int) -> None:
        from .slopes import Slopes

        self.u, residuals = archive.U[row], archive.responses[row][RESIDUALS]
        self.axes = np.flatnonzero(space.slides(self.u) & (space.steps_at(self.u) < FINEST_STEP))
        rows = np.flatnonzero(np.isfinite(archive.y) & (archive.y < least_penalty(archive)))
        offsets = archive.U[rows] - self.u
        usable = offsets[:, self.axes].any(axis=1) & ~np.delete(offsets, self.axes, axis=1).any(axis=1)
        usable &= np.array([RESIDUALS in archive.responses[other] for other in rows.tolist()], bool)
        self.is_known = np.count_nonzero(usable) >= len(self.axes) > 0
        if not self.is_known:
            return
        changes = archive.stacked(rows[usable], RESIDUALS) - residuals
        size = max(np.abs(residuals).max(), 1e-14 * np.median(np.abs(changes).max(axis=1))) or 1.0
        freedom = max(len(residuals) - len(self.axes), 1)
        self.scatter = size * (float(np.linalg.norm(residuals / size)) / math.sqrt(freedom) or 1.0)
        self.scatter = 1.0 if archive.goal.absolute_sigma else self.scatter
        self.residuals = residuals / self.scatter
        self.slopes = Slopes(offsets[usable][:, self.axes], np.clip(changes / self.scatter, -1e100, 1e100))
        self.jacobian = self.slopes.jacobian

    def directions(self, doubt: Array) -> tuple[Array, Array, Array, Array]:
        """Return directions along which both the errors and the doubts are independent, as columns of unit length.

        With them come the squared slope along each, its doubt, and whether the data leave it open.
        """
        from .slopes import triangle

        J = triangle(self.jacobian)
        floor = np.diag(COLLINEAR**2 * (J**2).sum(axis=0) + 1e-6)
        values, vectors = np.linalg.eigh(doubt + floor)
        whitener = vectors / np.sqrt(np.maximum(values, 1e-16 * values[-1]))
        V = whitener @ np.linalg.svd(J @ whitener)[2].T
        V /= np.linalg.norm(V, axis=0)
        slopes, doubts = ((J @ V) ** 2).sum(axis=0), (V * ((doubt + floor) @ V)).sum(axis=0)
        is_flat = slopes + doubts < 1 / WIDEST**2
        is_rounding = slopes + doubts < 10 * (V * (floor @ V)).sum(axis=0)
        return V, slopes, doubts, is_flat | is_rounding

    def worst(self, doubt: Array) -> tuple[float, Array]:
        """Return the largest relative error of a slope that matters, and its direction."""
        V, slopes, doubts, is_open = self.directions(doubt)
        shares = np.where(is_open, 0, np.sqrt(doubts / np.maximum(slopes, 1e-300)))
        return float(shares.max()), V[:, shares.argmax()]

    def has_converged(self) -> bool:
        """Return False if a Gauss-Newton step within the bounds promises a significant gain.

        That also holds where a constraint forbids the step, since the errors are not true there either.
        """
        from scipy.optimize import lsq_linear

        u, J = np.clip(self.u[self.axes], 0, 1), self.jacobian
        values, vectors = np.linalg.eigh(self.slopes.doubt)
        damped = np.vstack([J, (vectors * np.sqrt(np.maximum(values, 0) + 1 / WIDEST**2)).T])
        step = lsq_linear(damped, np.append(-self.residuals, np.zeros(len(u))), (-u, 1 - u), method="bvls").x
        gain = self.residuals @ self.residuals - ((self.residuals + J @ step) ** 2).sum()
        return bool(gain <= FAR_FROM_THE_MINIMUM**2 * len(u) or np.abs(step).max() < SETTLED)


def fit_at(space: Space, archive: Archive, row: int) -> Fit | None:
    """Estimate the errors at this row's point. Return None if that evaluation has no residuals."""
    if (residuals := archive.responses[row].get(RESIDUALS)) is None:
        return None
    with own_numerics():
        local = _Linearisation(space, archive, row)
        fit = Fit.unknown(space, residuals, TOO_FEW if len(local.axes) else NOT_CONTINUOUS)
        numbers, position = space.ordered[local.axes], local.u[local.axes]
        fit.at_bound = numbers[np.minimum(position, 1 - position) < AT_A_BOUND].tolist()
        if len(residuals) > len(numbers):
            fit.reduced_chi_square = float(archive.y[row]) / (len(residuals) - len(numbers))
        if local.is_known:
            _add_errors(fit, local, space, archive)
    return fit


def _add_errors(fit: Fit, local: _Linearisation, space: Space, archive: Archive) -> None:
    numbers, is_absolute = space.ordered[local.axes], archive.goal.absolute_sigma
    V, slopes, doubts, is_open = local.directions(local.slopes.doubt)
    spans = V[:, ~is_open] / np.sqrt(np.maximum(slopes[~is_open], 1e-300))
    # A parameter is left open if it moves along a flat direction, by more than that direction's own error.
    deviations = np.linalg.norm(spans, axis=1)
    blur = 3 * np.outer(np.linalg.norm(spans, axis=1), np.sqrt(slopes + doubts)[is_open])
    left_open = (np.abs(V[:, is_open]) > np.clip(blur, 1e-3, INVOLVED)).any(axis=1)
    freedom = len(fit.residuals) - int(np.count_nonzero(~is_open))
    if freedom <= 0 and not is_absolute:
        fit.reason = NO_FREEDOM
    elif local.worst(local.slopes.doubt)[0] > MOST_DOUBT:
        fit.reason = UNSURE
    elif not local.has_converged():
        fit.reason = UNCONVERGED
    else:
        fit.reason = ""
        scale = 1.0 if is_absolute else float(np.linalg.norm(local.residuals)) / math.sqrt(freedom)
        left_open |= scale * deviations > WIDEST
        fit.errors[numbers] = scale * deviations * space.slopes_at(local.u)[local.axes]
        fit.reduced_chi_square = float(fit.residuals @ fit.residuals) / freedom if freedom > 0 else math.nan
        fit.coverage = t_factor(math.inf if is_absolute else freedom)
        fit.curve_errors = scale * local.scatter * np.linalg.norm(local.jacobian @ spans, axis=1)
        wide = np.hstack([spans, V[:, is_open] * left_open[:, None] / COLLINEAR])
        wide /= np.maximum(np.linalg.norm(wide, axis=1, keepdims=True), 1e-300)
        fit.correlations[np.ix_(numbers, numbers)] = np.clip(wide @ wide.T, -1, 1)
    if fit.reason != UNCONVERGED:
        fit.undetermined = numbers[left_open].tolist()
        fit.errors[fit.undetermined] = np.inf


def next_probe(
    space: Space, archive: Archive, row: int, pending: Array, is_allowed: Callable[[Array], bool]
) -> Array | None:
    """Return the point that would most sharpen the least certain slope, or None if none is needed or would help.

    Its step is the one that best clears both the noise and the curvature. The `pending` points count as known.
    """
    from .slopes import PROBE_LENGTHS

    if RESIDUALS not in archive.responses[row]:
        return None
    with own_numerics():
        local = _Linearisation(space, archive, row)
        if not local.is_known or not local.has_converged():
            return None
        planned = (space.to_unit(pending) - local.u)[:, local.axes]
        share, direction = local.worst(local.slopes.doubt_with(planned))
        if share <= WANTED_DOUBT:
            return None

        def doubt(X: list[Array]) -> float:
            further = (space.to_unit(np.reshape(X, (-1, len(space.names)))) - local.u)[:, local.axes]
            try:
                return float(direction @ local.slopes.doubt_with(np.vstack([planned, further])) @ direction)
            except np.linalg.LinAlgError:
                return math.inf

        def pair(length: float) -> list[Array]:
            U = np.tile(local.u, (2, 1))
            U[:, local.axes] += length * np.array([direction, -direction])
            return [x for x in space.from_unit(np.clip(U, 0, 1)) if is_allowed(x)]

        lengths = [length for length in PROBE_LENGTHS if local.slopes.is_near(length * direction)]
        best = min(map(pair, lengths), key=doubt, default=[])
        return min(best, key=lambda x: doubt([x])) if doubt(best) < 0.9 * doubt([]) else None
