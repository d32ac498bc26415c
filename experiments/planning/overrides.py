"""Command-line overrides, in Hydra's grammar, and the jobs that a sweep over them makes."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override as HydraOverride
from hydra.errors import HydraException

from usea.shared.errors import UserError

from .limits import MAX_JOBS

# These apply to the sweep as a whole, so they take one value.
SINGLE = ("seeds", "n_jobs", "output", "dry_run", "timeout", "costly", "use_summaries", "backend")
NO_LAUNCHERS = (
    "USEA takes no Hydra launcher, since it spreads the runs itself. On this machine, set n_jobs. On Slurm, install "
    "the extra dask and pass, for example, backend=slurm backend.cluster.queue=long backend.jobs=20"
)


class Override(NamedTuple):
    """`prefix` is "", "+" (add the key) or "~" (delete it). A sweep has several values."""

    key: str
    prefix: str
    values: list[Any]


def parse(arguments: Sequence[str]) -> dict[str, Override]:
    overrides = {}
    parser = OverridesParser.create()
    for argument in arguments:
        if argument.startswith("output=") and argument[7:8] not in "'\"":  # a path needs no Hydra quoting
            overrides["output"] = Override("output", "", [argument[7:]])
            continue
        try:
            parsed = parser.parse_overrides([argument])[0]
        except HydraException:
            raise UserError(f"cannot read {argument!r}: {_advice(argument)}") from None
        key = parsed.key_or_group
        if re.match(r"hydra[./]launcher", key):
            raise UserError(f"{argument}: {NO_LAUNCHERS}")
        values = _sweep(parsed, argument) if parsed.is_sweep_override() else [parsed.value()]
        if len(values) != 1 and key.partition(".")[0] in SINGLE:
            hint = ": a count (seeds=30) or a list (seeds=[3,7])" if key == "seeds" else ""
            raise UserError(f"{key} takes one value{hint}, got {argument!r}")
        if not values:
            raise UserError(f"{argument!r} has no values")
        overrides[key] = Override(key, _prefix(parsed), values)
    return overrides


def _advice(argument: str) -> str:
    key, _, value = argument.partition("=")
    if re.search(r"[^\w\s,.\[\]{}()'\"/:+*$%@?|-]", value, re.ASCII):
        return f"""a value with =, an accent or another sign needs quotes within quotes, as in "{key}='{value}'\""""
    return "write KEY=VALUE, KEY=A,B for a sweep or KEY=[A,B] for a list"


def _prefix(parsed: HydraOverride) -> str:
    if parsed.is_delete():
        return "~"
    if parsed.is_add() or parsed.is_force_add():
        return "+"
    return ""


def _sweep(parsed: HydraOverride, argument: str) -> list[Any]:
    try:
        values = list(itertools.islice(parsed.sweep_iterator(), MAX_JOBS + 1))
    except (HydraException, ValueError, ArithmeticError, AssertionError):
        raise UserError(
            f"cannot sweep over {argument!r}: list the values or use range(start,stop,step), with a step above 0"
        ) from None
    return [HydraOverride._convert_value(value) for value in values]


def count_jobs(overrides: dict[str, Override]) -> int:
    return math.prod(len(override.values) for override in overrides.values())


def jobs(overrides: dict[str, Override]) -> Iterator[dict[str, Override]]:
    """Every combination, as overrides of one value each."""
    for values in itertools.product(*(override.values for override in overrides.values())):
        yield {key: overrides[key]._replace(values=[value]) for key, value in zip(overrides, values, strict=True)}
