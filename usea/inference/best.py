"""Find the best of some evaluations. The answer depends on them alone, whichever optimiser chose them."""

import math
from typing import NamedTuple

import numpy as np

from usea.models.base import Observations
from usea.numerics.threads import own_numerics
from usea.shared.types import Array
from usea.task import pareto
from usea.task.archive import Archive

from .penalties import is_ordinary, least_penalty

LEAST_REPEATS = 2  # for a standard error
LEAST_FOR_A_MODEL = 3  # successes
ROUNDS = 3  # of moving the models to the best point, and fitting them there

TRAINING_POINTS = 300  # that the models see under noise
FITS = 10  # of those models, each of which tunes their hyperparameters further
AVERAGED_POINTS = 120  # around the best point, from which its value is estimated
SURE_DEVIATIONS = 2.0  # from each limit, at which a noisy problem's result counts as safely feasible


class Front(NamedTuple):
    rows: Array
    outputs: Array  # under noise, the objectives among them are estimates
    reference: Array  # in the user's signs
    hypervolume: float
    knee: int  # its place among the rows


class Best(NamedTuple):
    row: int  # of a front, its knee
    outputs: Array  # under noise, the value among them is an estimate
    error: float = math.nan  # that estimate's standard error
    doubtful: bool = False  # whether it probably met noisy constraints only by luck
    front: Front | None = None
    freedom: float = math.inf  # the degrees of freedom of `error`

    @property
    def rows(self) -> list[int]:
        return self.front.rows.tolist() if self.front else [self.row]


def find_best(archive: Archive, noisy: bool, repeats: int = 0) -> Best | None:
    """Return the best evaluation or the front, or None if nothing has succeeded.

    The last `repeats` rows are measurements of one point that was chosen beforehand.
    """
    if not archive.ranked:
        return None
    if archive.goal.has_front:
        return _best_front(archive, noisy)
    measured = _mean_of_repeats(archive, repeats)
    if measured and archive.goal.feasible(measured.outputs):
        return measured
    if noisy and archive.feasible and len(archive.succeeded) >= LEAST_FOR_A_MODEL:
        with own_numerics():
            return posterior_best(archive) or measured or _lowest(archive)
    return measured or _lowest(archive)


def _best_front(archive: Archive, noisy: bool) -> Best:
    """Return the front, or without a feasible point the one that comes nearest."""
    goal, Y = archive.goal, archive.Y.copy()
    Y[archive.model_only] = np.nan
    penalised = np.array(archive.succeeded)[~is_ordinary(archive)]
    if np.delete(goal.feasible(Y), penalised).any():
        Y[penalised] = np.nan
    if noisy and archive.feasible and len(archive.succeeded) >= LEAST_FOR_A_MODEL and archive.U.shape[1]:
        with own_numerics():
            estimates = _smoothed(archive)
        Y = estimates if goal.feasible(estimates).any() else Y
    if not len(rows := goal.front(Y)):
        rows = archive.best_rows(1)
    F = goal.objectives(Y[rows])
    reference = goal.reference_for(F)
    volume = pareto.hypervolume(F[goal.feasible(Y[rows])], reference)
    front = Front(rows, Y[rows], goal.signs * reference, volume, pareto.knee(F))
    return Best(int(rows[front.knee]), front.outputs[front.knee], front=front)


def _smoothed(archive: Archive) -> Array:
    """Return the outputs as models of the best points predict them, and NaN for the other points.

    A point must also have met the limits as measured.
    """
    from usea.models.output_models import OutputModels

    goal, successes = archive.goal, np.array(archive.succeeded)
    ordinary = is_ordinary(archive)
    rows = successes[ordinary] if ordinary.sum() >= LEAST_FOR_A_MODEL else successes
    rows = rows[np.argsort(pareto.crowded_ranks(goal.objectives(archive.Y[rows])), kind="stable")]
    rows = rows[:TRAINING_POINTS]
    origin = np.append(np.median(goal.values(archive.Y[rows]), axis=0), goal.limits.reference)
    models = OutputModels(goal.n_outputs)
    for _ in range(FITS):
        models.fit(Observations(archive, rows, targets=archive.Y[rows] - origin))
    Y = np.full(archive.Y.shape, np.nan)
    Y[rows] = origin + models.warp.undo(models.mean(archive.U[rows]))
    Y[~archive.is_eligible(np.arange(len(Y)))] = np.nan
    return Y


def _lowest(archive: Archive) -> Best:
    row = int(archive.best_rows(1)[0])
    return Best(row, archive.Y[row].copy())


def _mean_of_repeats(archive: Archive, repeats: int) -> Best | None:
    """Return the mean of the final repeats, which no choice of the point has biased."""
    rows = [row for row in range(len(archive) - repeats, len(archive)) if math.isfinite(archive.y[row])]
    if len(rows) < LEAST_REPEATS:
        return None
    error = np.std(archive.y[rows], ddof=1) / math.sqrt(len(rows))
    return Best(rows[-1], archive.Y[rows].mean(axis=0), float(error), freedom=len(rows) - 1)


def t_factor(freedom: float) -> float:
    """Return the factor on a standard error that gives half of a 95% interval, from Student's t."""
    from scipy.special import stdtrit

    return float(stdtrit(min(freedom, 1e9), 0.975))


def posterior_best(archive: Archive) -> Best | None:
    """Return the evaluation that models of them all rate best, or None if all are infeasible on average."""
    from usea.models.constraints import ConstraintModels
    from usea.models.local_model import LocalModel

    from .posterior import posterior_order, value_and_error

    goal = archive.goal
    model = LocalModel(archive.U.shape[1])
    constraints = ConstraintModels(goal) if archive.infeasible else None
    row = archive.feasible[0]
    penalty = least_penalty(archive)
    if not archive.U.shape[1] or np.count_nonzero(archive.y < penalty) < LEAST_FOR_A_MODEL:
        penalty = math.inf
    for _ in range(ROUNDS):
        rows = archive.nearest_rows(row, TRAINING_POINTS, below=penalty)
        for _ in range(FITS // ROUNDS):
            model.fit(Observations(archive, rows))
            if constraints:
                constraints.fit(Observations(archive, rows))
        order = posterior_order(archive, rows, model, constraints, SURE_DEVIATIONS)
        if not len(order):
            return None
        row = int(order[0])

    near = archive.nearest_rows(row, AVERAGED_POINTS, below=penalty)
    value, error = value_and_error(archive.U[near], archive.y[near])
    outputs = archive.replicated(rows)[np.flatnonzero(rows == row)[0]]
    outputs[0] = goal.signs[0] * value
    return Best(
        row, outputs, error, bool(constraints and constraints.violation(archive.U[[row]], margin_sigmas=0)[0] > 0)
    )
