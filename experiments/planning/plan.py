"""From jobs to one checked, de-duplicated list of runs."""

import itertools
import re
import warnings
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import yaml

from usea.shared.checks import InputWarning, check_count, unknown
from usea.shared.errors import UserError
from usea.shared.words import listed
from usea_experiments.storage.own_problems import shown_label
from usea_experiments.storage.spec import Component, RunSpec, member_of

from . import limits, overrides
from .config import Composer, Job
from .explaining import explained
from .labels import algorithm_label, algorithm_name, problem_label
from .overrides import Sweep
from .problems import make_problem
from .sources import PROGRAM, Snapshot, program_digest
from .targets import target_names

OPTUNA = "usea_baselines.optuna.solve"


class _Cell(NamedTuple):
    """The runs of one algorithm on one problem, with `dim` and `budget` as the settings give them."""

    algorithm: Component
    problem: Component
    dim: int
    budget: int | str
    seeds: Sequence[int]


def make_plan(
    composer: Composer, sweeps: Sequence[Sweep], snapshot: Snapshot, required: Collection[str] = ()
) -> list[RunSpec]:
    """Return the runs seed by seed, so that an interrupted sweep has covered every cell and its pace predicts the rest.

    An override applies to the jobs that have its key. Each of the `required` keys must apply to some job.
    """
    if sum(map(overrides.count_jobs, sweeps)) > limits.MAX_JOBS:
        raise UserError(f"the sweep has more than {limits.MAX_JOBS:,} combinations of values, the limit; split it")
    cells: list[list[_Cell]] = []  # of each sweep
    total = 0
    reached: set[str] = set()
    missed: dict[str, list[str]] = {}
    for sweep in sweeps:
        cells.append([])
        for index, values in enumerate(overrides.jobs(sweep)):
            job = composer.compose(values)
            reached |= values.keys() - job.missed.keys()
            for key, others in job.missed.items():
                missed.setdefault(key, []).extend(others)
            dim, budget, seeds = _sizes(job.settings)
            algorithm = _algorithm(job, composer, snapshot)
            problems = list(_problems(job, snapshot))
            total += len(problems) * len(seeds)
            if total + (overrides.count_jobs(sweep) - index - 1) * len(seeds) > limits.MAX_RUNS:
                raise UserError(f"the plan has more than {limits.MAX_RUNS:,} runs, the limit; split it")
            cells[-1] += [_Cell(algorithm, problem, dim, budget, seeds) for problem in problems]
    check_reach(required, reached, missed)
    own_dims: dict[tuple[str, int], int] = {}
    specs = {}
    for algorithm, problem, asked, budget, seeds in itertools.chain(*cells):
        with explained(f"problem {problem.label}"):
            if (problem.id, asked) not in own_dims:
                own_dims[problem.id, asked] = make_problem(problem.settings, asked, max(seeds)).dim
            dim = own_dims[problem.id, asked]
            evaluations = _evaluations(budget, dim)
        for seed in seeds:
            specs[algorithm.id, problem.id, dim, evaluations, seed] = RunSpec(
                algorithm, problem, dim, evaluations, seed
            )
    for sweep, own in zip(sweeps, cells, strict=True):
        if "dim" in sweep:
            _check_dims({(cell.problem.label, cell.dim): own_dims[cell.problem.id, cell.dim] for cell in own})
    _check_labels(list(itertools.chain(*cells)))
    return sorted(specs.values(), key=lambda spec: spec.seed)


def _check_dims(sizes: dict[tuple[str, int], int]) -> None:
    """Refuse a `dim` that no problem of a sweep can have, and name those that keep their own beside others.

    `sizes` has the size of each problem for each `dim` that was asked for.
    """
    asked = {dim for _, dim in sizes}
    for dim in sorted(asked - set(sizes.values())):
        own = [f"{label} has {size}" for (label, wanted), size in sizes.items() if wanted == dim]
        hint = " The suite cec2017 has that function at other sizes." * own[0].startswith("CEC17")
        raise UserError(f"dim={dim} is impossible, since {listed(own)} variables. Leave dim out.{hint}")
    if others := {label: size for (label, _), size in sizes.items() if size not in asked}:
        names = listed([f"{label} at {size}" for label, size in others.items()])
        warnings.warn(f"these problems have a size of their own, and run at that: {names}", InputWarning, stacklevel=1)


