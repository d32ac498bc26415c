"""One colour for each algorithm, and the files of a report's figure."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from usea.shared.disk import write_atomically
from usea.shared.plotting import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    INDIGO,
    OLIVE,
    ORANGE,
    PINK,
    PURPLE,
    SKY,
    TEAL,
    VERMILION,
    WINE,
    render,
)
from usea_experiments.analysis.published import PAPER_GP
from usea_experiments.analysis.stats import ordered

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
    "hebo_fast": (VERMILION, "--"),
    "skopt_fast": (TEAL, "-"),
    "bot_fast": (GREY, "--"),
    "samso_platemo": (PURPLE, "--"),
    "optuna_gp": (INDIGO, "--"),
    "bads": (OLIVE, "--"),
    "usea_al-eda": (TEAL, "--"),
    "usea_ns-eda": (PURPLE, "-"),
    "usea-eda-sklearn_rf": (SKY, ":"),
    PAPER_GP: (GREEN, "--"),
    "usea-eda-xgb": (ORANGE, ":"),
    "random": (GREY, "-"),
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


def save(figure: Figure, stem: Path) -> bytes:
    """Write the figure as PNG and PDF, and return the PNG."""
    png = render(figure, "png")
    write_atomically(stem.with_name(f"{stem.name}.png"), png)
    write_atomically(stem.with_name(f"{stem.name}.pdf"), render(figure, "pdf"))
    return png
