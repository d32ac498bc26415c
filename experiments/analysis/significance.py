"""Statistical tests: between two cells, and over a whole table."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from usea.shared.types import Array

ALPHA = 0.05
SMALL_SAMPLE = 10  # runs, up to which the rank-sum test is exact,
MOST_EXACT = 500  # as long as both samples together have no more than this
LARGE_TABLE = (30, 4)  # problems and algorithms, from which on Friedman's statistic is near enough to chi-squared
SHUFFLES = 9999


def rank_sum_test(sample: Array, reference: Array) -> tuple[float, float]:
    """The two-sided p-value, and the effect size A12.

    It is exact for small samples. Otherwise it is the paper's: normal, with tie and continuity correction.
    A12 (Vargha and Delaney, 2000) is the chance that a run of `sample` beats one of `reference`, a tie counting half.
    """
    from scipy.stats import mannwhitneyu

    pooled = np.concatenate([sample, reference])
    if (pooled == pooled[0]).all():
        return 1.0, 0.5
    test = mannwhitneyu(reference, sample, method="asymptotic", use_continuity=True)
    p = float(test.pvalue)
    smaller, larger = sorted([sample, reference], key=len)
    if len(smaller) <= SMALL_SAMPLE and len(pooled) <= MOST_EXACT:
        p = _exact_p(smaller, larger)
    return p, float(test.statistic) / (len(sample) * len(reference))


def welch_test(sample: Mapping[str, float], reference: Mapping[str, float]) -> float:
    """Return the two-sided p-value of Welch's t-test, which is all that printed means and deviations allow.

    Each side has its `runs`, `mean` and `std`, and may have the `rounding` of a printed mean, which is taken off their
    difference. Without a finite deviation on both sides there is no test, and the result is NaN.
    """
    from scipy.stats import ttest_ind_from_stats

    deviations = [side.get("std", math.nan) for side in (sample, reference)]
    if min(sample["runs"], reference["runs"]) < 2 or not np.isfinite(deviations).all():
        return math.nan
    gap = max(abs(sample["mean"] - reference["mean"]) - sample.get("rounding", 0) - reference.get("rounding", 0), 0)
    if not (scale := max(deviations)):
        return float(not gap)
    first, second = (deviation / scale for deviation in deviations)
    return float(ttest_ind_from_stats(gap / scale, first, sample["runs"], 0, second, reference["runs"], False).pvalue)


def least_p(runs: int, other_runs: int) -> float:
    """The p-value when every run of one sample beats every run of the other."""
    return 2 / math.comb(runs + other_runs, runs)


def _exact_p(smaller: Array, larger: Array) -> float:
    """Count the ways to draw `smaller` from all the runs, by rank sum. scipy's exact test does not allow for ties."""
    from scipy.stats import rankdata

    ranks = (2 * rankdata(np.concatenate([smaller, larger]))).astype(int)  # doubled, since ties give halves
    size = len(smaller)
    ways = np.zeros((size + 1, size * ranks.max() + 1))  # to draw this many runs with this sum
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] = ways[1:, rank:] + ways[:-1, :-rank]
    found = ranks[:size].sum()
    tail = min(ways[size, : found + 1].sum(), ways[size, found:].sum())
    return float(min(1.0, 2 * tail / ways[size].sum()))


def signed_rank_test(differences: Array) -> float:
    """The two-sided p-value of Wilcoxon's test, on one difference a problem (Demšar, 2006). Zeros are left out."""
    from scipy.stats import wilcoxon

    differences = np.round(differences, 12)  # so that rounding breaks no ties
    return float(wilcoxon(differences[differences != 0]).pvalue) if differences.any() else 1.0


def holm_correction(p: pd.Series) -> pd.Series:
    ascending = p.dropna().sort_values()
    return (ascending * np.arange(len(ascending), 0, -1)).cummax().clip(upper=1).reindex(p.index)


def friedman(ranks: pd.DataFrame) -> float:
    """Return the p-value of Friedman's test, on a row of ranks for each problem."""
    return _friedman_p(ranks.to_numpy(float) - (ranks.shape[1] + 1) / 2)


def _friedman_p(deviations: Array) -> float:
    """From each rank's deviation from the middle one. The usual chi-squared approximation needs a large table."""
    from scipy.stats import binomtest, chi2, permutation_test

    rows, columns = deviations.shape
    spread = (deviations**2).sum()
    if not spread:
        return 1.0
    if columns == 2:  # it is the sign test
        return float(binomtest((deviations[:, 0] < 0).sum(), np.count_nonzero(deviations[:, 0])).pvalue)

    def statistic(*samples: Array, axis: int) -> Array:
        """With the correction for ties."""
        return (columns - 1) * sum(sample.sum(axis=axis) ** 2 for sample in samples) / spread

    if rows >= LARGE_TABLE[0] and columns >= LARGE_TABLE[1]:
        return float(chi2.sf(statistic(*deviations.T, axis=0), columns - 1))
    # This goes through all the orders of every row if there are no more of them than shuffles, and is then exact.
    test = permutation_test(
        [*deviations.T], statistic, permutation_type="samples", alternative="greater", n_resamples=SHUFFLES, rng=0
    )
    return float(test.pvalue)
