"""The convergence plot of `usea-minimize`."""

from pathlib import Path

from usea.shared import plotting
from usea.shared.disk import write_atomically
from usea.shared.types import Array


def draw(values: Array, best: Array, path: Path, feasible: Array) -> None:
    with plotting.styled():
        write_atomically(path, plotting.render(plotting.progress(values, best, feasible), path.suffix[1:].lower()))
