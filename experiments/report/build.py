"""Write the report folder."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from usea.system.disk import write_atomically
from usea_experiments.analysis import stats
from usea_experiments.analysis.implementations import display_names
from usea_experiments.storage import summaries
from usea_experiments.storage.csv_text import to_csv
from usea_experiments.storage.store import Store

from . import latex
from .comparisons import Comparison, Settings, across_dimensions, split
from .drawing import style
from .drawing.figures import comparison_figures, figures_across_dimensions
from .drawing.logged import log_figures, logged_names
from .drawing.paper_figures import paper_figures
from .fixed_target import FixedTarget
from .grids import Grid, to_markdown
from .overviews import ranks_table, time_table
from .ownership import Ownership
from .page import Pictures, render_page
from .paper_tables import PaperTable, paper_tables
from .selection import gather, rankable
from .sensitivity import Sensitivity
from .tables import comparison_grids


@dataclass(frozen=True)
class Contents:
    """This says what a report holds besides its tables and its page."""

    paper: bool = True  # the paper's tables and figures
    figures: bool = True
    plots: Sequence[str] = ()  # the names of logged values to draw
    targets: Sequence[float] | None = None  # of the fixed-target view. If empty, each problem has its usual ones.
    by: Sequence[str] = ()  # the options of the sensitivity view
    illustrations: bool = False  # the paper's figures that need no runs


@dataclass(frozen=True)
class _Writer:
    """This writes a report's files, and lists each as the report's own."""

    own: Ownership
    look: style.Look

    def tables(self, stem: Path, cells: Sequence[pd.DataFrame], grids: Sequence[Grid]) -> list[Grid]:
        forms = {".csv": to_csv(pd.concat(cells)), ".md": to_markdown(grids), ".tex": latex.to_document(grids)}
        texts = {stem.with_suffix(suffix): text for suffix, text in forms.items()}
        for grid in grids:
            texts |= {stem.parent / "latex" / f"{name}.tex": text for name, text in latex.to_fragments(grid).items()}
        self.own.add(*texts)
        for path, text in texts.items():
            write_atomically(path, text.encode())
        return list(grids)

    def overview(self, name: str, tables: Iterable[tuple[pd.DataFrame, Grid] | None]) -> list[Grid]:
        """Write one kind of table for all the comparisons that have it."""
        if not (present := list(filter(None, tables))):
            return []
        return self.tables(self.own.folder / name, *zip(*present, strict=True))

    def figure(self, figure: Figure, stem: Path) -> bytes:
        """Return the PNG. A narrow figure has no title, so it comes with a float that has its caption."""
        self.own.add(*style.picture_paths(stem))
        if self.look.narrow:
            self.own.add(path := stem.with_name(f"{stem.name}.tex"))
            write_atomically(path, latex.to_figure(stem.name, str(figure.get_label())).encode())
        return style.save(figure, stem)

    def paper(self, runs: pd.DataFrame, folder: Path, contents: Contents) -> list[PaperTable]:
        tables = list(paper_tables(runs))
        for table in tables:
            self.tables(folder / table.name, [table.cells], table.grids)
        figures = paper_figures(runs, self.look) if contents.figures else iter([])
        if contents.figures and contents.illustrations:
            from .drawing.illustrations import illustrations  # which loads scikit-learn

            figures = itertools.chain(figures, illustrations(self.look))
        for name, figure in figures:
            self.figure(figure, folder / name)
        return tables


def build_paper(runs: pd.DataFrame, folder: Path, look: style.Look, figures: bool) -> list[PaperTable]:
    """Write the paper's tables and figures, and nothing else."""
    with Ownership(folder) as own, look.styled():
        own.remove(lambda path: figures or not _is_figure(path))
        return _Writer(own, look).paper(runs, folder, Contents(figures=figures, illustrations=True))


def build_report(
    runs: pd.DataFrame, folder: Path, settings: Settings, look: style.Look, contents: Contents
) -> tuple[list[Comparison], list[PaperTable]]:
    def renewed(path: Path) -> bool:
        is_illustration = path.stem in ("figure1", "figure10") and not contents.illustrations
        is_kept = path.is_relative_to(folder / "paper") and (is_illustration or not contents.paper)
        return not is_kept and (contents.figures or not _is_figure(path))

    with Ownership(folder) as own, look.styled():
        own.remove(renewed)
        return _write_report(runs, _Writer(own, look), settings, contents)


def _is_figure(path: Path) -> bool:
    return path.suffix in style.PICTURES or path.parent.name == "figures" or path.stem.startswith("figure")


def _write_report(
    runs: pd.DataFrame, write: _Writer, settings: Settings, contents: Contents
) -> tuple[list[Comparison], list[PaperTable]]:
    folder, look = write.own.folder, write.look
    logged = []
    for name, comparison in itertools.product(contents.plots, split(runs, settings) if contents.plots else []):
        for kind, figure in log_figures(comparison, name, look):
            picture = write.figure(figure, folder / "figures" / f"{comparison.name}-{kind}")
            logged.append((f"{name}: {comparison.title}", picture))

    runs, unranked = rankable(runs)
    comparisons = split(runs, settings)
    across = list(across_dimensions(comparisons))
    grids = [grid for comparison in comparisons for grid in comparison_grids(comparison)]
    write.tables(folder / "table", [one.cells for one in comparisons] or [stats.cells(runs)], grids)
    grids += write.overview("ranks", map(ranks_table, comparisons + across))
    grids += write.overview("time", map(time_table, comparisons + across))
    targets = [] if contents.targets is None else [FixedTarget(one, contents.targets) for one in comparisons]
    targets = [view for view in targets if len(view.cells)]
    grids += write.overview("targets", ((view.cells, view.grid()) for view in targets))
    views = [view for one in comparisons + across if contents.by and (view := Sensitivity.by(one, contents.by))]
    grids += write.overview("sensitivity", ((view.table, view.grid()) for view in views))
    papers = write.paper(runs, folder / "paper", contents) if contents.paper else []

    pictures: Pictures = {}
    if contents.figures:
        drawings = [(one, comparison_figures(one, look)) for one in comparisons]
        drawings += [(one, figures_across_dimensions(one, look)) for one in across]
        drawings += [(view.comparison, view.figures(look)) for view in targets]
        drawings += [(view.comparison, iter([("sensitivity", view.figure(look))])) for view in views]
        for comparison, figures in drawings:
            for kind, figure in figures:
                picture = write.figure(figure, folder / "figures" / f"{comparison.name}-{kind}")
                pictures.setdefault(comparison.name, {})[kind] = picture
    grids = [grid for table in papers for grid in table.grids] + grids
    page = render_page(comparisons, across, pictures, grids, look, logged, unranked)
    write_atomically(folder / "index.html", page.encode())
    return comparisons, papers


def build_for_experiment(store: Store, with_illustrations: bool) -> list[PaperTable]:
    runs = gather([(store, summaries.load_runs(store))])
    settings = Settings(names=display_names(runs["algorithm"].unique(), store.display_names()))
    contents = Contents(plots=logged_names(runs), illustrations=with_illustrations)
    return build_report(runs, store.root / "report", settings, style.Look(runs["algorithm"]), contents)[1]
