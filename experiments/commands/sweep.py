"""The `usea` command."""

import argparse
import collections
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import usea
from usea.console import help_text
from usea.console.shell import FAILED, run_command, say
from usea.shared.words import listed
from usea.system import command_lines
from usea_experiments.analysis.implementations import cautions
from usea_experiments.planning import cost, overrides, presets
from usea_experiments.planning.config import Composer
from usea_experiments.planning.config_files import PRIMARY, ConfigFiles
from usea_experiments.planning.options import read_options
from usea_experiments.planning.plan import make_plan
from usea_experiments.planning.process_state import preserved
from usea_experiments.planning.sources import Snapshot
from usea_experiments.running import runner
from usea_experiments.running.checking import check_algorithms
from usea_experiments.storage import provenance
from usea_experiments.storage.own_problems import shown_label
from usea_experiments.storage.spec import RunSpec
from usea_experiments.storage.store import Store

from . import inspection

MOST_LISTED = 100  # rows of a plan. A longer one is summed up.
PLACES = ("output=", "hydra.run.dir=", "hydra.sweep.dir=")
EPILOG: dict[str, Mapping[str, str]] = {
    "settings": {
        "dim=20": "variables; any number from 2",
        "seeds=30": "a count, or a list such as [3,7]",
        "first_seed=1": "where a count starts",
        "seed=3,7": "these seeds, in place of a count",
        "budget=500": "evaluations a run; 11n is 11 for each variable",
        "output=results": "where traces go; also hydra.sweep.dir or hydra.run.dir",
        "n_jobs=N": "workers (default: all usable cores); also hydra/launcher=joblib hydra.launcher.n_jobs=N",
        "timeout=SECONDS": "end a run that takes longer",
        "dry_run=true": "list the plan and its cost",
        "costly=true": "add the real Bayesian optimisation libraries to an experiment",
        "use_summaries=true": "count summarised runs as done, to go on with a long sweep in a fresh clone",
    },
    "more examples": {
        "usea -m problem=lzg,yll dim=20,50": "USEA on the paper's problems: 900 runs",
        "usea -m operator=de operator.variant=rand/1,best/2": "",
        "usea --config-dir mine algorithm=mine": "your own baseline, from mine/algorithm/mine.yaml",
        "usea experiment=table1 dry_run=true": "",
    },
    "Repeating a command runs only what is missing. usea-report makes tables and figures of the runs.": {},
}


def main() -> None:
    run_command("usea", lambda: sweep(sys.argv[1:]), "interrupted. Finished runs are stored; the same command resumes.")


def make_parser() -> argparse.ArgumentParser:
    groups = {group: ", ".join(names) for group, names in ConfigFiles().by_group.items()}
    groups["problem"] += ", or one function of a suite (ackley, yllf07, bbob_f08)"
    parser = help_text.parser(
        "usea",
        "[options] [KEY=VALUE ...]",
        "Benchmark USEA and its peers on expensive black-box problems. (python run.py is the same.)",
        "usea -m algorithm=usea,samso problem=ackley dim=30 seeds=5",
        {"groups (KEY=A,B sweeps over both; KEY.OPTION=VALUE sets an option)": groups} | EPILOG,
    )
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="settings, in Hydra's override grammar")
    parser.add_argument("-m", "--multirun", action="store_true", help="as in Hydra; a sweep also works without it")
    folders: dict[str, Any] = {"action": "append", "default": [], "type": Path, "metavar": "DIR"}
    parser.add_argument(
        "-cp", "--config-path", "-cd", "--config-dir", dest="config_dir", help="your configs", **folders
    )
    parser.add_argument("-cn", "--config-name", default=PRIMARY, metavar="NAME", help="a primary config of yours")
    inspection.add_arguments(parser)
    parser.add_argument("--version", action="version", version=f"usea {usea.__version__}")
    return parser


