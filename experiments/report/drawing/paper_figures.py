"""Figures 5-9 of the paper, each drawn if the store holds its runs."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from usea.operators import DE, EDA, GA
from usea.operators.variation import VARIANTS
from usea.report import plotting
from usea.shared.words import counted
from usea_experiments.analysis import published, stats
from usea_experiments.report.comparisons import Settings, run_counts

from .convergence import convergence
from .style import Palette

BETAS = (0.2, 0.5, 0.8, 1)
ABLATION = ["usea-eda", "usea_al-eda", "usea_ns-eda", "edals_paper"]
ABLATION_NAMES = ["USEA", "USEA-AL (evaluates all)", "USEA-NS (no un-evaluated)", "EDA/LS (inferred reading)"]
# label: its name, and whether it is what the paper timed
RUNTIME = {
    "usea-eda-sklearn_rf": ("USEA, scikit-learn's forest", True),
    "usea-eda": ("USEA, our forest", False),
    published.PAPER_GP: ("USEA, our GP", False),
    "usea-eda-xgb": ("USEA, XGBoost", True),
    "hebo": ("HEBO", True),
    "hebo_fast": ("HEBO, our fast version", False),
    "skopt": ("Skopt", True),
    "skopt_fast": ("Skopt, our fast version", False),
    "bot": ("BOT", True),
    "bot_fast": ("BOT, our fast version", False),
}
RUNTIME_NOTE = (
    "Black: the libraries that the paper timed. Blue: our own code for the same method. HEBO and Skopt use a GP at "
    "n = 20 and a forest at n = 50.\nThe libraries HEBO and BOT ran with our shortcuts, which give the same "
    "points sooner. These runs were not timed side by side, so compare them within a factor of three."
)
STRONGEST = 100  # percent, at which a colour is full
CELLS = [(dim, problem) for dim in (20, 50) for problem in stats.PAPER_ROWS]


def _label(operator: str, defaults: object, **options: object) -> str:
    changed = ",".join(f"{key}={value}" for key, value in options.items() if value != getattr(defaults, key))
    return f"usea-{operator}" + (f"[{changed}]" if changed else "")


# figure: its baseline, and for each panel the label behind each line
SENSITIVITY = {
    "figure5": (
        "usea_ns-ga",
        {f"GA, β1 = {a}": {f"β2 = {b}": _label("ga", GA(), beta1=a, beta2=b) for b in BETAS} for a in BETAS},
    ),
    "figure6": ("usea_ns-de[variant=rand/1]", {"DE": {name: _label("de", DE(), variant=name) for name in VARIANTS}}),
    "figure7": ("usea_ns-eda[bins=15]", {"EDA": {f"K = {k}": _label("eda", EDA(), bins=k) for k in (5, 10, 15, 20)}}),
}
BASELINES = {"figure5": "GA", "figure6": "DE (rand/1)", "figure7": "EDA (K = 15)"}


def lzg_runs(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[
        (runs["budget"] == published.BUDGET) & runs["dim"].isin([20, 50]) & runs["problem"].isin(stats.PAPER_ROWS)
    ]


def improvements(runs: pd.DataFrame, baseline: str) -> pd.DataFrame:
    """Equation 17, in percent: a row for each of `CELLS` and a column for each algorithm."""
    means = lzg_runs(runs).pivot_table("best", ["dim", "problem"], "algorithm").reindex(CELLS)
    return 100 * (1 - means.div(means[baseline], axis=0))


def paper_figures(runs: pd.DataFrame, palette: Palette) -> Iterator[tuple[str, Figure]]:
    runs = lzg_runs(runs.dropna(subset="best"))
    present = set(runs["algorithm"])
    for name, (baseline, panels) in SENSITIVITY.items():
        labels = {label for lines in panels.values() for label in lines.values()}
        if baseline in present and labels & present:
            counts = runs[runs["algorithm"].isin({baseline, *labels})].groupby(published.KEY).size()
            title = f"Improvement over {BASELINES[name]} without un-evaluated solutions, in percent"
            note = f"Blue is better and red is worse. Runs a cell: {run_counts(counts)}."
            yield name, _heat_map(improvements(runs, baseline), panels, title, note)
    if present & {"usea_al-eda", "usea_ns-eda"}:
        settings = Settings(names=dict(zip(ABLATION, ABLATION_NAMES, strict=True)), order=ABLATION)
        yield "figure8", convergence(runs[runs["algorithm"].isin(ABLATION)], "Ablation", settings, palette, columns=4)
    if len(present & set(RUNTIME)) > 1:
        yield "figure9", _runtime(runs[runs["algorithm"].isin(list(RUNTIME))])


def _heat_map(gains: pd.DataFrame, panels: dict[str, dict[str, str]], title: str, note: str) -> Figure:
    """A row for each setting, and a column for each problem and for their mean. The paper draws radar charts."""
    settings = {
        f"{heading.partition(', ')[2]}, {text}".removeprefix(", "): label
        for heading, lines in panels.items()
        for text, label in lines.items()
    }
    values = gains.reindex(columns=list(settings.values())).T
    values["mean"] = values.mean(axis=1, skipna=False)
    shown = values.to_numpy()
    figure = Figure((9, 1.5 + 0.33 * len(shown)), layout="constrained")
    axes = figure.subplots()
    axes.imshow(shown, cmap="RdBu", norm=Normalize(-1.3 * STRONGEST, 1.3 * STRONGEST), aspect="auto")
    for (row, column), value in np.ndenumerate(shown):
        highest = value == values.iloc[:, column].max()
        colour = "white" if abs(value) > 0.8 * STRONGEST else "black"
        text = f"{round(value):+d}" if np.isfinite(value) else "–"
        axes.text(column, row, text, ha="center", va="center", color=colour, weight="bold" if highest else "normal")
    axes.set_xticks(range(len(CELLS) + 1), [*(f"{problem}\nn = {dim}" for dim, problem in CELLS), "mean"])
    axes.set_yticks(range(len(settings)), list(settings))
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    for column in (len(CELLS) // 2, len(CELLS)):
        axes.axvline(column - 0.5, color="white", linewidth=5)
    for row in np.cumsum([len(lines) for lines in panels.values()])[:-1]:
        axes.axhline(row - 0.5, color="white", linewidth=5)
    figure.suptitle(title)
    figure.supxlabel(f"{note} Each column's best is bold.", fontsize=9)
    return figure


def _runtime(runs: pd.DataFrame) -> Figure:
    """Dots, since a bar on a logarithmic axis has no meaningful length."""
    figure = Figure((10, 4.6), layout="constrained")
    means = runs.groupby(["dim", "algorithm"])["cpu_seconds"].mean().clip(lower=1e-3)
    left, right = means.min() / 2, 60 * means.max()  # with room for the last dot's text
    for axes, dim in zip(figure.subplots(1, 2, sharex=True, sharey=True), (20, 50), strict=True):
        for place, (label, (_, as_published)) in enumerate(RUNTIME.items()):
            if (dim, label) not in means:
                axes.text(left, place, " not run", va="center", color=plotting.GREY)
                continue
            count = ((runs["dim"] == dim) & (runs["algorithm"] == label)).sum()
            text = f"{plotting.seconds(means[dim, label])} ({counted(count, 'run')})"
            colour = plotting.BLACK if as_published else plotting.BLUE
            plotting.labelled_dot(axes, means[dim, label], place, text, colour)
        axes.set(xscale="log", xlim=(left, right), xlabel="CPU time of a run, in seconds", title=f"n = {dim}")
        axes.set_yticks(range(len(RUNTIME)), [name for name, _ in RUNTIME.values()])
        axes.set_ylim(len(RUNTIME) - 0.5, -0.5)
        axes.grid(axis="y", color="0.94")
        plotting.decades(axes.xaxis)
    figure.suptitle(f"The time of {published.BUDGET} evaluations on the LZG problems")
    figure.supxlabel(RUNTIME_NOTE, fontsize=8)
    return figure
