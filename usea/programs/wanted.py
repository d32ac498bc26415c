"""From the options of `usea-minimize` to its goal, and to what must be read of a program for that."""

import argparse

from usea.files.measurements import Measurements
from usea.space.box import Space
from usea.space.limits import Limits
from usea.task.formulas import Formula
from usea.task.goal import SUM_OF_SQUARES, Goal

from .expressions import parse_limits, parse_output
from .reading.patterns import parse_pattern
from .reading.reader import Wanted


def parse_wanted(arguments: argparse.Namespace, space: Space) -> Wanted:
    limits = parse_limits(arguments.constraint, arguments.equality_tolerance)
    patterns = [parse_pattern(text) for text in arguments.pattern]
    formulas = {name: formula for name in limits.names if (formula := parse_output("--constraint", name))}
    _check_limits(limits, formulas, space)
    if arguments.fit:
        if arguments.objective or arguments.maximize:
            raise ValueError("--fit minimises the squared differences, so it takes no --objective and no --maximize")
        return Wanted(Goal(limits, formula=SUM_OF_SQUARES), formulas, patterns, Measurements.read(arguments.fit))

    limited = {*limits.names, *(name for formula in formulas.values() for name in formula.names)}
    by_patterns = [name for pattern in patterns for name in pattern.groupindex if name not in limited]
    if len(by_patterns) > 1 and not arguments.objective:
        raise ValueError("say with --objective which of the patterns' outputs is the value")
    objectives = [_objective(text, arguments.maximize) for text in arguments.objective or by_patterns or [""]]
    names, maximize = zip(*objectives, strict=True)
    if len(names) > 1:
        raise ValueError(f"give one --objective, and not {' and '.join(names)}; limit the others with --constraint")
    formulas |= {name: formula for name in names if name and (formula := parse_output("--objective", name))}
    return Wanted(Goal(limits, maximize, names, formulas.get(names[0])), formulas, patterns, None)


def _objective(text: str, maximize: bool) -> tuple[str, bool]:
    """As "mass", "stiffness:max" or "cost:min"."""
    name, _, direction = text.rpartition(":")
    if name and direction.strip() in ("min", "max"):
        return name.strip(), direction.strip() == "max"
    return text.strip(), maximize


def _check_limits(limits: Limits, formulas: dict[str, Formula], space: Space) -> None:
    for text in limits.names:
        names = formulas[text].names if text in formulas else [text]
        if set(names) <= {*space.names, "pi"} and set(names) & set(space.names):
            raise ValueError(
                f"--constraint limits outputs, and {names[0]} is a variable; change its bounds, or use --require"
            )
