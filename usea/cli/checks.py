"""Refuse options of `usea-minimize` that are out of range, or that would have no effect."""

import argparse
import warnings

from usea.shared.checks import InputWarning, check_choice, check_count, check_range
from usea.shared.words import listed

from .arguments import make_parser

LIVE = ("workers", "timeout", "max_seconds")  # the options that need a driver which stays alive
RETRYING = ("retries", "retry_on", "retry_pause", "give_up", "outage_after")
PROGRAMS = ("copy", "workdir", "keep", "fit", "result", "pattern", "fail_on", "done", *RETRYING)  # of no use to a sheet


def check_options(arguments: argparse.Namespace) -> None:
    check_count("--budget", arguments.budget)
    if arguments.workers != -1:
        check_count("--workers", arguments.workers)
    check_count("--give-up", arguments.give_up, 0)
    check_range("--equality-tolerance", arguments.equality_tolerance, 1e-300, 1e300)
    if arguments.timeout is not None:
        check_range("--timeout", arguments.timeout, 0.001, 1e9)
    if arguments.plot:
        check_choice("--plot file type", arguments.plot.suffix.lower(), [".png", ".pdf", ".svg"])
        if not arguments.plot.parent.is_dir():
            raise ValueError(f"--plot: there is no folder {arguments.plot.parent}")
    if arguments.suggest is not None:
        _check_suggesting(arguments)
    elif arguments.submit or arguments.done:
        raise ValueError("--submit and --done are for a queue, and so need --suggest")


def _check_suggesting(arguments: argparse.Namespace) -> None:
    check_count("--suggest", arguments.suggest, 0)
    if not arguments.journal:
        raise ValueError("--suggest needs --journal, the CSV file that it writes the points to")
    if typed := _given(arguments.typed, LIVE):
        raise ValueError(f"--suggest runs no program, so it takes no {typed}; a batch system sets such limits itself")
    if not (arguments.steps or arguments.submit or arguments.template or arguments.stdin):
        if given := _given(arguments, (*LIVE, *PROGRAMS)):
            raise ValueError(f"--suggest without a template is for a sheet, so it takes no {given}")
        return
    if not arguments.result:
        raise ValueError("--suggest runs no program, so it needs --result, the file from which it collects a result")
    if not arguments.done:
        raise ValueError(
            "a queue needs --done, the file that a job writes last, since a result file may be unfinished. If the "
            "result file appears only when it is whole, name that"
        )
    if given := _given(arguments, LIVE):  # a study's file may serve a live driver too
        warnings.warn(f"{given} of {arguments.config} do not apply to a queue's jobs", InputWarning, stacklevel=2)


def _given(arguments: argparse.Namespace, names: tuple[str, ...]) -> str:
    """List those of these options that do not have their defaults."""
    parser = make_parser()
    return listed(
        [f"--{name.replace('_', '-')}" for name in names if getattr(arguments, name) != parser.get_default(name)]
    )
