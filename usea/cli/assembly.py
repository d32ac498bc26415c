"""Build a task and a program from the options of `usea-minimize`. All that can be wrong with them shows here."""

import argparse
import functools
import os
import shlex
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from usea.driving.run_state import RunState
from usea.driving.running.retries import Retries
from usea.journal import Digests, digest
from usea.shared.checks import InputWarning
from usea.simulator.cases import Cases
from usea.simulator.folders import Folders
from usea.simulator.given import Given
from usea.simulator.jobs import Jobs
from usea.simulator.lint import lint
from usea.simulator.placeholders import Placeholders
from usea.simulator.processes import check_runnable
from usea.simulator.program import Call, Program
from usea.simulator.reading.reader import OutputSpec, Reader
from usea.simulator.results import Results
from usea.simulator.template import Template
from usea.space.box import Space
from usea.space.variables import Choice
from usea.system.command_lines import has_folder, may_be_local, words_of
from usea.tables import variables
from usea.task.formulas import Formula
from usea.task.task import Task

from .checks import check_options
from .expressions import parse_forbidden, parse_rules, parse_values
from .output_spec import parse_output_spec

DEFAULT_WORKDIR = "cases"


@dataclass(frozen=True)
class Assembly:
    task: Task
    labels: dict[str, Any]  # for the journal
    formulas: dict[str, Formula]  # of those objectives and limits that are more than a name
    retries: Retries
    program: Program | None = None  # None for experiments by hand
    cases: Cases | None = None
    take_digests: Callable[[], Digests] = dict  # of the files that the program reads

    def jobs(self, state: RunState, done: str | None) -> Jobs | None:
        return Jobs(self.program, self.cases, state, self.retries, done or "") if self.program and self.cases else None


def assemble(arguments: argparse.Namespace) -> Assembly:
    check_options(arguments)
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
        "measured": spec.measured,
    }
    if not (commands or templates):
        return Assembly(task, labels, spec.formulas, retries)

    piped = next((one for one in templates if arguments.stdin and one.source == arguments.stdin.absolute()), None)
    _check_templates(templates, piped, space, placeholders)
    _check_commands(arguments, templates)
    if not all(text.strip() for text in arguments.fail_on):
        raise ValueError("--fail-on needs a text")
    if arguments.result[1:] and spec.goal.names == ("",) and not spec.measured:
        raise ValueError("with several --result files there is no last line, so name the value with --objective")
    root = _root(arguments, templates)
    copies, own = arguments.copy, [path.expanduser() for path in (arguments.journal, root) if path]
    given = Given(commands, arguments.base, copies, own)
    folders = Folders(templates, copies, _ends(arguments), arguments.base, given) if root else None
    is_implied = root is not None and not _needs_folders(arguments, templates)
    given.watch(root is not None, folders.lend_everything(root) if folders and root and is_implied else ())
    stdin = folders.place(piped) if folders and piped else None
    call = Call(steps=arguments.steps, base=arguments.base, timeout=arguments.timeout, stdin=stdin)
    results = Results(Reader(space, spec), arguments.result, arguments.fail_on, retries.texts)
    program, cases = Program(call, space, results, folders, given), Cases(root, arguments.journal, space)

    # A queue's jobs write while no call looks on, so it cannot tell their outputs from edits.
    files = functools.partial(given.digests, only_fixed=arguments.suggest is not None, has_folders=root is not None)
    settings = _texts(arguments, templates, spec)

    def take_digests() -> Digests:
        return files() | {name: digest(text.encode(errors="replace")) for name, text in settings.items()}

    labels["inputs"] = take_digests() if arguments.journal or arguments.initial else {}
    return Assembly(task, labels, spec.formulas, retries, program, cases, take_digests)


def _texts(arguments: argparse.Namespace, templates: list[Template], spec: OutputSpec) -> dict[str, str]:
    """Return the texts on which the results depend, by the names under which a journal keeps their digests."""
    files = sorted([*(template.name for template in templates), *(path.name for path in arguments.copy)])
    texts = {
        "the list of input files": repr(files),
        "--pattern": repr(arguments.pattern),
        "--result": repr(arguments.result),
    }
    texts |= {"the command": repr(arguments.steps)} if arguments.steps else {}
    texts |= {"the units of --fit": repr(spec.measured.units)} if spec.measured else {}
    return texts | {template.name: template.text for template in templates}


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


def _ends(arguments: argparse.Namespace) -> list[str]:
    """Return the files that a job must write in its folder."""
    ends = [*arguments.result, *filter(None, [arguments.done])]
    if any(Path(name).is_absolute() or ".." in Path(name).parts for name in ends):
        raise ValueError("--result must name a file inside the evaluation's folder, which no other evaluation writes")
    return ends


def _needs_folders(arguments: argparse.Namespace, templates: list[Template]) -> bool:
    is_chain = len(arguments.steps) > 1 or arguments.suggest is not None
    return bool(arguments.workdir or templates or arguments.copy or arguments.result or is_chain)


def _root(arguments: argparse.Namespace, templates: list[Template]) -> Path | None:
    """Return the folder of the evaluations' folders, or None for a program that runs in place.

    Parallel programs get folders too, unless they cannot write where they run.
    """
    could_collide = arguments.workers != 1 and os.access(arguments.base, os.W_OK)
    if not (_needs_folders(arguments, templates) or could_collide):
        if arguments.keep != "all":
            raise ValueError("--keep is about the evaluations' folders, so it needs --workdir")
        return None
    root: Path = arguments.workdir or (arguments.config.parent if arguments.config else Path()) / DEFAULT_WORKDIR
    for path in arguments.copy:
        if not path.exists():
            raise ValueError(f"--copy {path}: there is no such file or folder")
        if Path(os.path.abspath(root)).is_relative_to(os.path.abspath(path)):
            raise ValueError(f"--copy {path} holds the evaluations' folder {root}, and would be copied into itself")
    return root
