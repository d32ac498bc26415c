"""`minimize`: the whole optimisation in one call."""

import contextlib
import functools
import numbers
import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

import numpy as np

from usea.shared.checks import check_choice
from usea.space.limits import EQUALITY_TOLERANCE
from usea.task.evaluation import Evaluation
from usea.task.keywords import parse_task
from usea.warm_start.knowledge import load_knowledge, may_hold_a_journal

from . import progress as displays
from .digests import digests_of
from .evaluate import GAPS, Evaluator, Function
from .methods import optimiser_factory
from .run_state import RunState
from .running.retries import FIRST_PAUSE, Retries
from .running.run import Run
from .running.schedule import Schedule
from .running.workers import Workers, open_workers
from .stopping import OUTAGE_AFTER, Ending, StoppingRules

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

    from usea.result.result import Result

SAME_GAPS = 6  # evaluations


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
    constraints: Any = None,
    n_constraints: int = 0,
    n_equalities: int = 0,
    objective: str | Sequence[str] | None = None,
    limits: str | Sequence[str] | None = None,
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
    target: float | None = None,
    max_seconds: float | None = None,
    patience: int | None = None,
    initial: Any = None,
    initial_column: str | Sequence[str] | None = None,
    initial_values: Mapping[str, Any] | None = None,
    fixed: Mapping[str, Any] | None = None,
    related: Any = None,
    journal: str | os.PathLike[str] | None = None,
    name: str | None = None,
    workers: int | Executor = 1,
    in_flight: int | None = None,
    on_error: str = "raise",
    retries: int | None = None,
    retry_on: Any = None,
    retry_pause: float = FIRST_PAUSE,
    outage_after: int = OUTAGE_AFTER,
    retry_failed: bool = False,
    callback: Callable[["OptimizeResult"], Any] | None = None,
    progress: bool = False,
    **options: Any,
) -> "Result":
    """Minimise an expensive function within bounds, with at most `budget` evaluations.

    >>> result = minimize(lambda x: ((x - 1) ** 2).sum(), [(-5, 5)] * 10, budget=200, seed=1)
    >>> result.nfev, result.fun < 0.01
    (200, True)

    Args:
        fun: Called as `fun(x, *args)` with a 1-D array, or a dict if `bounds` is one. It returns a number, or
            with `n_constraints` a pair `(f, g)`. NaN, inf, None or a masked value is a failed evaluation.
            It may also return a dict of named outputs. Those that are not needed go to the journal.
        bounds: A (lower, upper) pair for each variable, or a `scipy.optimize.Bounds`. Equal bounds fix a variable.
            Or a dict from names to pairs, `Real`, `Integer`, `Choice` and `Fidelity` variables.
        budget: Evaluations in all, those already in the journal included and those in `initial` not. With a
            `Fidelity` it is their cost, in units of the true level's.
        seed: Makes a serial run repeatable. A journal remembers its seed.
        method: "usea_plus" (the default), or "usea" as published (the default if one of its parts is given).
        integrality: True for each variable that takes whole numbers only, as in scipy.
        names: The variables' names, for the journal, `initial` and messages. The default is x0, x1, ...
        constraints: Cheap constraints, in any of scipy's forms. No evaluated point breaks one.
        n_constraints: How many constraint values `fun` returns. A point is feasible where each is at most 0.
            One may be a list, such as the stress of every element, which the search follows better than its peak.
        n_equalities: How many of those, the last ones, must instead be 0, within `equality_tolerance`.
        objective: The name of the value in that dict, or a formula such as "lift/drag:max". Several give a front.
        limits: Constraints on the outputs in that dict, such as "stress<=200" or "max(abs(sag))<=3".
        residuals: Fit a model to data. In place of a number `fun` returns a vector, whose sum of squares is the value.
            It may be complex. A few of the last evaluations may measure the slopes that the errors need.
        loss: For a fit with outliers: "soft_l1", "huber" or "cauchy", as in scipy's `least_squares`.
        f_scale: The size of a residual from which on that loss counts it as an outlier.
        absolute_sigma: The residuals are divided by true standard deviations, so the errors need no estimate of those.
        mask: True for each residual that is to be left out, as for a gap in the measurements.
        noisy: The same point can give other values. The result is then the point that a model believes best, and
            the last tenth of the budget, at most 20 evaluations, measures its value.
        n_objectives: Up to 5. In place of a number `fun` then returns that many, and the result is their front.
        reference: For each objective, the worst value that is good enough. The search stays within these.
        maximize: Seek the largest value instead; for several objectives also a list. All values keep their own sign.
        x0: One guess or several, to be evaluated first.
        target: Stop at a feasible value that is as good as this.
        max_seconds: Start no evaluation after this much time.
        patience: Stop once this many steps of the search have together gained less than 0.1%.
        initial: Earlier evaluations: `(X, y)` or `(X, y, G)`, a DataFrame, a CSV or .xlsx file with a column for each
            variable and one for the value, or a list of these. A journal keeps them.
        initial_column: The title of the value's column, where a table leaves that open, or one for each objective.
        initial_values: The values that variables had in earlier data which lack them, as in {"load": 60}.
        fixed: Variables to hold at given values, as in {"load": 70}. Evaluations at other values inform the search,
            but cannot be its result.
        related: Studies of a similar problem, in any form that `initial` takes. Their values may be shifted, scaled or
            misleading. A journal under another name is taken as one of these, even if it is given as `initial`.
        journal: A CSV file that gets each evaluation as it completes. The same call resumes from it. If `fun` or
            its data have changed, the best point is evaluated again to see whether the earlier values still hold.
        name: The problem's name. A journal under another name is refused. The default is made from `args`.
        workers: A number of threads, -1 for one on each usable core, or a `concurrent.futures` executor.
        in_flight: Evaluations at a time, if not as many as the executor has workers.
        on_error: What an exception in `fun` does: "raise" stops the run, "fail" counts it as a failed evaluation.
            The same holds for the death of a process pool's worker.
        retries: Try a failed evaluation again up to this many times, outside the budget. An exception counts too.
        retry_on: Do so only if its message has this text, or its exception is of this class; or a list of those.
            Without `retries`, that means five times.
        retry_pause: The seconds before the first retry. Each further pause is twice as long, up to five minutes.
        outage_after: After this many failures in a row, evaluate the best point again, outside the budget. If that
            fails too, stop, and neither charge nor learn those failures. 0 never checks.
        retry_failed: Evaluate the journal's failed points again, in place of their failures.
        callback: Called after each evaluation with the result so far, whose `last_x`, `last_fun` and `last_note`
            describe that evaluation. Returning True or raising `StopIteration` ends the run.
        progress: Show a progress bar with the best value.
        options: Passed to the method's class, `USEAPlus` or `USEA`.

    Returns:
        A scipy `OptimizeResult` with `x`, `fun`, `success`, `status`, `message`, `nfev`, `nfail`, and for each counted
        evaluation its value (`history`), its point (`history_x`) and the best value so far (`history_best`).
        `status` is 0 if the budget is spent, 1 if every point is evaluated, 2 after the callback stopped the run,
        3 after Ctrl-C, 4 after an outage, 5 at the target, 6 when the time is up and 7 when patience has run out.
        If nothing succeeded, `success` is False and `x` and `fun` are NaN.
        `measured` is False if the result is a point of `initial`, which this study has not evaluated. `cost` is what it
        has spent of the budget, and `trust` says how each related study and cheaper level correlates with it.
        With `n_constraints` it has `feasible`, `constraints` and `history_constraints`; if no point was feasible,
        `success` is False and `x` is the nearest. With `noisy`, `fun_error` is the standard error of `fun`, and
        `fun_interval` its 95% interval.
        A fit has `residuals`, `reduced_chi_square`, the standard errors `x_error`, the 95% intervals `x_interval`, and
        the variables' `correlations`. If those are NaN, `error_message` says why. `undetermined` names the variables
        that the data cannot determine, and `at_bound` those whose errors do not hold since they lie at a bound.
        With several objectives `x`, `fun` and `constraints` have a row for each point of the feasible front, and `knee`
        is the best compromise's row. `hypervolume` is measured up to `reference`, and `history_best` is its course.
        Its methods are `model()`, `alternatives()`, `outlook()`, `plot()` and `to_frame()`.
    """
    from . import results

    for label, function in [("fun", fun), ("callback", callback or fun)]:
        if not callable(function):
            raise TypeError(f"{label} must be callable, got {function!r}")
    check_choice("on_error", on_error, ["raise", "fail"])
    rules = StoppingRules(budget, target, max_seconds, outage_after, patience)
    task = parse_task(locals())
    space, goal = task.space, task.goal
    rules.check(task)
    args = args if isinstance(args, tuple) else (args,)
    name = _default_name(args) if name is None else name
    things = {"fun": fun} | {f"args[{place}]": arg for place, arg in enumerate(args)}
    things |= {} if mask is None else {"mask": mask}
    labels = {"name": name, "inputs": digests_of(things) if journal is not None or may_hold_a_journal(initial) else {}}
    task, known = load_knowledge(task, initial, related, initial_column, initial_values, **labels)
    factory = optimiser_factory(method, options, minimize, rules.expected_results(task))
    once = Function(fun, args, space, goal, errors_fail=on_error == "fail")
    evaluate = Retries.parse(retries, retry_on, retry_pause).around(once)
    with contextlib.ExitStack() as stack:
        pool = stack.enter_context(open_workers(workers, in_flight))
        state = stack.enter_context(RunState(task, factory, seed, known, journal, retry_failed, **labels))
        show = stack.enter_context(displays.bar(state, budget)) if progress else None
        compare_once = functools.cache(lambda: state.compare_inputs(lambda: digests_of(things)))

        def observe(evaluation: Evaluation) -> bool:
            compare_once()
            if show:
                show(evaluation)
            _check_for_gaps(state)
            return callback is not None and _wants_stop(callback, results.for_callback(state, evaluation))

        try:
            return drive(Schedule(state, rules), evaluate, observe, pool, deaths_fail=on_error == "fail")
        finally:
            with contextlib.suppress(OSError):  # a journal that cannot be written has been named already
                state.compare_inputs(lambda: digests_of(things, with_files=False))  # which a person may have edited


