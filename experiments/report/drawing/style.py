"""Give a report's figures their size and each algorithm its colour, and write their files."""

import math
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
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
    SETTINGS,
    SKY,
    TEAL,
    VERMILION,
    WINE,
    render,
)
from usea.system.disk import write_atomically
from usea_experiments.analysis.stats import ordered

PICTURES = (".png", ".pdf")
COLUMN = 3.3  # inches. Journals' columns are 3.15 to 3.55 wide, so text of 8 pt stays above 7.5.
NARROW_LETTERS = 56  # that fit across it
NARROW_SETTINGS: Any = {"font.size": 8, "axes.titlesize": 8, "figure.labelsize": 8, "savefig.dpi": 200}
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


class Look:
    """This is built from every algorithm of a store, so that no filter changes a colour.

    A `narrow` figure is for one column of a journal. It has no title, since that belongs in its caption.
    """

    def __init__(self, algorithms: Iterable[str], narrow: bool = False) -> None:
        self.narrow = narrow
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

    def styled(self) -> AbstractContextManager[None]:
        return mpl.rc_context(SETTINGS | (NARROW_SETTINGS if self.narrow else {}))

    def figure(self, size: tuple[float, float], narrow_height: float, title: str, note: str = "") -> Figure:
        """Return an empty figure of this size in inches, or of a column's width. Its label is its caption."""
        figure = Figure((COLUMN, narrow_height) if self.narrow else size, layout="constrained")
        figure.set_label(f"{title}. {' '.join(note.split())}".strip())
        if not self.narrow:
            figure.suptitle(title, size=10)
            if note:
                figure.supxlabel(note, fontsize=8)
        return figure

    def grid(self, figure: Figure, rows: int, columns: int, **sharing: Any) -> list[Axes]:
        """Return the figure's panels, row by row. In a narrow figure they stand in one column."""
        shape = (rows * columns, 1) if self.narrow else (rows, columns)
        return list(figure.subplots(*shape, squeeze=False, **sharing).flat)

    def legend(self, figure: Figure, names: Mapping[str, str], **placement: Any) -> None:
        """Add a legend. `names` has each label's name, in the legend's order. A narrow figure grows to hold it."""
        if self.narrow:
            columns = max(1, min(3, NARROW_LETTERS // (4 + max(map(len, names.values()), default=0))))
            placement = {"loc": "outside upper center", "ncols": columns, "columnspacing": 0.8}
            placement |= {"handlelength": 1.6, "handletextpad": 0.4}
            figure.set_figheight(figure.get_figheight() + 0.17 * math.ceil(len(names) / columns))
        figure.legend([Line2D([], [], linewidth=2, **self.line(label)) for label in names], names.values(), **placement)


def picture_paths(stem: Path) -> list[Path]:
    return [stem.with_name(stem.name + suffix) for suffix in PICTURES]


def save(figure: Figure, stem: Path) -> bytes:
    """Write the figure in each format, and return the PNG."""
    pictures = {path: render(figure, path.suffix[1:]) for path in picture_paths(stem)}
    for path, picture in pictures.items():
        write_atomically(path, picture)
    return pictures[stem.with_name(f"{stem.name}.png")]
