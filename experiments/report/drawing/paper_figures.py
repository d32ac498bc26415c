"""Figures 5-9 of the paper, each drawn if the store holds its runs."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from usea.operators import DE, EDA, GA
from usea.operators.variation import VARIANTS
from usea.report import plotting
from usea.shared.words import counted
from usea_experiments.analysis import published, stats
from usea_experiments.report.comparisons import Comparison, Settings
from usea_experiments.report.sensitivity import Sensitivity

from .convergence import convergence
from .style import Look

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
CELLS = [(dim, problem) for dim in (20, 50) for problem in stats.PAPER_ROWS]


def _label(operator: str, defaults: object, **options: object) -> str:
    changed = ",".join(f"{key}={value}" for key, value in options.items() if value != getattr(defaults, key))
    return f"usea-{operator}" + (f"[{changed}]" if changed else "")


# For each figure: its baseline's label and name, the options that it varies, and their values under each label.
SENSITIVITY = {
    "figure5": (
        "usea_ns-ga",
        "GA",
        ["β1", "β2"],
        {_label("ga", GA(), beta1=a, beta2=b): [str(a), str(b)] for a in BETAS for b in BETAS},
    ),
    "figure6": (
        "usea_ns-de[variant=rand/1]",
        "DE (rand/1)",
        ["variant"],
        {_label("de", DE(), variant=name): [name] for name in VARIANTS},
    ),
    "figure7": (
        "usea_ns-eda[bins=15]",
        "EDA (K = 15)",
        ["K"],
        {_label("eda", EDA(), bins=k): [str(k)] for k in (5, 10, 15, 20)},
    ),
}


def lzg_runs(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[
        (runs["budget"] == published.BUDGET) & runs["dim"].isin([20, 50]) & runs["problem"].isin(stats.PAPER_ROWS)
    ]


def sensitivity(runs: pd.DataFrame, figure: str) -> Sensitivity | None:
    """Return what one of Figures 5-7 shows, as `--by` would. The paper draws it as radar charts."""
    baseline, name, options, values = SENSITIVITY[figure]
    runs = lzg_runs(runs[runs["algorithm"].isin([baseline, *values])])
    if baseline not in set(runs["algorithm"]) or runs["algorithm"].nunique() < 2:
        return None
    settings = Settings(baseline, names={baseline: f"{name} without un-evaluated solutions"})
    return Sensitivity(Comparison("LZG", runs, settings), options, values)


def paper_figures(runs: pd.DataFrame, look: Look) -> Iterator[tuple[str, Figure]]:
    runs = lzg_runs(runs.dropna(subset="best"))
    present = set(runs["algorithm"])
    for name in SENSITIVITY:
        if view := sensitivity(runs, name):
            yield name, view.figure(look)
    if present & {"usea_al-eda", "usea_ns-eda"}:
        settings = Settings(names=dict(zip(ABLATION, ABLATION_NAMES, strict=True)), order=ABLATION)
        ablation = runs[runs["algorithm"].isin(ABLATION)]
        yield "figure8", convergence(ablation, "Ablation", settings, look, None if look.narrow else 4)
    if len(present & set(RUNTIME)) > 1:
        yield "figure9", _runtime(runs[runs["algorithm"].isin(list(RUNTIME))], look)


def _runtime(runs: pd.DataFrame, look: Look) -> Figure:
    """Dots, since a bar on a logarithmic axis has no meaningful length."""
    figure = look.figure((10, 4.6), 5, f"The time of {published.BUDGET} evaluations on the LZG problems", RUNTIME_NOTE)
    means = runs.groupby(["dim", "algorithm"])["cpu_seconds"].mean().clip(lower=1e-3)
    left, right = means.min() / 2, (1000 if look.narrow else 60) * means.max()  # with room for the last dot's text
    for axes, dim in zip(look.grid(figure, 1, 2, sharex=True, sharey=True), (20, 50), strict=True):
        for place, (label, (_, as_published)) in enumerate(RUNTIME.items()):
            if (dim, label) not in means:
                axes.text(left, place, " not run", va="center", color=plotting.GREY)
                continue
            count = ((runs["dim"] == dim) & (runs["algorithm"] == label)).sum()
            text = plotting.seconds(means[dim, label]) + ("" if look.narrow else f" ({counted(count, 'run')})")
            colour = plotting.BLACK if as_published else plotting.BLUE
            plotting.labelled_dot(axes, means[dim, label], place, text, colour)
        axes.set(xscale="log", xlim=(left, right), xlabel="CPU seconds a run", title=f"n = {dim}")
        axes.set_yticks(range(len(RUNTIME)), [name for name, _ in RUNTIME.values()])
        axes.set_ylim(len(RUNTIME) - 0.5, -0.5)
        axes.grid(axis="y", color="0.94")
        plotting.decades(axes.xaxis)
    return figure
