"""One colour for each algorithm, and the files of a report's figure."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from usea.report.plotting import (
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
from usea.system.disk import write_atomically
from usea_experiments.analysis.stats import ordered

PICTURES = (".png", ".pdf")
COLOURS = [VERMILION, BLACK, GREEN, SKY, PINK, ORANGE, WINE, INDIGO, OLIVE, TEAL, PURPLE, GREY]
DASHES = ["-", "--", ":", "-."]
# Two share a colour only if no preset shows them together, and then they differ in their dashes.
KNOWN = {
    "usea_plus": (VERMILION, "-"),
    "usea-eda": (BLUE, "-"),
    "usea-de": (SKY, "--"),
    "usea-ga": (INDIGO, "--"),
    "hebo_fast": (WINE, "-"),
    "skopt_fast": (OLIVE, "-"),
    "bot_fast": (GREY, "--"),
    "edals_paper": (ORANGE, "--"),
    "samso_platemo": (TEAL, "--"),
    "fcps_paper": (PINK, "--"),
    "samso": (GREEN, "-"),
    "cobyqa": (BLACK, "-"),
    "lq_cma": (PURPLE, "-"),
    "dycors": (SKY, "-"),
    "optuna": (GREY, "-"),
    "optuna_gp": (INDIGO, "-"),
    "bads": (OLIVE, "--"),
    "hebo": (WINE, ":"),
    "skopt": (OLIVE, ":"),
    "bot": (GREY, ":"),
    "usea_al-eda": (GREEN, "--"),
    "usea_ns-eda": (PURPLE, "--"),
    "edals": (ORANGE, ":"),
    "fcps": (PINK, "-."),
    "lsade": (ORANGE, "-"),
    "lsade_authors": (INDIGO, "-."),
    "botorch": (SKY, "-."),
    "ax": (BLUE, "-."),
    "autosaea": (PINK, "-"),
    "nomad": (TEAL, "-"),
    "turbo": (WINE, "--"),
    "dfols": (BLUE, "--"),
    "least_squares": (GREEN, ":"),
    "nsga2": (GREEN, "-."),
    "krvea": (ORANGE, "-."),
    "egobox": (WINE, "-."),
    "random": (PINK, ":"),
}


class Palette:
    """Built from every algorithm of a store, so that no filter changes a colour."""

    def __init__(self, algorithms: Iterable[str]) -> None:
        labels = ordered(algorithms)
        self._styles = {label: KNOWN[label] for label in labels if label in KNOWN}
        taken = {colour for colour, _ in self._styles.values()}
        free = [(colour, dash) for dash in DASHES for colour in COLOURS if (colour, dash) not in self._styles.values()]
        free.sort(key=lambda style: (DASHES.index(style[1]), style[0] in taken))
        others = [label for label in labels if label not in KNOWN]
        self._styles |= {label: free[i % len(free)] for i, label in enumerate(others)}

    def colour(self, label: str) -> str:
        return self._styles[label][0]

    def line(self, label: str) -> dict[str, Any]:
        return {"color": self._styles[label][0], "linestyle": self._styles[label][1]}

    def legend(self, figure: Figure, names: Mapping[str, str], **placement: Any) -> None:
        """`names` has each label's name, in the legend's order."""
        figure.legend([Line2D([], [], linewidth=2, **self.line(label)) for label in names], names.values(), **placement)


def picture_paths(stem: Path) -> list[Path]:
    return [stem.with_name(stem.name + suffix) for suffix in PICTURES]


def save(figure: Figure, stem: Path) -> bytes:
    """Write the figure in each format, and return the PNG."""
    pictures = {path: render(figure, path.suffix[1:]) for path in picture_paths(stem)}
    for path, picture in pictures.items():
        write_atomically(path, picture)
    return pictures[stem.with_name(f"{stem.name}.png")]
