"""The paper's claims, each held against our runs. A claim whose runs are missing is not tested."""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from usea.problems import suites
from usea_experiments.analysis import stats
from usea_experiments.report.drawing.paper_figures import CELLS, SENSITIVITY, lzg_runs, sensitivity
from usea_experiments.report.paper_tables import LEAST_RUNS, SURROGATES, select

from .fast_bo import FAST, timings
from .markdown import code

Finding = tuple[bool, str]
EAS = ["edals_paper", "samso_platemo", "fcps_paper"]
TRUE_EAS = ["edals", "samso", "fcps"]
VERDICTS = {True: "holds", False: "**does not hold**", None: "not tested"}


class MissingRunsError(Exception):
    pass


def claims(runs: pd.DataFrame) -> Iterator[list[str]]:
    checks: dict[str, Callable[[pd.DataFrame], Finding]] = {
        "EDA is the best operator, then DE, then GA (5.2)": operator_order,
        "USEA-EDA ranks above EDA/LS, SAMSO and FCPS at n = 20 (5.2)": partial(leads, dim=20, rivals=EAS),
        "USEA-EDA ranks above EDA/LS, SAMSO and FCPS at n = 50 (5.2)": partial(leads, dim=50, rivals=EAS),
        "The same at n = 20, with the three as their authors describe them": partial(leads, dim=20, rivals=TRUE_EAS),
        "The same at n = 50, with the three as their authors describe them": partial(leads, dim=50, rivals=TRUE_EAS),
        "USEA-EDA ranks above Skopt and BOT at n = 20 (5.2)": partial(leads, dim=20, rivals=FAST[1:]),
        "USEA-EDA ranks above HEBO, Skopt and BOT at n = 50 (5.2)": partial(leads, dim=50, rivals=FAST),
        "Un-evaluated solutions improve all three operators (5.3)": operators_gain,
        "GA improves as β1 grows (5.3.1)": beta1_grows,
        "best/2 is the best DE variant (5.3.2)": partial(best_setting, figure="figure6", claimed="best/2"),
        "K = 10 is the best number of bins (5.3.3)": partial(best_setting, figure="figure7", claimed="K = 10"),
        "GP and XGB rank above the forest at n = 20 (5.4)": surrogates_gain,
        "USEA beats both variants and EDA/LS on every problem (5.5)": partial(
            beats, winner="usea-eda", losers=["usea_al-eda", "usea_ns-eda", "edals_paper"]
        ),
        "USEA-AL beats USEA-NS (5.5)": partial(beats, winner="usea_al-eda", losers=["usea_ns-eda"]),
        "USEA is over 100 times faster than HEBO and Skopt with a GP (5.6)": faster,
    }
    for claim, check in checks.items():
        try:
            holds, evidence = check(runs)
            yield [claim, VERDICTS[holds], evidence]
        except MissingRunsError as error:
            yield [claim, VERDICTS[None], f"too few runs of {error}"]


def need(runs: pd.DataFrame, labels: list[str], cells: int, least: int = LEAST_RUNS) -> None:
    full = (runs.groupby(["algorithm", *stats.ROW]).size() >= least).groupby("algorithm").sum()
    if missing := [label for label in labels if full.get(label, 0) < cells]:
        raise MissingRunsError(", ".join(map(code, missing[:3])) + (" and others" if len(missing) > 3 else ""))


def mean_ranks(runs: pd.DataFrame, dim: int, labels: list[str], problems: list[str] = suites.PAPER) -> pd.Series:
    need(part := select(runs, dim, problems, labels), labels, len(problems))
    return stats.rank_matrix(stats.cells(part, solved=0)).mean()[labels]


def listed(values: pd.Series, form: str = "{:.2f}") -> str:
    return ", ".join(f"{name} {form.format(value)}" for name, value in values.items())


def operator_order(runs: pd.DataFrame) -> Finding:
    ranks = {dim: mean_ranks(runs, dim, stats.PAPER_COLUMNS[:3]) for dim in (20, 50)}
    evidence = "; ".join(f"n = {dim}: {listed(values)}" for dim, values in ranks.items())
    return all(values.is_monotonic_increasing for values in ranks.values()), f"mean ranks at {evidence}"


def leads(runs: pd.DataFrame, dim: int, rivals: list[str]) -> Finding:
    ranks = mean_ranks(runs, dim, ["usea-eda", *rivals])
    return ranks["usea-eda"] < ranks[rivals].min(), f"mean ranks: {listed(ranks)}"


def gains(runs: pd.DataFrame, figure: str) -> pd.Series:
    """Return equation 17 for each setting of a figure, as a mean over the eight cells, by its label."""
    baseline, _, _, values = SENSITIVITY[figure]
    need(lzg_runs(runs), [baseline, *values], len(CELLS))
    view = sensitivity(runs, figure)
    assert view is not None
    return view.gains.mean(axis=1)


def operators_gain(runs: pd.DataFrame) -> Finding:
    chosen = {
        "GA": ("figure5", "usea-ga"),
        "DE rand/1": ("figure6", "usea-de[variant=rand/1]"),
        "EDA": ("figure7", "usea-eda"),
    }
    values = pd.Series({name: gains(runs, figure)[label] for name, (figure, label) in chosen.items()})
    return values.min() > 0, f"mean improvement: {listed(values, '{:.0f}%')}"


def beta1_grows(runs: pd.DataFrame) -> Finding:
    settings = SENSITIVITY["figure5"][3]
    values = gains(runs, "figure5").groupby(lambda label: f"β1 = {settings[label][0]}:").mean()
    return values.is_monotonic_increasing, f"mean improvement at {listed(values, '{:.0f}%')}"


def best_setting(runs: pd.DataFrame, figure: str, claimed: str) -> Finding:
    _, _, (option,), settings = SENSITIVITY[figure]
    values = gains(runs, figure).rename(lambda label: f"{option} = {settings[label][0]}".removeprefix("variant = "))
    return values.idxmax() == claimed, f"mean improvement with {listed(values.add_suffix(':'), '{:.0f}%')}"


def surrogates_gain(runs: pd.DataFrame) -> Finding:
    ranks = mean_ranks(runs, 20, SURROGATES, stats.PAPER_ROWS).set_axis(["RF", "GP", "XGB"])
    return ranks["RF"] > ranks[1:].max(), f"mean ranks: {listed(ranks)}"


def beats(runs: pd.DataFrame, winner: str, losers: list[str]) -> Finding:
    need(runs := lzg_runs(runs), [winner, *losers], len(CELLS))
    means = runs.pivot_table("best", ["dim", "problem"], "algorithm")
    wins = (means[winner] < means[losers].min(axis=1)).groupby("dim").sum()
    return wins.sum() == len(CELLS), f"a lower mean on {wins[20]} of 4 problems at n = 20, on {wins[50]} at n = 50"


def faster(runs: pd.DataFrame) -> Finding:
    """With scikit-learn's forest, which is what the paper timed. All times come from one run of the benchmark."""
    times = timings().xs(20, level="dim")
    theirs = times["library"][["hebo", "skopt"]]
    as_published, compiled = (theirs / times.loc["usea", forest] for forest in ("library", "ours"))
    evidence = f"with scikit-learn's forest, as the paper had it: {listed(as_published, '{:.0f}×')}"
    return as_published.min() > 100, f"{evidence}. With our forest: {listed(compiled, '{:,.0f}×')}"
