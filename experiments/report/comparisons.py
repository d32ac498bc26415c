"""Split runs into comparisons: the problems of one suite at one dimension and budget."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from usea.problems import suites
from usea.shared.words import counted, listed
from usea_experiments.analysis import duels, significance, stats
from usea_experiments.storage import configs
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
    suite: str = ""  # the start of its title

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
        table = table.join(self._details(), on=[*stats.ROW, "algorithm"])
        places = pd.DataFrame({"row": table.groupby(stats.ROW, sort=False).ngroup()})
        places["column"] = table["algorithm"].map(self.columns.index)
        return table.loc[places.sort_values(["row", "column"]).index]

    def _details(self) -> pd.DataFrame:
        """Return each cell's version, whether its seeds all gave one run, and the values of the swept options."""
        keys = [*stats.ROW, "algorithm"]
        groups = self.attempts.groupby(keys)
        known = groups[["algorithm_config", "problem_config", "libraries"]].max()
        details = pd.DataFrame(index=known.index)
        details["version"] = list(map(configs.version, known["algorithm_config"], known["libraries"]))
        all_equal = groups["best"].nunique() == 1
        details["same_run"] = [
            equal and stats.same_for_all_seeds(groups.get_group(k)) for k, equal in all_equal.items()
        ]
        if "shipped" in self.attempts:
            details["shipped"] = groups["shipped"].sum().astype(int)
        return details.join(configs.swept_options(known.reset_index()).set_axis(known.index))

    @property
    def reference(self) -> str:
        return str(self.cells["reference"].iloc[0])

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
    def friedman(self) -> float | None:
        """Return the p-value, if there are two algorithms and two problems. A function's sizes count as one problem."""
        ranks = self.ranks.groupby("problem").mean().rank(axis=1)
        return significance.friedman(ranks) if min(ranks.shape) > 1 else None

    @cached_property
    def duels(self) -> pd.DataFrame:
        return duels.duels(self.cells)

    @property
    def outcome(self) -> str:
        means = self.mean_ranks.rename(self.settings.name)
        if means.empty:
            return "Every run crashed, so there is nothing to rank."
        if len(means) == 1:
            return f"Only {means.index[0]} has results on all these problems, so there is nothing to rank."
        leaders = list(means.index[means == means.iloc[0]])
        lead = f"{leaders[0]} has" if len(leaders) == 1 else f"{' and '.join(leaders)} share"
        if len(self.ranks) == 1:
            return f"{lead} the best {self.settings.centre} on {self.ranks.index[0][-1]}."
        text = f"{lead} the best mean rank, {means.iloc[0]:.2f}, over {counted(len(self.ranks), 'problem')}."
        return " ".join([text, *self._findings()])

    def _findings(self) -> Iterator[str]:
        """Say what the tests find for the reference against the others that are ranked."""
        name, rivals = self.settings.name, self.duels[self.duels.index.isin(self.ranks.columns)]
        verbs = {"-": "is ahead of", "+": "is behind", "~": "cannot be told apart from"}
        groups = {mark: list(map(name, rivals.index[rivals["verdict"] == mark])) for mark in verbs}
        if found := [f"{verbs[mark]} {listed(names)}" for mark, names in groups.items() if names]:
            yield f"By signed-rank tests with Holm's correction, {name(self.reference)} {'; it '.join(found)}."
        untested = rivals[(rivals["verdict"] == duels.TOO_FEW) & (rivals["better"] + rivals["worse"] > 0)]
        tallies = [f"{name(rival.Index)} {rival.worse}:{rival.better}" for rival in untested.itertuples()]
        if (rivals["verdict"] == duels.TOO_FEW).any():
            yield duels.TOO_FEW_NOTE
        if tallies:
            yield f"By rank-sum tests on each, the wins and losses of {name(self.reference)} are: {listed(tallies)}."


def split(runs: pd.DataFrame, settings: Settings) -> list[Comparison]:
    """Return a comparison for each suite, dimension and budget. With --after, each planned budget has its own."""
    title_of = {name: title for title, names in SUITES.items() for name in names}
    title_of_run = runs["problem"].map(lambda name: title_of.get(name, "Other problems"))
    planned = "planned" if "planned" in runs else "budget"
    comparisons = []

    def add(suite: str, size: str, part: pd.DataFrame) -> None:
        budgets = run_counts(part["budget"])
        if (part[planned] != part["budget"]).any():
            budgets += f" of {run_counts(part[planned])}"
        comparisons.append(Comparison(f"{suite}, {size}{budgets} evaluations", part, settings, suite))

    for suite, names in {"All problems": []}.items() if settings.together else TITLES.items():
        part = runs if settings.together else runs[title_of_run == suite]
        own_dimensions = bool(set(names) & set(suites.OWN_DIMENSIONS))
        if own_dimensions and len(part) and (part.groupby("problem")[planned].nunique() == 1).all():
            add(suite, "", part)  # each problem may have a budget of its own
            continue
        for _, group in part.groupby([planned] if own_dimensions else [planned, "dim"]):
            add(suite, "" if own_dimensions else f"n = {group['dim'].iloc[0]}, ", group)
    return comparisons


def across_dimensions(comparisons: Sequence[Comparison]) -> Iterator[Comparison]:
    """Join the comparisons of a suite that differ in their dimension, and share a budget or a budget a variable."""
    series: dict[tuple[str, str], list[Comparison]] = {}
    for one in comparisons:
        sizes = one.attempts[["dim", "planned" if "planned" in one.attempts else "budget"]].drop_duplicates()
        if len(sizes) == 1 and ", n = " in one.title:
            dim, budget = sizes.iloc[0]
            for spent in (one.title.rpartition(", ")[2], f"{budget / dim:g}n evaluations"):
                series.setdefault((one.suite, spent), []).append(one)
    for (suite, spent), members in series.items():
        runs = pd.concat([one.attempts for one in members])
        if runs.groupby("problem")["dim"].nunique().max() > 1:
            yield Comparison(f"{suite}, n = {run_counts(runs['dim'])}, {spent}", runs, members[0].settings, suite)


def run_counts(counts: pd.Series) -> str:
    """Write the range of some counts, as in "30" or "5-30"."""
    return f"{counts.min():.0f}" if counts.min() == counts.max() else f"{counts.min():.0f}-{counts.max():.0f}"
