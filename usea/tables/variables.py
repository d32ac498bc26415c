"""The variables of `usea-minimize`, from `--var` and from a `--vars` file."""

import contextlib
import dataclasses
import functools
import os
import re
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

from usea.shared.checks import InputWarning
from usea.shared.text import fold, parse_number
from usea.shared.words import listed
from usea.space.box import Space
from usea.space.parsing import MAX_VARIABLES, parse_space
from usea.space.variables import Choice, Fidelity, Integer, Real, Variable

from .body import data_rows
from .catalogue import read_catalogue
from .decoding import CODE_PAGES, read_bytes
from .reader import read_table
from .table import Header, Row, Table

Named = tuple[str, Variable]
SYNTAX = "write NAME=LOWER:UPPER, with any of :int, :log and :step=SIZE after it, or NAME=ONE,OTHER for a choice"
_WHEN = re.compile(r"\s+when\s+(?=[^,]*$|[^=<>≠≤≥]+[=<>≠≤≥])")
TITLES = {
    "name": ("name", "variable", "parameter", "var"),
    "lower": ("lower", "low", "min", "minimum", "lb", "lower bound", "lower_bound"),
    "upper": ("upper", "high", "max", "maximum", "ub", "upper bound", "upper_bound"),
    "kind": (
        "integer",
        "int",
        "type",
        "dtype",
        "datatype",
        "data type",
        "integrality",
        "is_integer",
        "is integer",
        "kind",
    ),
    "step": ("step", "step size", "step_size", "increment"),
    "scale": ("scale", "log", "log scale", "log_scale"),
    "options": ("options", "choices", "values", "categories", "levels"),
    "when": ("when", "condition", "only if", "active if"),
}
YES = r"yes|y|true|t|1|1\.0|x|wahr|vrai"
NO = r"|no|n|false|f|0|0\.0|falsch|faux"
KINDS = {
    "integer": rf"{YES}|i|u?int\d*|integer|long|discrete",
    "real": rf"{NO}|real|float\d*|double|continuous|number|numeric",
    "choice": "choice|categorical|category|enum|str|string|object",
    "ordered": "ordered|ordinal|ordered choice",
}
SCALES = {"log": rf"{YES}|log|log10|ln|logarithmic", "linear": rf"{NO}|lin|linear|none"}


def parse_option(text: str) -> Named:
    """Parse the text of one `--var`."""
    own, *conditions = _WHEN.split(text, maxsplit=1)
    name, _, definition = re.sub(r":\s*step\s*=", ":step ", own).rpartition("=")
    if not name:
        raise ValueError(f"--var {text}: {SYNTAX}")
    try:
        return name, parse_definition(" when ".join([definition, *conditions]))
    except ValueError as error:
        raise ValueError(f"--var {text}: variable {name}: {error}") from None


def parse_fidelity(text: str) -> Named:
    """Parse the text of `--fidelity`, such as "mesh=coarse:0.05,fine:1"."""
    name, _, levels = text.partition("=")
    pairs = [level.rpartition(":") for level in levels.split(",")]
    try:
        if not (name.strip() and all(level.strip() for level, _, _ in pairs)):
            raise ValueError("write NAME=LEVEL:COST,LEVEL:COST, with the true level last")
        if len(costs := {level.strip(): parse_number(cost) for level, _, cost in pairs}) < len(pairs):
            raise ValueError("a level stands twice")
        return name, Fidelity(costs)
    except ValueError as error:
        raise ValueError(f"--fidelity {text}: {error}") from None


def parse_definition(text: str) -> Variable:
    """Parse what follows a name, such as "1e-6:1:log", "oak,steel", "@parts.csv" or "0:5 when process=milled"."""
    own, *conditions = _WHEN.split(text, maxsplit=1)
    return _under(_unconditional(own), "".join(conditions))


def names_a_file(text: str) -> bool:
    """Return True for a definition such as "@parts.csv". One with commas is a list, unless there is such a file."""
    return text.startswith("@") and ("," not in text or os.path.isfile(text[1:]))


def _under(variable: Variable, condition: str) -> Variable:
    return dataclasses.replace(variable, when=condition) if condition else variable


def _unconditional(text: str) -> Variable:
    if names_a_file(text):
        return read_catalogue(Path(text[1:]).expanduser())
    if text.endswith(":ordered"):
        return Choice([option.strip() for option in text.removesuffix(":ordered").split(",")], ordered=True)
    if "," in text and not re.match(r"[\s\d.,eE+-]+:", text):
        options = [option.strip() for option in text.split(",")]
        if not all(options):
            raise ValueError("an option is empty")
        return Choice(options)
    if ":" not in text:
        raise ValueError(SYNTAX)
    lower, upper, *marks = (part.strip() for part in text.split(":"))
    integer = log = False
    step = None
    for mark in marks:
        if mark in ("int", "integer"):
            integer = True
        elif mark == "log":
            log = True
        elif mark.startswith("step"):
            step = parse_number(mark.removeprefix("step").lstrip(" ="))
        else:
            raise ValueError(SYNTAX)
    return _number_variable(parse_number(lower), parse_number(upper), integer, log, step)


