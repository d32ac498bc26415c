"""Split a store's runs into comparisons: the problems of one suite at one dimension and budget."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from usea.problems import suites
from usea.shared.words import counted
from usea_experiments.analysis import stats
from usea_experiments.storage.spec import slug

PAPER_PROBLEMS = suites.PAPER
SUITES = {
    "Shifted LZG and YLL": suites.SHIFTED,
    "BBOB": suites.BBOB,
    "CEC 2011": suites.CEC2011,
    "Constrained": suites.CONSTRAINED,
    "Mixed": suites.MIXED,
    "Noisy": suites.NOISY,
    "LZG and YLL": PAPER_PROBLEMS,
    "YLLF13 on the wide box": [suites.WIDE],
    "Other problems": [],
}
OWN_DIMENSIONS = ("CEC 2011", "Constrained", "Mixed")


@dataclass(frozen=True)
class Settings:
    reference: str | None = None
    holm: bool = False
    centre: str = "mean"


@dataclass(frozen=True, eq=False)
class Comparison:
    title: str
    runs: pd.DataFrame
    settings: Settings

    @property
    def name(self) -> str:
        return slug(self.title.lower().replace(" = ", "").replace(" evaluations", "")).replace("_", "-")

    @cached_property
    def cells(self) -> pd.DataFrame:
        return stats.cells(self.runs, self.settings.reference, self.settings.holm, self.settings.centre)

    @cached_property
    def ranks(self) -> pd.DataFrame:
        return stats.rank_matrix(self.cells, self.settings.centre)

    @cached_property
    def ranked_runs(self) -> pd.DataFrame:
        """The runs of the block that `ranks` covers."""
        rows = pd.MultiIndex.from_frame(self.runs[stats.ROW]).isin(self.ranks.index)
        return self.runs[rows & self.runs["algorithm"].isin(self.ranks.columns)]

    @cached_property
    def friedman(self) -> tuple[float, float] | None:
        """The p-value and the critical difference, if there are two algorithms and two problems to test on."""
        return stats.friedman(self.ranks) if min(self.ranks.shape) > 1 else None

    @property
    def outcome(self) -> str:
        means = self.ranks.mean().sort_values(kind="stable")
        problems = len(self.ranks)
        if len(means) == 1:
            return f"Only {means.index[0]} has run on these problems, so there is nothing to rank."
        leaders = list(means.index[means == means.iloc[0]])
        lead = f"{leaders[0]} has" if len(leaders) == 1 else f"{' and '.join(leaders)} share"
        text = f"{lead} the best mean rank, {means.iloc[0]:.2f}, over {counted(problems, 'problem')}."
        if self.friedman is None:
            return text
        p, difference = self.friedman
        if p >= stats.ALPHA:
            return f"{text} The differences are not significant (Friedman p = {p:.2g})."
        close = [name for name in means.index if name not in leaders and means[name] - means.iloc[0] <= difference]
        rest = f"within the critical difference of {difference:.2f}: {', '.join(close) or 'no other'}"
        return f"{text} Friedman p = {p:.1g}; {rest}."


def split(runs: pd.DataFrame, settings: Settings) -> list[Comparison]:
    suite_of = {name: suite for suite, names in SUITES.items() for name in names}
    suite_of_run = runs["problem"].map(lambda name: suite_of.get(name, "Other problems"))
    comparisons = []
    for suite in SUITES:
        part = runs[suite_of_run == suite]
        keys = ["budget"] if suite in OWN_DIMENSIONS else ["budget", "dim"]
        for (budget, *_), group in part.groupby(keys):
            size = f"n = {group['dim'].iloc[0]}, " if "dim" in keys else ""
            title = f"{suite}, {size}{budget} evaluations"
            comparisons.append(Comparison(title, group, settings))
    return comparisons
