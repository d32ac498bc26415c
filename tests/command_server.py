"""Run our commands in processes that are forked from a server, which has imported the libraries once.

Each command still has its own process, streams, signals and exit code. It only skips a second or two of imports.
"""

import importlib.metadata
import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

CONTEXT = multiprocessing.get_context("forkserver")
CONTEXT.set_forkserver_preload(
    [
        "hydra",
        "matplotlib.backends.backend_agg",
        "matplotlib.backends.backend_pdf",
        "matplotlib.backends.backend_svg",
        "scipy.stats",
        "usea.cli.command",
        "usea.operators._eda_kernels",
        "usea.optimisers.plus.search",
        "usea.report.page",
        "usea.surrogates._forest_kernels",
        "usea_experiments.commands.sweep",
        "usea_experiments.commands.sweep_report",
        "usea_experiments.report.terminal",
    ]
)
SCRIPTS = importlib.metadata.distribution("usea").entry_points


def run_forked(command, arguments, timeout):
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, "out"), Path(folder, "err")]
        process = CONTEXT.Process(target=_main, args=(command, arguments, dict(os.environ), streams))
        process.start()
        try:
            process.join(timeout)
            code = process.exitcode
        finally:
            process.kill()
        assert code is not None, f"{command} did not end"
        return subprocess.CompletedProcess([command, *arguments], code, *(path.read_text() for path in streams))


def _main(command, arguments, environment, streams):
    os.environ.clear()
    os.environ.update(environment)
    for descriptor, path in enumerate(streams, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND), descriptor)
    sys.argv = [command, *arguments]
    sys.path.remove(str(Path(__file__).parent))
    SCRIPTS[command].load()()
