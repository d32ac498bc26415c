"""`minimize`: the whole optimisation in one call."""

import contextlib
import numbers
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

import numpy as np

from usea.files.initial import load_initial
from usea.files.journal import Journal
from usea.optimisers.base import Optimiser
from usea.optimisers.plus.optimiser import USEAPlus
from usea.optimisers.usea import USEA
from usea.shared.checks import check_choice, check_count, check_flag
from usea.space.box import Space

from .evaluate import evaluate, open_workers
from .run import ENDINGS, Run

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

METHODS: dict[str, Callable[..., Optimiser]] = {"usea_plus": USEAPlus, "usea": USEA}


def minimize(
    fun: Callable[..., Any],
    bounds: Any,
    budget: int = 500,
    seed: int | None = None,
    method: str | None = None,
    *,
    args: Any = (),
    integrality: Any = None,
    names: Sequence[str] | None = None,
    maximize: bool = False,
    initial: Any = None,
    journal: str | os.PathLike[str] | None = None,
    name: str | None = None,
    workers: int | Executor = 1,
    in_flight: int | None = None,
    on_error: str = "raise",
    callback: Callable[["OptimizeResult"], Any] | None = None,
    progress: bool = False,
    **options: Any,
) -> "OptimizeResult":
    """Minimise an expensive function over a box, with at most `budget` evaluations.

    >>> result = minimize(lambda x: ((x - 1) ** 2).sum(), [(-5, 5)] * 10, budget=200, seed=1)
    >>> result.nfev, result.fun < 0.01
    (200, True)

    Args:
        fun: Called as `fun(x, *args)` with a 1-D array. NaN, inf or None is a failed evaluation.
        bounds: A (lower, upper) pair for each variable, or a `scipy.optimize.Bounds`. Equal bounds fix a variable.
        budget: Evaluations in all, those already in the journal included and those in `initial` not.
        seed: Makes a serial run repeatable. A journal remembers its seed.
        method: "usea_plus" (the default), or "usea" as published (the default if `operator` or `surrogate` is given).
        integrality: True for each variable that takes whole numbers only, as in scipy.
        names: The variables' names, for the journal, `initial` and messages. The default is x0, x1, ...
        maximize: Seek the largest value instead. All values keep their own sign.
        initial: Earlier evaluations: `(X, y)`, a DataFrame or a CSV file with a column for each variable and `f`.
        journal: A CSV file that gets each evaluation as it completes. The same call resumes from it.
        name: The problem's name. A journal under another name is refused. The default is made from `args`.
        workers: A number of threads, or a `concurrent.futures` executor.
        in_flight: Evaluations at a time, if not as many as the executor has workers.
        on_error: What an exception in `fun` does: "raise" stops the run, "fail" counts it as a failed evaluation.
        callback: Called after each evaluation with the result so far, whose `last_x`, `last_fun` and `last_note`
            describe that evaluation. Returning True or raising `StopIteration` ends the run.
        progress: Show a progress bar with the best value.
        options: Passed to the method's class, `USEAPlus` or `USEA`.

    Returns:
        A scipy `OptimizeResult` with `x`, `fun`, `success`, `status`, `message`, `nfev`, `nfail`, and for each counted
        evaluation its value (`history`), its point (`history_x`) and the best value so far (`history_best`).
        If nothing succeeded, `success` is False and `x` and `fun` are NaN. Ctrl-C returns the result so far.
    """
    for label, function in [("fun", fun), ("callback", callback or fun)]:
        if not callable(function):
            raise TypeError(f"{label} must be callable, got {function!r}")
    method = method or ("usea" if {"operator", "surrogate"} & options.keys() else "usea_plus")
    check_choice("method", method, METHODS)
    check_choice("on_error", on_error, ["raise", "fail"])
    check_count("budget", budget)
    check_flag("maximize", maximize)
    space = Space.parse(bounds, integrality, names)
    sign = -1.0 if maximize else 1.0
    args = args if isinstance(args, tuple) else (args,)
    errors_fail = on_error == "fail"
    # Built here even if a journal will supply the seed, so that bad options are refused before a file is touched.
    optimiser = METHODS[method](space, seed=seed, **options)
    known = load_initial(initial, space)

    with contextlib.ExitStack() as stack:
        executor, width = stack.enter_context(open_workers(workers, in_flight))
        log = None
        if journal is not None:
            if seed is not None:
                check_count("with a journal, seed", seed, 0)
            log = stack.enter_context(Journal(journal, space, _name(args) if name is None else name, seed))
            optimiser = METHODS[method](space, seed=log.seed, **options)
        show = stack.enter_context(_progress_bar(budget)) if progress else None

        def observe(run: Run) -> bool:
            if show:
                show(run)
            return callback is not None and _wants_stop(callback, run, space)

        run = Run(optimiser, budget, sign, log, observe)
        run.resume(known)
        if show:
            show(run)
        if executor is None:
            run.serially(lambda x: evaluate(fun, x, args, errors_fail))
        else:
            run.in_parallel(lambda x: executor.submit(evaluate, fun, x, args, errors_fail), width)
    start = min((sign * item.f for item in known if np.isfinite(item.f)), default=np.nan)
    return _final_result(run, space, sign, start)