def read_file(path: Path, is_used: Callable[[str], bool]) -> list[Named]:
    """Read a file of variables. Of the legacy code pages, take the one that gives the names that the command uses."""

    def is_header(header: Header) -> bool:
        return all(any(map(header.find, TITLES[key])) for key in ("name", "lower", "upper"))

    expected = "the columns name, lower and upper"
    read = functools.partial(read_table, path, read_bytes(path), is_header, expected, max_rows=MAX_VARIABLES)
    table, readings = read(), []
    for page in CODE_PAGES if table.encoding in CODE_PAGES else []:
        with contextlib.suppress(ValueError):  # not this code page
            readings.append(_variables(read(encoding=page)))
    variables = max(readings, key=lambda found: sum(is_used(name) for name, _ in found), default=None) or _variables(
        table
    )

    if guessed := [name for name, _ in variables if readings and not (name.isascii() or is_used(name))]:
        message = f"{path} is not Unicode, so {listed(guessed)} may be misread; save it as UTF-8"
        warnings.warn(message, InputWarning, stacklevel=2)

    known = {table.column(*titles) for titles in TITLES.values()}
    unused = [title for i, title in enumerate(table.header) if i not in known and any(row[i] for row in table.rows)]
    if unused:
        warnings.warn(f"{path}: these columns are not used: {listed(unused)}", InputWarning, stacklevel=2)
    return variables


def make_space(variables: Sequence[Named]) -> Space:
    if not variables:
        raise ValueError("give the variables with --var NAME=LOWER:UPPER or --vars FILE")
    by_name: dict[str, Variable] = {}
    for name, variable in variables:
        if name.strip() in by_name:
            raise ValueError(f"variable {name} is named twice")
        by_name[name.strip()] = variable
    return parse_space(by_name)


def _number_variable(lower: float, upper: float, integer: bool, log: bool, step: float | None) -> Variable:
    if not integer:
        return Real(lower, upper, log=log, step=step)
    whole = Integer(lower, upper, log=log)  # type: ignore[arg-type]
    if step in (None, 1):
        return whole
    if not float(step or 0).is_integer():
        raise ValueError(f"an integer's step must be whole, got {step}")
    return Real(whole.lower, whole.upper, log=log, step=step)


def _variables(table: Table) -> list[Named]:
    columns = {key: table.column(*titles) for key, titles in TITLES.items()}
    variables: dict[str, Variable] = {}
    bounds = [columns["lower"] or 0, columns["upper"] or 0]

    def is_data(row: Row) -> bool:
        """Return True for a row that defines a variable. Any name may be a variable's, even "total"."""
        has_options = "".join(re.findall("^@|[,;|]", row[columns["options"]])) or fold(row[columns["kind"]]) == "choice"
        return bool(row[columns["name"]] and (has_options or all(table.is_number(row[i]) for i in bounds)))

    rows, remarks = data_rows(table, table.rows, bounds, is_data)
    for row in table.rows:
        if (
            row[columns["name"]].isidentifier() and sum(map(bool, row.cells)) == 1
        ):  # a variable that lacks its bounds, and no note
            raise table.error(row, f"variable {row[columns['name']]} has neither bounds nor options")
    for remark in remarks:
        warnings.warn(f"{table.source}: {remark}", InputWarning, stacklevel=2)
    for row in rows:
        name = row[columns["name"]]
        if not name or not name.isprintable():
            raise table.error(row, f"a variable needs a printable name, got {name!r}")
        if name in variables:
            raise table.error(row, f"variable {name} is named twice")
        variables[name] = _variable(table, row, columns)
    if not variables:
        raise ValueError(f"{table.source} has no variables under its header")
    return list(variables.items())


def _variable(table: Table, row: Row, columns: dict[str, int | None]) -> Variable:
    def word(key: str, meanings: dict[str, str], what: str) -> str:
        text = fold(row[columns[key]]).removesuffix(".")
        for meaning, pattern in meanings.items():
            if re.fullmatch(pattern, text):
                return meaning
        raise table.error(row, f"{what}, got {text[:40]!r}")

    kind = word("kind", KINDS, "the integer mark must be yes, no or empty, or a type: int, float, choice or ordered")
    options = row[columns["options"]]
    build: Callable[[], Variable]
    if names_a_file(options) and not row[columns["lower"]]:
        build = functools.partial(read_catalogue, Path(table.source).parent / options[1:])
    elif kind in ("choice", "ordered") or (options and not row[columns["lower"]]):
        arguments = [option.strip() for option in re.split("[,;|]", options) if option.strip()]
        build = functools.partial(Choice, arguments, ordered=kind == "ordered")
    elif options:
        raise table.error(row, "it has both bounds and options")
    else:
        log = word("scale", SCALES, "the scale must be log or linear") == "log"
        lower, upper = (table.number(row, columns[key] or 0) for key in ("lower", "upper"))
        step = table.number(row, columns["step"] or 0) if row[columns["step"]] else None
        build = functools.partial(_number_variable, lower, upper, kind == "integer", log, step or None)
    try:
        return _under(build(), row[columns["when"]])
    except ValueError as error:
        raise table.error(row, f"variable {row[columns['name']]}: {error}") from None
