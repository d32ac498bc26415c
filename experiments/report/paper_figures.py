"""Figures 5-9 of the paper, each drawn if the store holds its runs."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from usea.operators import DE, EDA, GA
from usea.operators.variation import VARIANTS
from usea.shared import plotting
from usea.shared.types import Array
from usea.shared.words import counted
from usea_experiments.analysis import published, stats

from . import style
from .figures import convergence
from .style import Palette

BETAS = (0.2, 0.5, 0.8, 1)
ABLATION = ["usea-eda", "usea_al-eda", "usea_ns-eda", "edals"]
RUNTIME = ["usea-eda", "usea-eda-sklearn_rf", published.PAPER_GP, "usea-eda-xgb", "hebo", "skopt", "bot"]
RUNTIME += ["hebo_fast", "skopt_fast", "bot_fast"]
RUNTIME_NOTE = (
    "sklearn_rf is the paper's forest. HEBO and Skopt use a GP at n = 20 and a forest at n = 50.\n"
    "HEBO and BOT are timed with our shortcuts, which give the same points faster than the libraries as they come.\n"
    "The last three are our own versions of those libraries."
)
SPOKES = [(dim, problem) for dim in (20, 50) for problem in stats.PAPER_ROWS]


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


def lzg_runs(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[
        (runs["budget"] == published.BUDGET) & runs["dim"].isin([20, 50]) & runs["problem"].isin(stats.PAPER_ROWS)
    ]


def improvements(runs: pd.DataFrame, baseline: str) -> pd.DataFrame:
    """Equation 17, in percent: a row for each of `SPOKES` and a column for each algorithm."""
    means = lzg_runs(runs).pivot_table("best", ["dim", "problem"], "algorithm").reindex(SPOKES)
    return 100 * (1 - means.div(means[baseline], axis=0))


def paper_figures(runs: pd.DataFrame, palette: Palette) -> Iterator[tuple[str, Figure]]:
    runs = lzg_runs(runs)
    present = set(runs["algorithm"])
    for name, (baseline, panels) in SENSITIVITY.items():
        labels = {label for lines in panels.values() for label in lines.values()}
        if baseline in present and labels & present:
            counts = runs[runs["algorithm"].isin({baseline, *labels})].groupby(published.KEY).size()
            title = f"Improvement over {baseline} (dashed), in percent; runs a point: {run_counts(counts)}"
            yield name, _radar(improvements(runs, baseline), panels, title)
    if present & {"usea_al-eda", "usea_ns-eda"}:
        title = "Ablation: best value so far, mean and standard deviation"
        yield "figure8", convergence(runs[runs["algorithm"].isin(ABLATION)], title, palette, _mean_band, columns=4)
    if len(present & set(RUNTIME)) > 1:
        yield "figure9", _runtime(runs[runs["algorithm"].isin(RUNTIME)], palette)


def run_counts(counts: pd.Series) -> str:
    return str(counts.min()) if counts.min() == counts.max() else f"{counts.min()}-{counts.max()}"


def _mean_band(curves: Array) -> Array:
    return curves.mean(axis=0) + np.outer([-1, 0, 1], curves.std(axis=0, ddof=min(1, len(curves) - 1)))


def _radar(gains: pd.DataFrame, panels: dict[str, dict[str, str]], title: str) -> Figure:
    """Lines are coloured by the parameter's value, so that the panels of one figure can share a legend."""
    side = 2 if len(panels) > 1 else 1
    figure = Figure((5.0 * side + 1.8, 4.5 * side + 0.3), layout="constrained")
    angles = np.linspace(0, 2 * np.pi, len(SPOKES) + 1)
    closed = [*range(len(SPOKES)), 0]
    shown = gains.reindex(columns=[label for lines in panels.values() for label in lines.values()])
    lowest, highest = np.nan_to_num([shown.min().min(), shown.max().max()]).clip(-1000, 100)
    floor, top = np.clip(20 * (lowest // 20), -140, -20), max(20, 20 * np.ceil(highest / 20))
    for place, (heading, lines) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(side, side, place, projection="polar", theta_direction=-1, rlabel_position=-22.5)
        axes.set(theta_offset=np.radians(67.5))  # n = 20 on the right, n = 50 on the left, and the scale between them
        axes.plot(np.linspace(0, 2 * np.pi, 100), np.zeros(100), "k--", linewidth=1)
        for colour, (text, label) in zip([plotting.BLUE, *style.COLOURS], lines.items(), strict=False):
            axes.plot(angles, shown[label].clip(lower=floor).to_numpy()[closed], ".-", color=colour, label=text)
        axes.set_xticks(angles[:-1], [f"{problem}\nn = {dim}" for dim, problem in SPOKES])
        axes.set_ylim(floor, top)
        axes.set_title(heading, weight="bold")
        axes.grid(color="0.88")
        axes.tick_params(axis="x", pad=19)
        axes.tick_params(axis="y", labelsize=7)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center")
    figure.suptitle(title + (f"\nvalues below {floor:.0f} are drawn at the centre" if lowest < floor else ""), size=10)
    return figure


def _runtime(runs: pd.DataFrame, palette: Palette) -> Figure:
    figure = Figure((10, 5), layout="constrained")
    left, right = 0.05, 30 * runs["cpu_seconds"].max() + 1  # with room for the longest bar's label
    for axes, dim in zip(figure.subplots(1, 2, sharex=True, sharey=True), (20, 50), strict=True):
        for place, name in enumerate(RUNTIME):
            seconds = runs.loc[(runs["dim"] == dim) & (runs["algorithm"] == name), "cpu_seconds"]
            if seconds.empty:
                axes.text(left, place, " not run", va="center", color=plotting.GREY)
                continue
            mean = seconds.mean()
            count = len(seconds)
            axes.barh(place, mean, color=palette.colour(name))
            axes.text(mean, place, f" {float(f'{mean:.3g}'):g} s ({counted(count, 'run')})", va="center")
        axes.set(xscale="log", xlim=(left, right), xlabel="CPU seconds a run", title=f"n = {dim}")
        axes.set_yticks(range(len(RUNTIME)), RUNTIME)
        axes.set_ylim(len(RUNTIME) - 0.5, -0.5)
        plotting.decades(axes.xaxis)
    figure.suptitle(f"Measured time of {published.BUDGET} evaluations on lzg")
    figure.supxlabel(RUNTIME_NOTE, fontsize=8)
    return figure
