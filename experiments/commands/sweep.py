"""The `usea` command."""

import argparse
import collections
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import yaml

import usea
from usea.console import help_text
from usea.console.shell import FAILED, run_command, say
from usea.system import command_lines
from usea_experiments.analysis.implementations import cautions
from usea_experiments.planning import cost, overrides, presets
from usea_experiments.planning.config import Composer
from usea_experiments.planning.plan import Options, check_algorithms, make_plan
from usea_experiments.planning.process_state import preserved
from usea_experiments.planning.sources import Snapshot
from usea_experiments.running import runner
from usea_experiments.storage import provenance
from usea_experiments.storage.own_problems import shown_label
from usea_experiments.storage.spec import RunSpec
from usea_experiments.storage.store import Store

EPILOG: dict[str, Mapping[str, str]] = {
    "settings": {
        "seeds=30": "a count, or a list such as [3,7]",
        "first_seed=1": "where a count starts",
        "budget=500": "evaluations a run; 11n is 11 for each variable",
        "output=results": "where traces go",
        "n_jobs=N": "workers (default: all usable cores)",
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
    groups = {group: ", ".join(names) for group, names in Composer().files.items()}
    groups["problem"] += ", or one function of a suite (ackley, yllf07, bbob_f08)"
    groups["dim"] = "any number from 2"
    parser = help_text.parser(
        "usea",
        "[options] [KEY=VALUE ...]",
        "Benchmark USEA and its peers on expensive black-box problems. (python run.py is the same.)",
        "usea -m algorithm=usea,samso problem=ackley dim=30 seeds=5",
        {"groups (KEY=A,B sweeps over both; KEY.OPTION=VALUE sets an option)": groups} | EPILOG,
    )
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="settings, in Hydra's override grammar")
    parser.add_argument("-m", "--multirun", action="store_true", help="as in Hydra; a sweep also works without it")
    parser.add_argument(
        "-cd", "--config-dir", action="append", default=[], type=Path, metavar="DIR", help="a folder of your configs"
    )
    parser.add_argument("-c", "--cfg", nargs="?", const="job", choices=["job"], help="print the settings and exit")
    parser.add_argument("--version", action="version", version=f"usea {usea.__version__}")
    return parser


def sweep(argv: Sequence[str]) -> int:
    arguments = make_parser().parse_intermixed_args(argv)
    folders = [folder.expanduser().resolve() for folder in arguments.config_dir]
    composer = Composer(folders)
    given = overrides.parse(arguments.overrides)
    experiment = given.pop("experiment", None)
    preset = presets.load(composer, experiment.values, given) if experiment else presets.Preset([given])
    settings = composer.compose(next(overrides.jobs(preset.sweeps[0] if preset.sweeps else given))).settings
    if arguments.cfg:
        print(yaml.safe_dump(settings, sort_keys=False), end="")
        return 0
    options = Options.parse(settings)
    snapshot = Snapshot([Path.cwd().resolve(), *folders])
    snapshot.install()
    store = Store(options.output, say)
    sweeps = list(preset.sweeps)
    if options.costly:
        sweeps += preset.costly
    with preserved(snapshot.modules):  # this imports the user's code
        plan = make_plan(composer, sweeps, snapshot)
    stored = store.finished(plan, repair=not options.dry_run)
    if options.use_summaries:
        from usea_experiments.storage.summaries import summarised

        stored = summarised(store.root, {spec.id for spec in plan}) | stored
    pending = [spec for spec in plan if spec.id not in stored]
    with preserved(snapshot.modules):
        check_algorithms(pending)
    if options.dry_run:
        _list(plan, pending)
    else:
        store.check_writable()
    print(f"{len(plan)} runs: {len(stored)} already done, {len(pending)} to run.", flush=True)
    if pending:  # the table at the end says it too, but by then the time is spent
        for note in cautions(list(dict.fromkeys(spec.algorithm.label for spec in plan))):
            print(f"Note: {note}", flush=True)
    if options.dry_run or (experiment and pending):
        print(f"Estimate: {cost.estimate(pending, store)}.", flush=True)
    if preset.costly and not options.costly:
        _offer(make_plan(composer, preset.costly, snapshot), plan, store, argv)
    if options.dry_run:
        return 0

    store.remove_abandoned()
    store.mark_current(plan)
    store.save_display_names(plan)
    if pending:  # where the runs go is no part of what they are
        words = [word for word in argv if not word.startswith("output=")]
        provenance.save(store, command_lines.join(["usea", *words]), pending)
    results = runner.execute(pending, options, snapshot, store)
    if records := [*stored.values(), *results.records]:
        from usea_experiments.report.terminal import print_table

        print_table(records, [spec for spec, _, _ in results.failures])
    for (algorithm, note), runs in sorted(results.notes.items()):
        print(f"Note from {algorithm} in {runs} run(s): {note}")
    if experiment:
        from usea_experiments.report.build import build_for_experiment

        print(f"Tables and figures: {build_for_experiment(store, preset.illustrations)}")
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

    missing = count(pending)
    rows = [("algorithm", "problem", "dim", "budget", "runs", "to run")]
    table = rows + [(*cell, runs, missing[cell]) for cell, runs in count(plan).items()]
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
