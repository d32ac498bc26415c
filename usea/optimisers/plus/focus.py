"""Where the local model of USEA+ is centred, and which points it learns from, on a function without noise.

Ripples, steps and kinks look like noise to the model. The lowest value is then partly luck, and a search that stayed
with it would polish the nearest dent. So the search follows the model's smooth trend, for as long as there is one.
"""

from collections.abc import Collection

import numpy as np

from usea.optimisers.archive import Archive

from .model import MixtureModel

FINAL_STEPS = 40  # of a known budget, which go to the lowest point whatever the trend
MOST_NOISE = 0.5  # its deviation over that of the values. Beyond, there is no trend, and the model zooms in:
ZOOM_POINTS = 60  # to this many points around the lowest,
ZOOM_POINTS_A_VARIABLE = 3  # or this many for each variable. With fewer than that, any function may look like noise.


class Focus:
    def __init__(self, without: Collection[str]) -> None:
        self._may_zoom = "zoom" not in without
        self._may_leave_lowest = "trend" not in without
        self.zoomed = False
        self.on_trend = False
        self._lowest: int | None = None  # the rows that the last fit saw as the lowest,
        self._believed = 0  # and took for the best

    def fit(self, model: MixtureModel, archive: Archive, training_size: int, left: int | None, penalty: float) -> None:
        """A point that has just become the lowest is always the centre, since no model has judged it yet."""
        enough = ZOOM_POINTS_A_VARIABLE * archive.U.shape[1]
        judged = self._lowest is not None and len(archive.succeeded) > enough
        self.zoomed = self._may_zoom and judged and model.noise > MOST_NOISE
        self.on_trend = not self.zoomed and (left is None or left >= FINAL_STEPS)

        rows = archive.best_rows(training_size)
        centre = lowest = int(rows[0])
        if self.zoomed:
            rows = archive.nearest_rows(lowest, max(ZOOM_POINTS, enough))
        elif self.on_trend and self._may_leave_lowest and lowest == self._lowest:
            centre = self._believed
        rows = np.append(centre, rows[(rows != centre) & (archive.y[rows] < penalty)])
        model.fit_unsorted(archive.U[rows], archive.y[rows])
        self._lowest = lowest
        self._believed = int(rows[model.smoothed.argmin()])
