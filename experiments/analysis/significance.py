"""Statistical tests: between two cells, and over a whole table."""

import math

import numpy as np
import pandas as pd

from usea.shared.types import Array

ALPHA = 0.05
SMALL_SAMPLE = 10  # runs, up to which the rank-sum test is exact,
MOST_EXACT = 500  # as long as both samples together have no more than this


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


def holm_correction(p: pd.Series) -> pd.Series:
    ascending = p.dropna().sort_values()
    return (ascending * np.arange(len(ascending), 0, -1)).cummax().clip(upper=1).reindex(p.index)


def friedman(ranks: pd.DataFrame) -> tuple[float, float]:
    """The p-value of Friedman's test with tie correction, and Nemenyi's critical difference of mean ranks."""
    from scipy.stats import chi2, studentized_range

    rows, columns = ranks.shape
    deviations = ranks.to_numpy() - (columns + 1) / 2
    spread = (deviations**2).sum()
    statistic = (columns - 1) * (deviations.sum(axis=0) ** 2).sum() / spread if spread else 0.0
    difference = studentized_range.ppf(1 - ALPHA, columns, np.inf) * np.sqrt(columns * (columns + 1) / (12 * rows))
    return float(chi2.sf(statistic, columns - 1)), float(difference)
