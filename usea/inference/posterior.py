"""Find the evaluated point that the models take for the best under noise, and estimate its value."""

import itertools
from collections.abc import Iterator

import numpy as np

from usea.models.constraints import ConstraintModels
from usea.models.kernels.kernel import combine
from usea.models.kernels.terms import Terms
from usea.models.local_model import LocalModel
from usea.shared.types import Array
from usea.task.archive import Archive

NOISE_SHARES = np.logspace(-12, 2, 57)  # the noise's variance over the signal's

AVERAGED_LENGTHS = (1.5, 0.2)  # of the Matérn term, in the kernels over which a value is averaged
AVERAGED_CROSS_TERMS = (0.01, 1)  # weights of their full quadratic
AVERAGED_RESTS = (1e-5, 0.01, 10)  # weights of their Matérn term


def posterior_order(
    archive: Archive, rows: Array, model: LocalModel, constraints: ConstraintModels | None, margin_sigmas: float
) -> Array:
    """Return those of the model's training `rows` that were feasible on average, best first.

    Points that are predicted to keep `margin_sigmas` deviations from every limit go first, by the model's mean.
    Then come the others, by how far they fall short, since a noisy constraint may have been met by luck.
    """
    met = archive.is_admissible(rows)
    if constraints is None:
        return rows[met][np.argsort(model.smoothed[met], kind="stable")]
    met &= archive.goal.feasible(archive.replicated(rows))
    if not met.any():
        return rows[met]
    return rows[met][np.lexsort((model.smoothed[met], constraints.violation(archive.U[rows[met]], margin_sigmas)))]


def value_and_error(U: Array, y: Array) -> tuple[float, float]:
    """Return the noise-free value at the first point, and its standard error.

    A few points do not tell noise from signal, and a model that was tuned to them is far too sure of itself. So this is
    a Bayesian model average (Hoeting et al., 1999) over fixed kernels and shares of noise, on values without a warp.
    """
    level, size = y.mean(), np.abs(y - y.mean()).max()
    if not size:
        return float(level), 0.0
    posteriors = [_by_noise_share(covariance, (y - level) / size) for covariance in _covariances(U)]
    log_likelihoods, means, variances = map(np.concatenate, zip(*posteriors, strict=True))
    log_prior = np.tile(0.5 * np.log(np.minimum(NOISE_SHARES, 1)), len(posteriors))  # uniform in the deviation
    weights = np.exp(log_likelihoods + log_prior - (log_likelihoods + log_prior).max())
    weights /= weights.sum()
    mean = weights @ means
    return float(level + size * mean), float(size * np.sqrt(weights @ (variances + (means - mean) ** 2)))


def _covariances(U: Array) -> Iterator[Array]:
    for length in AVERAGED_LENGTHS:
        terms = Terms(U, np.eye(U.shape[1]), length)
        grams = terms.grams(terms.train).each
        for cross, rest in itertools.product(AVERAGED_CROSS_TERMS, AVERAGED_RESTS):
            yield combine(grams, np.array([1.0, 1.0, cross, cross, rest]))


def _by_noise_share(covariance: Array, y: Array) -> tuple[Array, Array, Array]:
    """Return, for each of `NOISE_SHARES`, the log likelihood and the first point's mean and variance.

    The level and the amplitude are integrated out. One eigendecomposition serves all shares.
    """
    covariance = covariance - covariance.mean(axis=0) - covariance.mean(axis=1)[:, None] + covariance.mean()
    spectrum, vectors = np.linalg.eigh(covariance)
    spectrum = np.maximum(spectrum, 0) / (spectrum.mean() or 1.0)
    count, own, projected = len(y), vectors[0], vectors.T @ y
    noise = NOISE_SHARES[:, None]
    totals = spectrum + noise
    misfits = (projected**2 / totals).sum(axis=1)
    # The level takes one degree of freedom, along which the centred covariance is 0.
    log_likelihoods = -0.5 * (np.log(totals).sum(axis=1) - np.log(NOISE_SHARES) + (count - 1) * np.log(misfits))
    variances = misfits / max(count - 3, 1) * ((spectrum * noise / totals) @ own**2 + NOISE_SHARES / count)
    return log_likelihoods, (spectrum / totals) @ (own * projected), variances
