"""Split runs into comparisons: the problems of one suite at one dimension and budget."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from usea.problems import suites
from usea.shared.words import counted
from usea_experiments.analysis import significance, stats
from usea_experiments.storage.spec import slug

# The title of each kind of comparison, and the configs of its problems.
TITLES = {
    "Applied, for testing": ["applied_test"],
    "Applied, for tuning": ["applied_train"],
    "Unseen": ["unseen"],
    "Shifted LZG and YLL": ["lzg_shifted", "yll_shifted"],
    "Rotated LZG": ["lzg_rotated"],
    "BBOB": ["bbob"],
    "CEC 2005": ["cec2005"],
    "CEC 2017": ["cec2017"],
    "CEC 2011": ["cec2011"],
    "Small": ["small"],
    "Real": ["real"],
    "Screens": ["screens"],
    "With a related study": ["related"],
    "With a misleading study": ["misleading"],
    "With a cheap level": ["fidelities"],
    "Constrained": ["constrained"],
    "Mixed": ["mixed"],
    "Noisy": ["noisy"],
    "Calibration": ["calibration"],
    "Conditional": ["conditional"],
    "Fronts": ["fronts"],
    "Fronts with a stated reference": ["fronts_stated"],
    "LZG and YLL": ["lzg", "yll"],
    "YLLF13 on the wide box": ["yllf13_wide"],
    "Other problems": [],
}
SUITES = {title: [name for key in keys for name in suites.BY_CONFIG[key]] for title, keys in TITLES.items()}


@dataclass(frozen=True)
class Settings:
    reference: str | None = None
    holm: bool = False
    centre: str = "mean"
    solved: float = stats.SOLVED
    order: Sequence[str] = ()  # the columns that come first
    names: Mapping[str, str] = field(default_factory=dict)  # what to show for each label
    together: bool = False  # whether the problems of all suites share a table

    def name(self, label: str) -> str:
        return self.names.get(label, label)


@dataclass(frozen=True, eq=False)
class Comparison:
    title: str
    attempts: pd.DataFrame  # its runs, with those that crashed
    settings: Settings

    @property
    def name(self) -> str:
        return slug(self.title.lower().replace(" = ", "").replace(" evaluations", "")).replace("_", "-")

    @cached_property
    def runs(self) -> pd.DataFrame:
        return self.attempts.dropna(subset="best")

    @cached_property
    def fronts(self) -> pd.DataFrame:
        """Its runs of several objectives."""
        return self.runs[self.runs["front"].notna()]

    @cached_property
    def columns(self) -> list[str]:
        return stats.ordered(self.attempts["algorithm"], self.settings.order)

    @cached_property
    def cells(self) -> pd.DataFrame:
        settings = self.settings
        reference = settings.reference or self.columns[0]
        table = stats.cells(self.attempts, reference, settings.holm, settings.centre, settings.solved)
        table["name"] = table["algorithm"].map(settings.name)
        if "shipped" in self.attempts:
            shipped = self.attempts.groupby([*stats.ROW, "algorithm"])["shipped"].sum().astype(int)
            table = table.join(shipped, on=[*stats.ROW, "algorithm"])
        places = pd.DataFrame({"row": table.groupby(stats.ROW, sort=False).ngroup()})
        places["column"] = table["algorithm"].map(self.columns.index)
        return table.loc[places.sort_values(["row", "column"]).index]

    @cached_property
    def ranks(self) -> pd.DataFrame:
        ranks = stats.rank_matrix(self.cells)
        return ranks[[label for label in self.columns if label in ranks]]

    @cached_property
    def mean_ranks(self) -> pd.Series:
        """Best first."""
        return self.ranks.mean().sort_values(kind="stable")

    @cached_property
    def ranked_runs(self) -> pd.DataFrame:
        return self._in_block(self.runs)

    @cached_property
    def curves(self) -> pd.DataFrame:
        """The ranked runs of those algorithms whose whole course is known, and not only their final values."""
        runs = self.ranked_runs
        return runs[stats.has_curve(runs).groupby(runs["algorithm"]).transform("all")]

    @cached_property
    def ranked_cells(self) -> pd.DataFrame:
        return self._in_block(self.cells)

    def _in_block(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The runs or cells of the block that `ranks` covers."""
        rows = pd.MultiIndex.from_frame(frame[stats.ROW]).isin(self.ranks.index)
        return frame[rows & frame["algorithm"].isin(self.ranks.columns)]

    @cached_property
    def friedman(self) -> tuple[float, float] | None:
        """The p-value and the critical difference, if there are two algorithms and two problems to test on."""
        return significance.friedman(self.ranks) if min(self.ranks.shape) > 1 else None

    @property
    def outcome(self) -> str:
        means = self.mean_ranks.rename(self.settings.name)
        if means.empty:
            return "Every run crashed, so there is nothing to rank."
        if len(means) == 1:
            return f"Only {means.index[0]} has results on all these problems, so there is nothing to rank."
        leaders = list(means.index[means == means.iloc[0]])
        lead = f"{leaders[0]} has" if len(leaders) == 1 else f"{' and '.join(leaders)} share"
        if self.friedman is None:
            return f"{lead} the best {self.settings.centre} on {self.ranks.index[0][-1]}."
        text = f"{lead} the best mean rank, {means.iloc[0]:.2f}, over {counted(len(self.ranks), 'problem')}."
        p, difference = self.friedman
        if p >= significance.ALPHA:
            return f"{text} The differences are not significant (Friedman p = {p:.2g})."
        close = [name for name in means.index if name not in leaders and means[name] - means.iloc[0] <= difference]
        if close:
            return f"{text} The lead over {', '.join(close)} is not significant."
        return f"{text} The lead over every other is significant."


def split(runs: pd.DataFrame, settings: Settings) -> list[Comparison]:
    title_of = {name: title for title, names in SUITES.items() for name in names}
    title_of_run = runs["problem"].map(lambda name: title_of.get(name, "Other problems"))
    comparisons = []
    for title, configs in {"All problems": []}.items() if settings.together else TITLES.items():
        part = runs if settings.together else runs[title_of_run == title]
        own_dimensions = bool(set(configs) & set(suites.OWN_DIMENSIONS))
        budgets = part.groupby("problem")["budget"].nunique()
        if own_dimensions and part["budget"].nunique() > 1 and (budgets == 1).all():  # each has a budget of its own
            comparisons.append(Comparison(f"{title}, {run_counts(part['budget'])} evaluations", part, settings))
            continue
        for (budget, *_), group in part.groupby(["budget"] if own_dimensions else ["budget", "dim"]):
            size = "" if own_dimensions else f"n = {group['dim'].iloc[0]}, "
            comparisons.append(Comparison(f"{title}, {size}{budget} evaluations", group, settings))
    return comparisons


def run_counts(counts: pd.Series) -> str:
    """As in "30" or "5-30"."""
    return f"{counts.min():.0f}" if counts.min() == counts.max() else f"{counts.min():.0f}-{counts.max():.0f}"
