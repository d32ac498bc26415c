"""Track the best of a run's evaluations. The call, the command and the page about a journal all ask here."""

import dataclasses
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from usea.shared.types import Array
from usea.space.box import Space
from usea.task.admissibility import Admissibility
from usea.task.archive import Archive
from usea.task.evaluation import Evaluation, Role
from usea.task.goal import Goal
from usea.task.outcome import Outcome

from .best import Best, find_best

if TYPE_CHECKING:
    from .fit import Fit

TRUST = "trust in "  # the title of a journal's column, before the name of a related study or a cheaper level
LEAST_TRUST = 0.7  # the correlation below which such a source is set aside


class Recommendation(NamedTuple):
    evaluation: Evaluation
    best: Best  # its outputs, which under noise are estimates


class BestTracker:
    def __init__(self, space: Space, goal: Goal, noisy: bool) -> None:
        self.space = dataclasses.replace(space, related=0) if space.related else space  # they inform no answer
        self._noisy = noisy
        self.archive = Archive(self.space.dim, goal)
        self.evaluations: list[Evaluation] = []  # one for each of its rows
        self._recommendation: Recommendation | None = None  # until more are added

    def check(self, outcomes: Sequence[Outcome]) -> None:
        """Raise `ValueError` if these outcomes cannot be compared with those before."""
        self.archive.check(outcomes)

    def add(self, items: Sequence[Evaluation]) -> None:
        """Add evaluations, in the order of their results."""
        self.check([item.outcome for item in items])
        for item in (item for item in items if item.admissibility != Admissibility.UNUSABLE):
            self.archive.add(self.space.to_unit(item.x), item.outcome, item.is_admissible and self.space.holds(item.x))
            self.evaluations.append(item)
            self._recommendation = None

    def best(self) -> Recommendation | None:
        if self._recommendation is None and (best := find_best(self.archive, self._noisy, len(self.repeats()))):
            self._recommendation = Recommendation(self.evaluations[best.row], best)
        return self._recommendation

    def winners(self) -> list[Evaluation]:
        """Return the best evaluation, or those of the front."""
        recommendation = self.best()
        return [self.evaluations[row] for row in recommendation.best.rows] if recommendation else []

    def fit(self) -> "Fit | None":
        """Estimate the parameters' errors at the best point, if that has residuals."""
        from .fit import fit_at

        recommendation = self.best()
        return recommendation and fit_at(self.space, self.archive, recommendation.best.row)

    def repeats(self) -> list[Evaluation]:
        """Return the repeats of one point with which a noisy run so far ends, the last one first."""
        found: list[Evaluation] = []
        for item in reversed(self.evaluations if self._noisy else []):
            if item.role != Role.REPEAT or (found and (item.x != found[0].x).any()):
                break
            found.append(item)
        return found


def outputs_of(items: Sequence[Evaluation], goal: Goal) -> Array:
    """Return a row of outputs for each evaluation. What a failed one did not give is NaN."""
    return np.array([goal.outputs(item.outcome) for item in items]).reshape(len(items), goal.n_outputs)


def trust_in(items: Sequence[Evaluation]) -> dict[str, float]:
    """Return the latest correlation that these evaluations record for each related study and cheaper level."""
    cells = {title: text for item in items for title, text in item.outcome.extras.items() if title.startswith(TRUST)}
    numbers = {title: text.replace(",", ".") for title, text in cells.items()}
    return {
        title.removeprefix(TRUST): float(text) for title, text in numbers.items() if re.fullmatch(r"-?\d(\.\d+)?", text)
    }
