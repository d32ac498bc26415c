"""Build a task and a program from the options of `usea-minimize`. All that can be wrong with them shows here."""

import argparse
import shlex
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from usea.journal import digest
from usea.shared.checks import InputWarning, check_choice, check_count, check_range
from usea.shared.text import parse_number
from usea.simulator.folders import Folders
from usea.simulator.lint import lint
from usea.simulator.placeholders import Placeholders
from usea.simulator.processes import check_runnable
from usea.simulator.program import Call, Program
from usea.simulator.reading.reader import Reader
from usea.simulator.template import Template
from usea.space.box import Space
from usea.space.variables import Choice
from usea.system.command_lines import may_be_local
from usea.tables import variables
from usea.task.task import Task

from .expressions import parse_rules
from .output_spec import parse_output_spec

DEFAULT_WORKDIR = "cases"


@dataclass(frozen=True)
class Assembly:
    task: Task
    labels: dict[str, Any]  # for the journal
    program: Program | None  # None for experiments by hand
    folders: Folders | None


def assemble(arguments: argparse.Namespace) -> Assembly:
    _check_numbers(arguments)
    command = arguments.command
    space = _space(arguments)
    placeholders = Placeholders(space)
    templates = [Template.read(path, lambda text: len(placeholders.found_in([text]))) for path in _templates(arguments)]
    if arguments.suggest is None:
        for finding in lint(space, command, {template.source.name: template.text for template in templates}):
            warnings.warn(finding, InputWarning, stacklevel=2)
        placeholders.check(command, [template.text for template in templates])
        space = placeholders.rounded_space([*command, *(template.text for template in templates)])

    spec = parse_output_spec(arguments, space)
    rules = [rule for text in arguments.require for rule in parse_rules(text, space)]
    guesses = [_guess(text, space) for text in arguments.x0]
    task = Task.parse(space, spec.goal, rules, arguments.noisy, guesses, arguments.equality_tolerance)
    labels = {
        "name": shlex.join(command) if arguments.name is None else arguments.name,
        "inputs": {template.name: digest(template.text.encode()) for template in templates},
        "measured": spec.measured,
    }
    if arguments.suggest is not None:
        return Assembly(task, labels, None, None)

    piped = next((one for one in templates if arguments.stdin and one.source == arguments.stdin.absolute()), None)
    _check_templates(templates, piped, space, placeholders)
    if "{" not in command[0] and Path(command[0]).name not in _own_files(arguments, templates):
        check_runnable(command[0], arguments.base)
    if not all(text.strip() for text in arguments.fail_on):
        raise ValueError("--fail-on needs a text")
    folders = _folders(arguments, templates)
    call = Call(
        command=command,
        base=arguments.base,
        timeout=arguments.timeout,
        stdin=folders.place(piped) if folders and piped else None,
        result=arguments.result,
        fail_on=arguments.fail_on,
    )
    return Assembly(task, labels, Program(call, space, Reader(space, spec), folders), folders)


def _templates(arguments: argparse.Namespace) -> list[Path]:
    """Return the paths of the templates, the file for the standard input among them."""
    is_new = arguments.stdin and arguments.stdin.absolute() not in map(Path.absolute, arguments.template)
    return [*arguments.template, *([arguments.stdin] if is_new else [])]


def _check_numbers(arguments: argparse.Namespace) -> None:
    check_count("--budget", arguments.budget)
    if arguments.workers != -1:
        check_count("--workers", arguments.workers)
    check_count("--give-up", arguments.give_up, 0)
    check_count("--outage-after", arguments.outage_after, 0)
    check_range("--equality-tolerance", arguments.equality_tolerance, 1e-300, 1e300)
    if arguments.timeout is not None:
        check_range("--timeout", arguments.timeout, 0.001, 1e9)
    if arguments.plot:
        check_choice("--plot file type", arguments.plot.suffix.lower(), [".png", ".pdf", ".svg"])
        if not arguments.plot.parent.is_dir():
            raise ValueError(f"--plot: there is no folder {arguments.plot.parent}")
    if arguments.suggest is not None:
        check_count("--suggest", arguments.suggest, 0)
        if not arguments.journal:
            raise ValueError("--suggest needs --journal, the CSV file that it writes the points to")
        if arguments.command or _templates(arguments) or arguments.fit:
            raise ValueError("--suggest is for experiments by hand, so it takes no command, no template and no --fit")


def _space(arguments: argparse.Namespace) -> Space:
    def is_used(name: str) -> bool:
        return any(f"{{{name}" in text for text in texts)

    listed = []
    if arguments.vars:
        texts = [*arguments.command, *(Template.read(path, len).text for path in _templates(arguments))]
        listed = variables.read_file(arguments.vars, is_used)
    return variables.make_space([*listed, *map(variables.parse_option, arguments.var)])


def _guess(text: str, space: Space) -> dict[str, Any]:
    """Parse a guess such as "a=1,b=oak", or just the values in the variables' order."""
    parts = [part.strip() for part in text.split(",")]
    if all("=" in part for part in parts):
        guess: dict[str, Any] = {name.strip(): value.strip() for name, _, value in (p.partition("=") for p in parts)}
    elif len(parts) == len(space.names):
        guess = dict(zip(space.names, parts, strict=True))
    else:
        raise ValueError(f"--x0 {text}: write NAME=VALUE for each variable, with commas between them")
    for name, variable in zip(space.names, space.variables, strict=True):
        if name in guess and not isinstance(variable, Choice):
            try:
                guess[name] = parse_number(guess[name])
            except ValueError as error:
                raise ValueError(f"--x0 {text}: {error}") from None
    return guess


def _check_templates(
    templates: list[Template], piped: Template | None, space: Space, placeholders: Placeholders
) -> None:
    """Check that each template can hold the options with which it is to be filled."""
    for template in templates:
        used = {name for name, _ in placeholders.found_in([template.text])}
        if not used and template is not piped:
            raise ValueError(f"the template {template.source.name} has no placeholder; for a fixed file use --copy")
        for name, variable in zip(space.names, space.variables, strict=True):
            if name in used and isinstance(variable, Choice):
                template.encode("".join(variable.labels))


def _own_files(arguments: argparse.Namespace, templates: list[Template]) -> set[str]:
    """Return the names that each evaluation's folder will have, if the command could be calling one of them."""
    if not may_be_local(arguments.command[0]):
        return set()
    return {template.name for template in templates} | {path.name for path in arguments.copy}


def _folders(arguments: argparse.Namespace, templates: list[Template]) -> Folders | None:
    """Set up a folder for each evaluation if a program uses fixed file names, which workers would else share."""
    if not (arguments.workdir or templates or arguments.copy or arguments.result):
        if arguments.keep != "all":
            raise ValueError("--keep is about the evaluations' folders, so it needs --workdir")
        return None
    if arguments.result and (Path(arguments.result).is_absolute() or ".." in Path(arguments.result).parts):
        raise ValueError("--result must name a file inside the evaluation's folder, which no other evaluation writes")
    home = arguments.config.parent if arguments.config else Path()
    return Folders(
        arguments.workdir or home / DEFAULT_WORKDIR, templates, arguments.copy, arguments.result, arguments.base
    )
