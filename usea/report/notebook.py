"""A result's figures, in a form that a notebook shows."""

from matplotlib.figure import Figure

from usea.answers.one_run import OneRun

from . import figures, plotting
from .fit import fit_figures
from .front import front_figures
from .markup import picture


class Figures(list[Figure]):
    """This is a list of figures, each with a label. As a cell's last value it shows them all."""

    def _repr_html_(self) -> str:
        with plotting.styled():
            return "".join(picture(figure, str(figure.get_label())) for figure in self)


def figures_of(run: OneRun) -> Figures:
    if not run.usable:
        raise ValueError("no evaluation has succeeded, so there is nothing to plot")
    with plotting.styled():
        if run.setup.goal.has_front:
            labelled = front_figures(run)
        else:
            labelled = [("Values by evaluation", figures.convergence(run))]
            labelled += (
                fit_figures(run) if run.setup.goal.is_fit else figures.slices(run) if run.can_be_modelled else []
            )
    for label, figure in labelled:
        figure.set_label(label)
    return Figures(figure for _, figure in labelled)
