"""Find missing libraries, bad options and problems that an algorithm cannot take, before any run starts."""

import contextlib
import inspect
import warnings
from collections.abc import Sequence
from typing import NoReturn

from usea.shared.errors import UserError
from usea_experiments.planning.explaining import explained
from usea_experiments.planning.library_calls import is_library_call, run_values
from usea_experiments.planning.problems import make_problem
from usea_experiments.planning.solvers import MAPPING_HINT, make_solver
from usea_experiments.planning.sources import OURS, PROGRAM, Snapshot
from usea_experiments.planning.targets import described, filled, resolve
from usea_experiments.storage.spec import Component, RunSpec

from . import sandbox


class _Reached(BaseException):
    """An algorithm got as far as its first evaluation."""


class _Stop:
    """This is a `fun` that ends the algorithm at its first use."""

    def __call__(self, *_: object, **__: object) -> NoReturn:
        raise _Reached

    log = oracle = cheap = __call__


def check_algorithms(plan: Sequence[RunSpec], snapshot: Snapshot) -> None:
    """Start each algorithm, and stop it at its first evaluation.

    A library's code starts in a worker, since it may swallow the signal to stop. A user's own `solve` is only imported
    and held against its signature, because its code may do anything.
    """
    problems = {spec.problem.id: spec for spec in plan}
    made = {key: make_problem(spec.problem.settings, spec.dim, spec.seed) for key, spec in problems.items()}
    kinds = {key: (*problem.demands, *problem.offers) for key, problem in made.items()}
    tried_in_worker = set()
    for spec in {(spec.algorithm.id, kinds[spec.problem.id]): spec for spec in plan}.values():
        algorithm, problem = spec.algorithm, made[spec.problem.id]
        settings = algorithm.settings
        with explained(_subject(algorithm)):
            target = resolve(settings.get("_target_"))
            if not is_library_call(settings):
                settings = filled(settings, run_values(problem.bounds, spec.budget, spec.seed))
                make_solver(settings)
        with explained(f"algorithm {algorithm.label} on {spec.problem.label}"):
            solve = make_solver(settings, problem.demands, problem.offers)
        is_ours = settings["_target_"].partition(".")[0] in OURS
        if is_library_call(settings) or not (is_ours or algorithm.code):
            if algorithm.file not in tried_in_worker:  # a sweep over its options tries one, since each takes a second
                tried_in_worker.add(algorithm.file)
                _try_in_worker(spec, target, snapshot)
        elif is_ours and settings["_target_"] != PROGRAM:
            with (
                explained(_subject(algorithm)),
                contextlib.suppress(_Reached),
                warnings.catch_warnings(action="ignore"),
            ):
                solve(_Stop(), problem.bounds, spec.budget, spec.seed)


def _try_in_worker(spec: RunSpec, target: object, snapshot: Snapshot) -> None:
    is_mapped = is_library_call(spec.algorithm.settings)
    cause = "" if is_mapped else _other_arguments(target)
    if not cause and (failure := sandbox.try_start(spec, snapshot)):
        cause = " ".join(failure.cause.split()).removeprefix("TypeError: ").removeprefix("ValueError: ")
    if cause:
        signature = "" if "cannot call" in cause else f". Its target is {described(target)}"
        raise UserError(f"{_subject(spec.algorithm)}: {cause}{signature}{'' if is_mapped else MAPPING_HINT}")


def _other_arguments(target: object) -> str:
    """Say why a library's function is not a `solve`, although four arguments may fit it. Return '' if it may be one."""
    if not inspect.isfunction(target):
        return ""
    parameters = list(inspect.signature(target).parameters.values())
    for parameter, meant in zip(parameters[2:], ["budget", "seed"], strict=False):
        if parameter.default is not parameter.empty and parameter.name != meant:
            return f"its argument `{parameter.name}` would get the {meant}"
    return ""


def _subject(algorithm: Component) -> str:
    return f"algorithm {algorithm.label}" + (f" ({algorithm.file})" if algorithm.file else "")