def sweep(argv: Sequence[str]) -> int:
    arguments = make_parser().parse_intermixed_args(argv)
    folders = [folder.expanduser().resolve() for folder in arguments.config_dir]
    composer = Composer(folders, arguments.config_name)
    if inspection.answer_about_hydra(composer, arguments):
        return 0
    given = overrides.parse(arguments.overrides, composer.files)
    preset = presets.load(composer, given)
    snapshot = Snapshot([Path.cwd().resolve(), *folders])
    snapshot.install()
    with preserved(snapshot.modules):  # this imports the user's code
        if inspection.answer_about_job(composer, arguments, preset.sweeps[0] if preset.sweeps else given):
            return 0
        options = read_options(composer, preset.sweeps, given, arguments.multirun)
        sweeps = preset.sweeps + (preset.costly if options.costly else [])
        plan = make_plan(composer, sweeps, snapshot, preset.required)
    store = Store(options.output, say)
    stored = store.finished(plan, repair=not options.dry_run)
    if options.use_summaries:
        from usea_experiments.storage.summaries import summarised

        stored = summarised(store.root, {spec.id for spec in plan}) | stored
    pending = [spec for spec in plan if spec.id not in stored]
    with preserved(snapshot.modules):
        check_algorithms(pending, snapshot)
    if options.dry_run:
        _list(plan, pending)
    else:
        store.check_writable()
    print(f"{len(plan)} runs: {len(stored)} already done, {len(pending)} to run.", flush=True)
    if pending:  # the table at the end says it too, but by then the time is spent
        for note in cautions(list(dict.fromkeys(spec.algorithm.label for spec in plan))):
            print(f"Note: {note}", flush=True)
    if options.dry_run or (preset.is_experiment and pending):
        print(f"Estimate: {cost.estimate(pending, store)}.", flush=True)
    if preset.costly and not options.costly:
        _offer(make_plan(composer, preset.costly, snapshot), plan, store, argv)
    if options.dry_run:
        return 0

    store.remove_abandoned()
    store.mark_current(plan)
    store.save_display_names(plan)
    if pending:  # where the runs go is no part of what they are
        words = [word for word in argv if not word.startswith(PLACES)]
        provenance.save(store, command_lines.join(["usea", *words]), pending)
    results = runner.execute(pending, options, snapshot, store)
    if records := [*stored.values(), *results.records]:
        from usea_experiments.report.terminal import print_table

        print_table(records, [spec for spec, _, _ in results.failures])
    for (algorithm, note), runs in sorted(results.notes.items()):
        print(f"Note from {algorithm} in {runs} run(s): {note}")
    if preset.is_experiment:
        from usea_experiments.report.build import build_for_experiment
        from usea_experiments.report.terminal import print_papers_ranks

        for table in build_for_experiment(store, preset.illustrations):
            if table.name == "table1":
                print_papers_ranks(table)
        print(f"Tables and figures: {store.root / 'report'}")
    report = command_lines.join(["usea-report", str(store.root)])
    print(f"Traces: {store.runs} (for tables and figures, run: {report})", flush=True)
    if results.failures:
        say(f"\n{len(results.failures)} of {len(plan)} runs failed; the same command retries them:")
        for spec, cause, report in results.failures:
            say(f"  {spec}: {cause.splitlines()[0]}\n    {report}")
    return FAILED if results.failures else 0


def _list(plan: Sequence[RunSpec], pending: Sequence[RunSpec]) -> None:
    def count(specs: Sequence[RunSpec]) -> collections.Counter[tuple[str, str, int, int]]:
        return collections.Counter(
            (spec.algorithm.label, shown_label(spec.problem.label, spec.problem.id), spec.dim, spec.budget)
            for spec in specs
        )

    cells, missing = count(plan), count(pending)
    if len(cells) > MOST_LISTED:
        for what, values in zip(["algorithm", "problem", "dim", "budget"], zip(*cells, strict=True), strict=True):
            names = list(dict.fromkeys(map(str, values)))
            print(f"{what} ({len(names):,}): {listed(names)}")
        return
    rows = [("algorithm", "problem", "dim", "budget", "runs", "to run")]
    table = rows + [(*cell, runs, missing[cell]) for cell, runs in cells.items()]
    widths = [max(len(str(value)) for value in column) for column in zip(*table, strict=True)]
    for row in table:
        print("  ".join(str(value).ljust(width) for value, width in zip(row, widths, strict=True)).rstrip())


def _offer(costly: Sequence[RunSpec], plan: Sequence[RunSpec], store: Store, argv: Sequence[str]) -> None:
    """Say what an experiment leaves out, what that would cost, and how to ask for it."""
    planned = {spec.id for spec in plan}
    missing = [spec for spec in costly if spec.id not in planned and not (store.runs / spec.name).exists()]
    if missing:
        names = ", ".join(dict.fromkeys(spec.algorithm.label for spec in missing))
        words = [word for word in argv if not word.startswith("dry_run=")]
        command = command_lines.join(["usea", *words, "costly=true"])
        print(f"Not run: {len(missing)} runs of {names}; {cost.estimate(missing, store)}.")
        print(f"  Here:         {command}\n  On a cluster: {command} backend=dask backend.address=ADDRESS", flush=True)
