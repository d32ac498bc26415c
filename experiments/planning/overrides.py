"""Expand Hydra's overrides into the jobs of a sweep."""

import dataclasses
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, OverrideType, Quote, QuotedString, RangeSweep, ValueType
from hydra.errors import HydraException

from usea.shared.errors import UserError

from .config_files import ConfigFiles
from .limits import MAX_JOBS

Sweep = dict[str, list[Override]]  # for each key, an override for each of its values. A job has one of each.
# These apply to the sweep as a whole, so they take one value.
SINGLE = ("seeds", "n_jobs", "output", "dry_run", "timeout", "costly", "use_summaries", "backend", "hydra")
RANGE_DIGITS = 10  # below those of its step, to which a range's values are rounded


def parse(arguments: Sequence[str], files: ConfigFiles | None = None) -> Sweep:
    """Read `KEY=VALUE` words. `glob` needs the `files`, among which it chooses."""
    parser = OverridesParser.create(files.hydra.config_loader if files else None)
    sweep: Sweep = {}
    for argument in arguments:
        if argument.startswith("output=") and argument[7:8] not in "'\"":  # a path needs no quotes
            argument = "output=" + QuotedString(argument[7:], Quote.single).with_quotes()
        try:
            (parsed,) = parser.parse_overrides([argument])
        except HydraException:
            raise UserError(f"cannot read {argument!r}: {_advice(argument)}") from None
        if files and parsed.value_type == ValueType.GLOB_CHOICE_SWEEP:
            files.offer_members()
        key, singles = parsed.get_key_element().lstrip("+~"), _singles(parsed, argument)
        if len(singles) > 1 and re.split("[./]", key)[0] in SINGLE:
            hint = ": a count (seeds=30) or a list (seeds=[3,7], or seed=3,7)" if key == "seeds" else ""
            raise UserError(f"{key} takes one value{hint}, got {argument!r}")
        sweep[key] = singles
    if "seed" in sweep:  # one job with all the seeds is planned much sooner than a job for each
        if sweep.keys() & {"seeds", "first_seed"}:
            raise UserError("seed names the seeds itself, so it cannot go with seeds or first_seed")
        seeds = ",".join(single.get_value_element_as_str() for single in sweep.pop("seed"))
        sweep |= parse([f"seeds=[{seeds}]"])
    return sweep


def _advice(argument: str) -> str:
    key, _, value = argument.partition("=")
    if re.search(r"[^\w\s,.\[\]{}()'\"/:+*$%@?|-]", value, re.ASCII):
        return f"""a value with =, an accent or another sign needs quotes within quotes, as in "{key}='{value}'\""""
    return "write KEY=VALUE, KEY=A,B for a sweep or KEY=[A,B] for a list"


def _singles(parsed: Override, argument: str) -> list[Override]:
    if not parsed.is_sweep_override():
        return [parsed]
    try:
        values: list[Any] = list(itertools.islice(parsed.sweep_iterator(), MAX_JOBS + 1))
    except (HydraException, ValueError, ArithmeticError, AssertionError):
        raise UserError(
            f"cannot sweep over {argument!r}: list the values or use range(start,stop,step), with a step above 0"
        ) from None
    if isinstance(steps := parsed.value(), RangeSweep):  # in binary, 0.3 + 2 × 0.2 is not 0.7
        digits = RANGE_DIGITS - math.floor(math.log10(abs(steps.step)))
        values = [rounded for value in values if (rounded := round(value, digits) + 0) != steps.stop]
    if not values:
        raise UserError(f"{argument!r} has no values")
    return [dataclasses.replace(parsed, value_type=ValueType.ELEMENT, _value=value) for value in values]


def choice(key: str, name: object) -> Override:
    """Return the override that sets a key to a name. It has no +, since all our groups are in the defaults list."""
    value: Any = QuotedString(name, Quote.double) if isinstance(name, str) else name
    return Override(OverrideType.CHANGE, key, ValueType.ELEMENT, value)


def as_text(override: Override) -> str:
    """Write an override of one value as Hydra reads it."""
    key = override.get_key_element()
    return key if override.is_delete() and override.value() is None else f"{key}={override.get_value_element_as_str()}"


def count_jobs(sweep: Sweep) -> int:
    return math.prod(map(len, sweep.values()))


def jobs(sweep: Sweep) -> Iterator[Sweep]:
    """Yield every combination of the values."""
    for singles in itertools.product(*sweep.values()):
        yield {key: [single] for key, single in zip(sweep, singles, strict=True)}