def _name(args: tuple[Any, ...]) -> str:
    """Other numbers or strings in `args` make another problem. Objects may change from run to run, so they do not."""
    plain = [str(arg) for arg in args if isinstance(arg, numbers.Number | str)]
    return f"args {' '.join(plain)}" if plain else ""


def _result(run: Run, space: Space) -> "OptimizeResult":
    from scipy.optimize import OptimizeResult

    x, fun = (run.best.x.copy(), run.best.f) if run.best else (np.full(len(space.names), np.nan), np.nan)
    return OptimizeResult(x=x, fun=fun, nfev=len(run.evaluations), nfail=run.failures)


def _wants_stop(callback: Callable[["OptimizeResult"], Any], run: Run, space: Space) -> bool:
    result = _result(run, space)
    last = run.evaluations[-1]
    result.update(last_x=last.x.copy(), last_fun=last.f, last_note=last.note)
    try:
        answer = callback(result)
    except StopIteration:
        return True
    return isinstance(answer, bool | np.bool_) and bool(answer)


def _final_result(run: Run, space: Space, sign: float, start: float) -> "OptimizeResult":
    result = _result(run, space)
    (status, message) = ENDINGS[run.ending]
    if run.best is None:
        cause = f" The last failure: {run.evaluations[-1].note}" if run.evaluations else ""
        message = f"No evaluation succeeded. {message}{cause}"
    history = np.array([item.f for item in run.evaluations])
    best = sign * np.fmin.accumulate(np.r_[start, np.where(np.isfinite(history), sign * history, np.nan)])[1:]
    points = np.array([item.x for item in run.evaluations]).reshape(-1, len(space.names))
    success = run.best is not None and run.ending != "interrupted"
    result.update(success=success, status=status, message=message)
    result.update(history=history, history_x=points, history_best=best)
    return result


@contextlib.contextmanager
def _progress_bar(budget: int) -> Iterator[Callable[[Run], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns: list[Any] = [BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), "{task.description}"]
    with Progress(*columns, console=Console(stderr=True), speed_estimate_period=1e7, redirect_stdout=False) as bar:
        task = bar.add_task("", total=budget)

        def show(run: Run) -> None:
            text = (f"best {run.best.f:.6g}" if run.best else "") + (
                f" ({run.failures} failed)" if run.failures else ""
            )
            if bar.tasks[0].completed == 0:  # what a journal held was not done just now, so it says nothing of speed
                bar.reset(task, completed=len(run.evaluations))
            bar.update(task, completed=len(run.evaluations), description=text)

        yield show
