"""Ask and tell with a journal, for evaluations that take days or happen elsewhere."""

import dataclasses
import os
import weakref
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from usea.shared.types import Array
from usea.space.limits import EQUALITY_TOLERANCE
from usea.space.points import original, read_points, restored
from usea.task.evaluation import Evaluation, Role
from usea.task.keywords import parse_task
from usea.task.told.columns import ToldColumns
from usea.task.told.values import read_told
from usea.warm_start.knowledge import load_knowledge

from .methods import optimiser_factory
from .run_state import RunState

if TYPE_CHECKING:
    from usea.result.result import Result

_OPEN: "weakref.WeakValueDictionary[Any, Campaign]" = weakref.WeakValueDictionary()  # by their journals


class Campaign:
    """A campaign is an ask/tell optimiser whose whole state is its journal.

    Opened again, it goes on as if it had never closed.

    >>> with Campaign([(0, 1)] * 2, "lab.csv", seed=1) as campaign:
    ...     X = campaign.ask(3)
    >>> with Campaign([(0, 1)] * 2, "lab.csv") as campaign:  # days later
    ...     campaign.tell(campaign.pending[:2], [0.3, 0.7])
    ...     len(campaign.pending), campaign.result().fun
    (1, 0.3)

    While it is closed, values may also be typed into the journal's pending rows. The arguments are those of `minimize`.
    A new campaign on the same journal, in the same process, closes this one and takes over.
    """

    def __init__(
        self,
        bounds: Any,
        journal: str | os.PathLike[str],
        seed: int | None = None,
        method: str | None = None,
        *,
        integrality: Any = None,
        names: Sequence[str] | None = None,
        constraints: Any = None,
        n_constraints: int = 0,
        n_equalities: int = 0,
        equality_tolerance: float = EQUALITY_TOLERANCE,
        residuals: bool = False,
        loss: str = "linear",
        f_scale: float = 1.0,
        absolute_sigma: bool = False,
        mask: Any = None,
        noisy: bool = False,
        n_objectives: int = 1,
        reference: Any = None,
        maximize: bool | Sequence[bool] = False,
        x0: Any = None,
        initial: Any = None,
        initial_column: str | Sequence[str] | None = None,
        initial_values: Mapping[str, Any] | None = None,
        fixed: Mapping[str, Any] | None = None,
        related: Any = None,
        name: str = "",
        retry_failed: bool = False,
        **options: Any,
    ) -> None:
        task = parse_task(locals())
        self._space = task.space
        self._fixed = fixed
        factory = optimiser_factory(method, options, Campaign)
        task, known = load_knowledge(task, initial, related, initial_column, initial_values, name=name)
        path = os.path.realpath(os.path.expanduser(journal)) if isinstance(journal, str | os.PathLike) else None
        if earlier := _OPEN.pop(path, None):  # as when a notebook's cell is run again
            earlier.close()
        self._state = RunState(task, factory, seed, known, journal, retry_failed, name=name)
        _OPEN.update({path: self} if path else {})
        self._columns = ToldColumns(task.goal)
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def close(self) -> None:
        """Let other programs have the journal. Nothing is lost without this: every call has written its part."""
        self._closed = True
        self._state.close()

    @property
    def pending(self) -> Any:
        """Return the points that were asked for and have no value yet, in the form that `ask` gives."""
        return self._for_user(self._state.pending)

    def ask(self, k: int = 1, *, fixed: Mapping[str, Any] | None = None) -> Any:
        """Return `k` new points, as the rows of an array or, for a dict of variables, as a list of dicts.

        `fixed` holds variables for this batch, in place of those that the campaign holds.
        """
        self._check_open()
        self._state.hold(self._fixed if fixed is None else fixed)
        with self._state.all_or_nothing():
            asked = self._state.ask(k)
            self._state.save(asked)
        return self._for_user(asked)

    def tell(self, X: Any, y: Any, constraints: Any = None) -> None:
        """Report values, in any order, for pending points or any others. A point may come back rounded.

        If the journal cannot be written, nothing has changed, so the same call can be made again.
        """
        self._check_open()
        points, items = self._recognise(X)
        self._state.task.judge(points).check_usable()
        outcomes = read_told(self._state.task.goal, *self._columns.arranged(X, y, constraints), len(points))
        self._state.tracker.check(outcomes)
        results = []
        with self._state.all_or_nothing():
            for x, item, outcome in zip(points, items, outcomes, strict=True):
                item = item or self._state.open(x)
                item.x = x
                results.append((item, dataclasses.replace(outcome, note="" if outcome.ok else "told as failed")))
            self._state.finish(results, told=True)

    def cancel(self, X: Any) -> None:
        """Give up pending points."""
        self._check_open()
        with self._state.all_or_nothing():
            self._state.set_aside([item for item in self._recognise(X)[1] if item], Role.CANCELLED)

    def result(self, *, fixed: Mapping[str, Any] | None = None) -> "Result":
        """Return a result like that of `minimize`, without a status or a message.

        It is the best among the evaluations at the values in `fixed`, or else at those that the campaign holds.
        """
        from usea.result.building import with_history

        self._state.hold(self._fixed if fixed is None else fixed)
        return with_history(self._state)

    def _recognise(self, X: Any) -> tuple[Array, list[Evaluation | None]]:
        """Return the points, and the pending evaluation that each belongs to."""
        points, waiting = read_points(self._space, X), self._state.pending
        items: list[Evaluation | None] = []
        for x in points:
            match = original(self._space, x, np.array([item.x for item in waiting]))
            items.append(None if match is None else waiting.pop(match))
            if item := items[-1]:
                x[:] = restored(self._space, x, item.x)
        return points, items

    def _for_user(self, items: Sequence[Evaluation]) -> Any:
        if self._space.by_name:
            return [self._space.to_dict(item.x) for item in items]
        return np.array([item.x for item in items]).reshape(len(items), len(self._space.names))

    def _check_open(self) -> None:
        if self._closed:
            raise ValueError("this Campaign is closed, or a newer one has taken over its journal")