def drive(
    schedule: Schedule,
    evaluate: Evaluator,
    observe: Callable[[Evaluation], bool],
    workers: Workers | None,
    deaths_fail: bool = False,
) -> "Result":
    """Run to the end. `minimize` and `usea-minimize` differ only in what they set up for this."""
    from . import results

    run = Run(schedule, evaluate, observe)
    if workers is None:
        run.serially()
    else:
        run.in_parallel(workers, deaths_fail)
    return results.final(schedule.state, schedule.ending or Ending.BUDGET, schedule.outage)


def _check_for_gaps(state: RunState) -> None:
    """Raise `ValueError` if the first evaluations have all failed for the same few residuals."""
    notes = {item.outcome.note for item in state.counted} if len(state.counted) == SAME_GAPS else set()
    if len(notes) == 1 and (note := notes.pop()).startswith(GAPS):
        raise ValueError(
            f"in all {SAME_GAPS} evaluations {note}. If the measurements have gaps there, leave those out with "
            "mask=np.isnan(measured), or mask=measured.mask for a masked array"
        )


def _default_name(args: tuple[Any, ...]) -> str:
    """Name the problem after the numbers and strings in `args`."""
    plain = [str(arg) for arg in args if isinstance(arg, numbers.Number | str)]
    return f"args {' '.join(plain)}" if plain else ""


def _wants_stop(callback: Callable[["OptimizeResult"], Any], result: "Result") -> bool:
    try:
        answer = callback(result)
    except StopIteration:
        return True
    return isinstance(answer, bool | np.bool_) and bool(answer)
