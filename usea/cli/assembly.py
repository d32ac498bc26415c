"""Build a task and a program from the options of `usea-minimize`. All that can be wrong with them shows here."""

import argparse
import shlex
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from usea.driving.running.retries import Retries
from usea.journal import digest
from usea.shared.checks import InputWarning, check_choice, check_count, check_range
from usea.simulator.folders import Folders
from usea.simulator.lint import lint
from usea.simulator.placeholders import Placeholders
from usea.simulator.processes import check_runnable
from usea.simulator.program import Call, Program
from usea.simulator.reading.reader import Reader
from usea.simulator.results import Results
from usea.simulator.template import Template
from usea.space.box import Space
from usea.space.variables import Choice
from usea.system.command_lines import has_folder, may_be_local, words_of
from usea.tables import variables
from usea.task.formulas import Formula
from usea.task.task import Task

from .expressions import parse_forbidden, parse_rules, parse_values
from .output_spec import parse_output_spec

DEFAULT_WORKDIR = "cases"


@dataclass(frozen=True)
class Assembly:
    task: Task
    labels: dict[str, Any]  # for the journal
    program: Program | None  # None for experiments by hand
    folders: Folders | None
    formulas: dict[str, Formula]  # of those objectives and limits that are more than a name
    retries: Retries


def assemble(arguments: argparse.Namespace) -> Assembly:
    _check_numbers(arguments)
    retries = Retries.parse(arguments.retries, arguments.retry_on, arguments.retry_pause)
    space = _space(arguments)
    placeholders = Placeholders(space)
    templates = [Template.read(path, lambda text: len(placeholders.found_in([text]))) for path in _templates(arguments)]
    commands = _commands(arguments)
    if commands or templates:
        words, texts = [word for command in commands for word in command], [template.text for template in templates]
        for finding in lint(space, commands, {template.source.name: template.text for template in templates}):
            warnings.warn(finding, InputWarning, stacklevel=2)
        placeholders.check(words, texts)
        space = placeholders.rounded_space([*words, *texts])

    spec = parse_output_spec(arguments, space)
    rules = [rule for text in arguments.require for rule in parse_rules(text, space)]
    rules += [parse_forbidden(text, space) for text in arguments.forbid]
    guesses = [parse_values("--x0", [text], space) for text in arguments.x0]
    fixed = parse_values("--fix", arguments.fix, space)
    task = Task.parse(space, spec.goal, rules, arguments.noisy, guesses, arguments.equality_tolerance, fixed)
    labels = {
        "name": " ; ".join(map(shlex.join, arguments.steps)) if arguments.name is None else arguments.name,
        "inputs": {template.name: digest(template.text.encode()) for template in templates},
        "measured": spec.measured,
    }
    if not (commands or templates):
        return Assembly(task, labels, None, None, spec.formulas, retries)

    piped = next((one for one in templates if arguments.stdin and one.source == arguments.stdin.absolute()), None)
    _check_templates(templates, piped, space, placeholders)
    _check_commands(arguments, templates)
    if not all(text.strip() for text in arguments.fail_on):
        raise ValueError("--fail-on needs a text")
    if arguments.result[1:] and spec.goal.names == ("",) and not spec.measured:
        raise ValueError("with several --result files there is no last line, so name the value with --objective")
    folders = _folders(arguments, templates)
    stdin = folders.place(piped) if folders and piped else None
    call = Call(steps=commands, base=arguments.base, timeout=arguments.timeout, stdin=stdin, passing=retries.texts)
    program = Program(call, space, Results(Reader(space, spec), arguments.result, arguments.fail_on), folders)
    return Assembly(task, labels, program, folders, spec.formulas, retries)


def _commands(arguments: argparse.Namespace) -> list[list[str]]:
    """Return the study's commands, and then the one that submits a job."""
    return [*arguments.steps, *([words_of(arguments.submit, "--submit")] if arguments.submit else [])]


def _check_commands(arguments: argparse.Namespace, templates: list[Template]) -> None:
    """Check that the programs which this call is to run can be found. A later step's may be made by an earlier one."""
    commands = _commands(arguments)[len(arguments.steps) :] if arguments.suggest is not None else arguments.steps
    own = {template.name for template in templates} | {path.name for path in arguments.copy}
    for step, (program, *_) in enumerate(commands):
        is_own = may_be_local(program) and Path(program).name in own
        if "{" not in program and not is_own and not (step and has_folder(program)):
            check_runnable(program, arguments.base)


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
        has_folders = arguments.steps or arguments.submit or _templates(arguments)
        if has_folders and not arguments.result:
            raise ValueError(
                "--suggest runs no program, so it needs --result, the file from which it collects a result"
            )
        if not has_folders and (arguments.fit or arguments.result or arguments.done):
            raise ValueError("--suggest without a template is for a sheet, so it takes no --fit, --result or --done")
    elif arguments.submit or arguments.done:
        raise ValueError("--submit and --done are for a queue, and so need --suggest")


def _space(arguments: argparse.Namespace) -> Space:
    def is_used(name: str) -> bool:
        return any(f"{{{name}" in text for text in texts)

    listed = []
    if arguments.vars:
        texts = [
            *map(" ".join, _commands(arguments)),
            *(Template.read(path, len).text for path in _templates(arguments)),
        ]
        listed = variables.read_file(arguments.vars, is_used)
    levels = [variables.parse_fidelity(arguments.fidelity)] if arguments.fidelity else []
    return variables.make_space([*listed, *map(variables.parse_option, arguments.var), *levels])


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


def _folders(arguments: argparse.Namespace, templates: list[Template]) -> Folders | None:
    """Set up a folder for each evaluation if a program uses fixed file names, which workers would else share."""
    is_chain = len(arguments.steps) > 1 or arguments.suggest is not None
    if not (arguments.workdir or templates or arguments.copy or arguments.result or is_chain):
        if arguments.keep != "all":
            raise ValueError("--keep is about the evaluations' folders, so it needs --workdir")
        return None
    ends = [*arguments.result, *filter(None, [arguments.done])]
    if any(Path(name).is_absolute() or ".." in Path(name).parts for name in ends):
        raise ValueError("--result must name a file inside the evaluation's folder, which no other evaluation writes")
    home = arguments.config.parent if arguments.config else Path()
    return Folders(arguments.workdir or home / DEFAULT_WORKDIR, templates, arguments.copy, ends, arguments.base)
