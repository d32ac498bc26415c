"""A claim is tested over many seeds, and is rejected if its p-value is below `FALSE_ALARM`."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from scipy.stats import binom, mannwhitneyu

from usea.shared.types import Array

FALSE_ALARM = 0.001  # the highest chance that a true claim is rejected
Trial = Callable[[int], bool]  # of a seed
Sample = Callable[[range], Sequence[float]]  # of some seeds


class Claim(NamedTuple):
    name: str
    seeds: int
    test: Callable[[range], tuple[float, str]]  # gives the p-value on some seeds, and says what it found


CLAIMS: list[Claim] = []


def add_claim(name: str, trial: Trial, rate: float, seeds: int = 30) -> None:
    """Claim that a trial succeeds on at least this share of all seeds. The test is the one-sided binomial."""

    def test(chosen: range) -> tuple[float, str]:
        successes = sum(map(trial, chosen))
        return binom.cdf(successes, seeds, rate), f"{successes} of {seeds}, for a rate of {rate:g}"

    CLAIMS.append(Claim(name, seeds, test))


def add_likeness(name: str, first: Sample, second: Sample, seeds: int = 30) -> None:
    """Claim that two samples have one distribution. The test is the two-sided rank-sum."""

    def test(chosen: range) -> tuple[float, str]:
        a, b = first(chosen), second(chosen)
        found = mannwhitneyu(a, b)
        return found.pvalue, f"the first is larger in {found.statistic / len(a) / len(b):.0%} of pairs"

    CLAIMS.append(Claim(name, seeds, test))


def claim(rate: float, seeds: int = 30) -> Callable[[Trial], Trial]:
    """Make a claim of a trial, under the function's name."""

    def add(trial: Trial) -> Trial:
        add_claim(trial.__name__.replace("_", " "), trial, rate, seeds)
        return trial

    return add


def sphere(x: Array) -> float:
    return float(((x - 1) ** 2).sum())
