"""One look for every figure, and one colour for each algorithm."""

import io
import re
import warnings
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from usea._types import Array

from ..published import PAPER_GP
from ..stats import ordered
from ..store import write_atomically

# The colour-blind-safe sets of Okabe and Ito (without yellow) and of Paul Tol ("muted").
BLUE, ORANGE, GREEN, VERMILION, PINK, SKY, BLACK = "#0072B2 #E69F00 #009E73 #D55E00 #CC79A7 #56B4E9 #000000".split()  # noqa: SIM905
WINE, INDIGO, OLIVE, TEAL, PURPLE, GREY = "#882255 #332288 #999933 #44AA99 #AA4499 #888888".split()  # noqa: SIM905
COLOURS = [VERMILION, GREEN, ORANGE, PINK, SKY, BLACK, WINE, INDIGO, OLIVE, TEAL, PURPLE, GREY]
DASHES = ["-", "--", ":", "-."]
# Two share a colour only if no preset shows them together, and then they differ in their dashes.
KNOWN = {
    "usea-eda": (BLUE, "-"),
    "usea_plus": (VERMILION, "-"),
    "samso": (GREEN, "-"),
    "cobyqa": (ORANGE, "-"),
    "lq_cma": (PINK, "-"),
    "dycors": (SKY, "-"),
    "optuna": (BLACK, "-"),
    "usea-de": (SKY, "--"),
    "usea-ga": (INDIGO, "-"),
    "edals": (ORANGE, "--"),
    "fcps": (PINK, "--"),
    "hebo": (WINE, "-"),
    "skopt": (OLIVE, "-"),
    "bot": (BLACK, "--"),
    "usea_al-eda": (TEAL, "--"),
    "usea_ns-eda": (PURPLE, "-"),
    "usea-eda-sklearn_rf": (SKY, ":"),
    PAPER_GP: (GREEN, "--"),
    "usea-eda-xgb": (ORANGE, ":"),
    "random": (GREY, "-"),
}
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


class Palette:
    """Built from every algorithm of a store, so that no filter changes a colour."""

    def __init__(self, algorithms: Iterable[str]) -> None:
        names = ordered(algorithms)
        self._styles = {name: KNOWN[name] for name in names if name in KNOWN}
        taken = {colour for colour, _ in self._styles.values()}
        free = [(colour, dash) for dash in DASHES for colour in COLOURS if (colour, dash) not in self._styles.values()]
        free.sort(key=lambda style: (DASHES.index(style[1]), style[0] in taken))
        self._styles |= {name: free[i % len(free)] for i, name in enumerate(n for n in names if n not in KNOWN)}

    def colour(self, name: str) -> str:
        return self._styles[name][0]

    def line(self, name: str) -> dict[str, Any]:
        return {"color": self._styles[name][0], "linestyle": self._styles[name][1]}

    def legend(self, figure: Figure, names: Sequence[str], **placement: Any) -> None:
        figure.legend([Line2D([], [], linewidth=2, **self.line(name)) for name in names], names, **placement)


def styled() -> AbstractContextManager[None]:
    return mpl.rc_context(SETTINGS)


def value_axis(axes: Axes, values: Array) -> None:
    """A logarithmic scale for positive values that span decades. Zeros then lie below the frame."""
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


def render(figure: Figure, kind: str) -> bytes:
    """Without a date, so that the same runs give the same file."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=kind, metadata={"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind))
    return buffer.getvalue()


def save(figure: Figure, stem: Path) -> bytes:
    """Write the figure as PNG and PDF, and return the PNG."""
    png = render(figure, "png")
    write_atomically(stem.with_name(f"{stem.name}.png"), png)
    write_atomically(stem.with_name(f"{stem.name}.pdf"), render(figure, "pdf"))
    return png
