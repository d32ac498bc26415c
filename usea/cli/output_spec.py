"""Turn the options of `usea-minimize` into its goal, and into what must be read from a program's output."""

import argparse
import re
from typing import Any

from usea.shared.checks import check_count
from usea.shared.text import fold, parse_number
from usea.simulator.reading.patterns import parse_pattern
from usea.simulator.reading.reader import OutputSpec
from usea.space.box import Space
from usea.space.limits import Limits
from usea.tables.measured.reading import Source, read_measurements
from usea.tables.measured.series import Measurements
from usea.task.expressions import parse_limits, parse_objective, parse_output
from usea.task.formulas import Formula
from usea.task.goal import MOST_OBJECTIVES, SUM_OF_SQUARES, Goal
from usea.task.loss import Loss


def parse_output_spec(arguments: argparse.Namespace, space: Space) -> OutputSpec:
    limits = parse_limits(arguments.constraint, arguments.equality_tolerance)
    patterns = [parse_pattern(text) for text in arguments.pattern]
    formulas = {name: formula for name in limits.names if (formula := parse_output("--constraint", name))}
    _check_limits(limits, formulas, space)
    if arguments.fit:
        if arguments.objective or arguments.maximize or arguments.reference:
            raise ValueError(
                "--fit minimises the squared differences, so it takes no --objective, --maximize or --reference"
            )
        loss = Loss("linear" if arguments.loss == "log" else arguments.loss, arguments.f_scale)
        goal = Goal(limits, formula=SUM_OF_SQUARES, loss=loss, absolute_sigma=arguments.absolute_sigma)
        return OutputSpec(goal, formulas, patterns, _measurements(arguments))
    is_plain = arguments.loss == "linear" and arguments.f_scale == 1 and not arguments.absolute_sigma
    if arguments.fit_header or arguments.fit_columns or not is_plain:
        raise ValueError("--fit-header, --fit-columns, --loss, --f-scale and --absolute-sigma need --fit")

    limited = {*limits.names, *(name for formula in formulas.values() for name in formula.names)}
    by_patterns = [name for pattern in patterns for name in pattern.groupindex if name not in limited]
    if len(by_patterns) > 1 and not arguments.objective:
        raise ValueError("say with --objective which of the patterns' outputs is the value")
    objectives = [parse_objective(text, arguments.maximize) for text in arguments.objective or by_patterns or [""]]
    names, maximize = zip(*objectives, strict=True)
    check_count("the number of objectives", len(names), 1, MOST_OBJECTIVES)
    if len(set(map(fold, names))) < len(names) or (len(names) > 1 and not all(names)):
        raise ValueError(f"each --objective must name another output, got {', '.join(names)}")
    formulas |= {name: formula for name in names if name and (formula := parse_output("--objective", name))}
    formula = formulas.get(names[0]) if len(names) == 1 else None
    goal = Goal(limits, maximize, names, formula, _reference(arguments.reference, names))
    goal.check_target(arguments.target)
    return OutputSpec(goal, formulas, patterns, None)


def _measurements(arguments: argparse.Namespace) -> Measurements:
    files = arguments.fit

    def for_each(flag: str, given: list[Any]) -> list[Any]:
        if len(given) not in (0, 1, len(files)):
            raise ValueError(f"give {flag} once for all files, or once for each --fit")
        return given if len(given) == len(files) else (given or [None]) * len(files)

    if min(arguments.fit_header, default=0) < 0:
        raise ValueError("--fit-header takes a row's number, counted from 1, or 0 for a table without titles")
    options = for_each("--fit-header", arguments.fit_header), for_each("--fit-columns", arguments.fit_columns)
    measured = read_measurements(list(map(Source, files, *options)), logarithmic=arguments.loss == "log")
    if arguments.absolute_sigma and (bare := [one.label for one in measured.series if not one.is_weighted]):
        raise ValueError(f"--absolute-sigma needs standard deviations, so add a column called '{bare[0]} sigma'")
    return measured


def _reference(text: str | None, names: tuple[str, ...]) -> tuple[float, ...] | None:
    """Parse a reference such as "mass=9,stiffness=0.1", or just the values in the objectives' order."""
    if text is None:
        return None
    parts = [part.rpartition("=") for part in re.split(r",(?![^()]*\))", text)]
    values = {name.strip() or names[i % len(names)]: value for i, (name, _, value) in enumerate(parts)}
    try:
        if set(values) != set(names) or len(parts) != len(names):
            raise ValueError(f"give one value for each of the objectives {', '.join(names)}")
        return tuple(parse_number(values[name]) for name in names)
    except ValueError as error:
        raise ValueError(f"--reference {text}: {error}") from None


def _check_limits(limits: Limits, formulas: dict[str, Formula], space: Space) -> None:
    for text in limits.names:
        names = formulas[text].names if text in formulas else [text]
        if set(names) <= {*space.names, "pi"} and set(names) & set(space.names):
            raise ValueError(
                f"--constraint limits outputs, and {names[0]} is a variable; change its bounds, or use --require"
            )
