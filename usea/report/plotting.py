"""One look for every figure: colours, fonts and axes. Importing this loads matplotlib."""

import io
import re
import warnings
from contextlib import AbstractContextManager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from usea.shared.types import Array

# The colour-blind-safe sets of Okabe and Ito (without yellow) and of Paul Tol ("muted").
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
VERMILION = "#D55E00"
PINK = "#CC79A7"
SKY = "#56B4E9"
BLACK = "#000000"
WINE = "#882255"
INDIGO = "#332288"
OLIVE = "#999933"
TEAL = "#44AA99"
PURPLE = "#AA4499"
GREY = "#888888"
SETTINGS: Any = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "legend.frameon": False,
    "text.parse_math": False,  # a name may hold a dollar sign
    "pdf.fonttype": 42,
    "savefig.dpi": 110,
}


def styled() -> AbstractContextManager[None]:
    return mpl.rc_context(SETTINGS)


def value_axis(axes: Axes, values: Array) -> None:
    """Choose a logarithmic scale for positive values that span decades. Zeros then lie below the frame."""
    finite = values[np.isfinite(values)]
    positive = finite[finite > 0]
    if len(positive) and finite.min() >= 0 and positive.max() / 8 > positive.min():
        axes.set_yscale("log")
        axes.set_ylim(positive.min() / 1.5, positive.max() * 1.5)
        decades(axes.yaxis)
        if positive.max() / 100 < positive.min():
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
    elif len(finite) and (margin := 0.05 * finite.max() - 0.05 * finite.min()) > 1e-9 * np.abs(finite).max():
        axes.set_ylim(finite.min() - margin, finite.max() + margin)


def decades(axis: Any) -> None:
    axis.set_major_locator(LogLocator(numticks=6))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _short(value)))
    axis.set_minor_locator(NullLocator())


def _short(value: float) -> str:
    return f"{value:g}" if 0.01 <= value <= 1000 else re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.0e}")


def seconds(value: float) -> str:
    return f"{rounded(value)} s"


def rounded(value: float) -> str:
    """Write a number with two significant digits, as in 0.012 or 1,200."""
    return f"{float(f'{value:.2g}'):,g}"


def labelled_dot(axes: Axes, x: float, y: float, text: str, colour: str) -> None:
    axes.plot(x, y, "o", color=colour)
    axes.annotate(text, (x, y), xytext=(6, 0), textcoords="offset points", va="center", in_layout=False)


def render(figure: Figure, kind: str) -> bytes:
    """Render a figure without a date, so that the same runs give the same file."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=kind, metadata={"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind))
    return buffer.getvalue()


def progress(values: Array, best: Array, feasible: Array, size: tuple[float, float] = (7, 4)) -> Figure:
    """Draw one run: each evaluation's value, and the best so far."""
    count = np.arange(1, len(values) + 1)
    failed = ~np.isfinite(values)
    infeasible = ~failed & ~feasible
    figure = Figure(size, layout="constrained")
    axes = figure.subplots()
    axes.plot(count[feasible], values[feasible], ".", color=GREY, markersize=4, label="evaluation")
    if infeasible.any():
        axes.plot(count[infeasible], values[infeasible], "o", color=SKY, mfc="none", markersize=3.5, label="infeasible")
    axes.step(count, best, where="post", color=VERMILION, label="best so far")
    if failed.any():
        top = axes.get_xaxis_transform()
        axes.plot(count[failed], np.ones(failed.sum()), "kx", transform=top, clip_on=False, label="failed")
    value_axis(axes, np.concatenate([values, best]))
    axes.set(xlabel="evaluations", ylabel="value")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    figure.legend(loc="outside upper center", ncols=4, columnspacing=1, handletextpad=0.3)
    return figure