def _check_labels(cells: Sequence[_Cell]) -> None:
    """Refuse two different problems under one label, whose runs a table would pool."""
    first: dict[tuple[str, int, int | str], Component] = {}
    for _, problem, dim, budget, _ in cells:
        other = first.setdefault((shown_label(problem.label, problem.id), dim, budget), problem)
        if other.id != problem.id:
            targets = f"{other.settings['_target_']} and {problem.settings['_target_']}"
            raise UserError(f"two different problems are called {problem.label}, from {targets}; rename one")


def check_reach(required: Collection[str], reached: set[str], missed: dict[str, list[str]]) -> None:
    """Refuse a key that no job has. `missed` has the keys that the jobs have in the place of each."""
    for key, others in missed.items():
        if key in required and key not in reached:
            group = key.partition(".")[0]
            cause = f"{key} would have no effect, since no algorithm of this sweep takes the sweep's {group}"
            raise UserError(unknown("key", key, dict.fromkeys(others)) if others else cause)


def _sizes(settings: dict[str, Any]) -> tuple[int, int | str, Sequence[int]]:
    dim, budget, seeds, first = (settings[key] for key in ("dim", "budget", "seeds", "first_seed"))
    with explained():
        check_count("dim", dim, 2, limits.MAX_DIM)
        _evaluations(budget, dim)
        if isinstance(seeds, list) and seeds:
            for seed in seeds:
                check_count("each of seeds", seed, 0, limits.MAX_SEED)
            return dim, budget, seeds
        check_count("seeds (a count, or a list such as [3,7])", seeds, 1, limits.MAX_RUNS)
        check_count("first_seed", first, 0, limits.MAX_SEED - seeds)
    return dim, budget, range(first, first + seeds)


def _evaluations(budget: Any, dim: int) -> int:
    """Return the budget at this size. "11n" is 11 evaluations for each variable."""
    if isinstance(budget, str):
        if not (each := re.fullmatch(r"([0-9]{1,9}) ?\*? ?n", budget)):
            raise ValueError(f"budget must be a whole number, or a multiple of the size such as 11n; got {budget!r}")
        budget = int(each[1]) * dim
    check_count("budget", budget, 1, limits.MAX_BUDGET)
    if dim > limits.MAX_DIM or dim * budget > limits.MAX_TRACE_NUMBERS:
        raise ValueError(
            f"dim={dim} with budget={budget} is past the limits: dim {limits.MAX_DIM:,}, "
            f"dim × budget {limits.MAX_TRACE_NUMBERS:,}"
        )
    return budget


def _problems(job: Job, snapshot: Snapshot) -> Iterator[Component]:
    """A suite is a problem config whose `name` is a list."""
    settings = job.settings["problem"]
    names = settings["name"] if isinstance(settings.get("name"), list) else [settings.get("name")]
    for member in [member_of(settings, name) for name in names] if "name" in settings else [settings]:
        yield Component(problem_label(job, member), member, snapshot.take(list(target_names(member))))


def _algorithm(job: Job, composer: Composer, snapshot: Snapshot) -> Component:
    """Its `code` stands for all that decides its results and is not among its settings."""
    label, settings = algorithm_label(job), job.settings["algorithm"]
    code = snapshot.take(list(target_names(settings)))
    files = composer.files.by_group["algorithm"]
    if settings.get("_target_") == PROGRAM:
        with explained(f"algorithm {label}"):
            code = program_digest(settings)
    if settings.get("_target_") == OPTUNA and str(settings.get("sampler")).lower().removesuffix("sampler") == "usea":
        code += f"USEA+ {yaml.safe_load(files['usea_plus'].read_bytes())['_version_']}"
    return Component(
        label, settings, code, algorithm_name(job), composer.files.users_file("algorithm", job.choices["algorithm"])
    )
