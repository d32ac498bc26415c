"""The search for the lowest minimum along one axis: Brent-STEP (Baudiš and Pošík, 2015), in our own version."""

import numpy as np

from usea.shared.types import Array

TINY = 1e-100

DEPTH_DECADES = (-1.7, 0.3)  # of the gain that STEP aims for, in typical heights
LEAST_GAIN = 0.02  # that Brent's step must promise, as a share of a typical height on the log scale
UNIMODAL_POINTS = 8  # on a line with one dip, after which Brent's step need promise nothing
END_FACTOR = 1.3  # on the root of the outermost point's height, for that of the line's end


class Line:
    """A line holds positions from 0 to 1, and their values up to a constant. A failure's value is infinite."""

    def __init__(self) -> None:
        self._values: dict[float, float] = {}

    def stand_at(self, position: float) -> None:
        """Note that another move has shifted the best point to this position.

        It counts as the lowest, and replaces the old lowest one if no known position lies between them.
        """
        if position in self._values:
            return
        lowest = min(self._values, key=self._values.__getitem__, default=position)
        value = self._values.get(lowest, 0.0)
        if not any(min(lowest, position) < other < max(lowest, position) for other in self._values):
            self._values.pop(lowest, None)
        self._values[position] = value

    def add(self, start: float, position: float, rise: float) -> None:
        self.stand_at(start)
        self._values[position] = self._values[start] + rise

    def next_positions(self, start: float, rng: np.random.Generator) -> Array:
        """Return positions to evaluate, the most promising first."""
        self.stand_at(start)
        x, y = np.array(sorted(self._values.items())).T
        y = 0.5 * np.minimum(y, y[np.isfinite(y)].max()) - 0.5 * y.min()  # halved, to stay finite
        y /= y.max() or 1.0
        typical = np.sort(y)[min(max(1, len(y) // 3), len(y) - 1)] + TINY
        depth = typical * 10 ** rng.uniform(*DEPTH_DECADES)
        if len(y) >= UNIMODAL_POINTS and _has_one_dip(y):  # nothing to explore: any gain will do
            vertices = _vertices(x, y, 0.0)
        else:  # on logarithms, or steep walls would say where the minimum is
            vertices = _vertices(x, np.log1p(y / typical), -LEAST_GAIN * np.log(2))
        return np.hstack([vertices, _easiest(x, y + depth, END_FACTOR)])


def _has_one_dip(y: Array) -> bool:
    lowest, rises = y.argmin(), np.diff(y)
    return bool((rises[:lowest] <= 0).all() and (rises[lowest:] >= 0).all())


def _vertices(x: Array, y: Array, below: float) -> Array:
    """Take Brent's step: return the minima, if `below` that, of the parabolas through each dip's three points."""
    slopes = np.diff(y) / np.diff(x)
    dips = np.flatnonzero((slopes[:-1] < 0) & (slopes[1:] > 0))
    curvatures = (slopes[dips + 1] - slopes[dips]) / (x[dips + 2] - x[dips])
    vertices = 0.5 * (x[dips] + x[dips + 1] - slopes[dips] / curvatures)
    values = y[dips + 1] - curvatures * (vertices - x[dips + 1]) ** 2
    order = np.argsort(values, kind="stable")
    return vertices[order][values[order] < below]


def _easiest(x: Array, heights: Array, end_factor: float) -> Array:
    """Return each interval's vertex of a parabola that goes down to 0, as in STEP (Swarzberg et al., 1994).

    The interval whose parabola is the least curved goes first. The ends of the line are taken to lie somewhat higher
    than their neighbours, so that they need no evaluation.
    """
    roots = np.sqrt(heights)
    roots = np.hstack([end_factor * roots[0], roots, end_factor * roots[-1]])
    x = np.hstack([0, x, 1])
    widths, sums = np.diff(x), roots[:-1] + roots[1:]
    return (x[:-1] + widths * roots[:-1] / sums)[np.argsort(-widths / sums, kind="stable")]
