"""The convergence plot of `usea-minimize`."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from usea.shared import plotting
from usea.shared.disk import write_atomically
from usea.shared.types import Array


def draw(values: Array, best: Array, path: Path) -> None:
    count = np.arange(1, len(values) + 1)
    failed = ~np.isfinite(values)
    with plotting.styled():
        figure = Figure((7, 4), layout="constrained")
        axes = figure.subplots()
        axes.plot(count[~failed], values[~failed], ".", color=plotting.GREY, markersize=4, label="evaluation")
        axes.step(count, best, where="post", color=plotting.VERMILION, label="best so far")
        if failed.any():
            top = axes.get_xaxis_transform()
            axes.plot(count[failed], np.ones(failed.sum()), "kx", transform=top, clip_on=False, label="failed")
        plotting.value_axis(axes, np.concatenate([values, best]))
        axes.set(xlabel="evaluations", ylabel="value")
        figure.legend(loc="outside upper center", ncols=3)
        write_atomically(path, plotting.render(figure, path.suffix[1:].lower()))
