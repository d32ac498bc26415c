"""Hand Hydra's own flags, which show something in place of running a sweep, over to Hydra."""

import argparse
import itertools
import os
from pathlib import Path

from usea.shared.errors import UserError
from usea_experiments.planning import overrides
from usea_experiments.planning.config import Composer
from usea_experiments.planning.plan import check_reach

INFO = ["all", "config", "defaults", "defaults-tree", "plugins", "searchpath"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("as in any Hydra application").add_argument
    add("-c", "--cfg", nargs="?", const="job", choices=["job", "hydra", "all"], help="print the first job's config")
    add("--resolve", action="store_true", help="with --cfg: resolve the interpolations")
    add("-p", "--package", metavar="KEY", help="with --cfg: print only this part")
    add(
        "-i",
        "--info",
        nargs="?",
        const="all",
        choices=INFO,
        metavar="PART",
        help=f"print how Hydra composes it: {', '.join(INFO)}",
    )
    add("-sc", "--shell-completion", action="store_true", help='for tab completion: eval "$(usea -sc install=bash)"')
    add("--hydra-help", action="store_true", help="print Hydra's own help")
    add("-r", "--run", action="store_true", help=argparse.SUPPRESS)


def answer_about_hydra(composer: Composer, arguments: argparse.Namespace) -> bool:
    """Act on the flags that need no job. Return whether there was one."""
    if not arguments.cfg and (arguments.resolve or arguments.package):
        raise UserError("--resolve and --package go with --cfg")
    if arguments.hydra_help:
        from hydra._internal.utils import get_args_parser

        composer.files.hydra.hydra_help(composer.primary, get_args_parser(), arguments)
    elif arguments.shell_completion:
        composer = _for_the_typed_line() or composer
        composer.files.offer_members()
        with composer.files.explained():
            composer.files.hydra.shell_completion(composer.primary, arguments.overrides)
    return arguments.hydra_help or arguments.shell_completion


def answer_about_job(composer: Composer, arguments: argparse.Namespace, sweep: overrides.Sweep) -> bool:
    """Act on --cfg or --info, for the first job of a sweep. Return whether one was given."""
    if not (arguments.cfg or arguments.info):
        return False
    job = composer.compose(next(overrides.jobs(sweep)))
    if overrides.count_jobs(sweep) == 1:
        check_reach(sweep, set(), {key: others for key, others in job.missed.items() if others})
    words = list(map(overrides.as_text, job.applied))
    with composer.files.explained():
        if arguments.cfg:
            composer.files.hydra.show_cfg(composer.primary, words, arguments.cfg, arguments.package, arguments.resolve)
        else:
            composer.files.hydra.show_info(arguments.info, composer.primary, words)
    return True


def _for_the_typed_line() -> Composer | None:
    """Return a composer that knows the folders which the line being completed names, as Hydra's alone would not."""
    words = os.environ.get("COMP_LINE", "").split()
    folders = [Path(word) for flag, word in itertools.pairwise(words) if flag in ("-cd", "--config-dir")]
    return Composer([folder.expanduser().resolve() for folder in folders]) if folders else None
