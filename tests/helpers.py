"""Drive the real commands, and read what they store with none of our code."""

import contextlib
import signal
import subprocess
import sys
import sysconfig
import textwrap
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests/data"
BIN = Path(sysconfig.get_path("scripts"))
TINY = ["problem=ellipsoid", "dim=3", "budget=20"]
TIMEOUT = 400  # seconds
COMMANDS = ("usea", "usea-report", "usea-minimize")
seed_shift = 0  # which conftest.py sets for each test that is marked `seeded`


def run(command, *arguments, code=0, **options):
    """Run a command of the environment. Ours is forked from a loaded server, unless `options` need a fresh process."""
    arguments = list(map(str, arguments))
    if command in COMMANDS and not options and sys.platform == "linux":
        from command_server import run_forked

        done = run_forked(command, arguments, TIMEOUT)
    else:
        done = subprocess.run([BIN / command, *arguments], capture_output=True, text=True, timeout=TIMEOUT, **options)
    assert done.returncode == code, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def shifted(seed):
    return seed + seed_shift


def luck_needed(X, bounds, badness=lambda X: ((X - 1) ** 2).sum(axis=1)):
    """Return an upper bound on the chance that random search does as well as these points, by default on `sphere`.

    The share of the box that beats the k-th best of n random points follows Beta(k, n - k + 1). The least of those n
    p-values gets Bonferroni's correction.
    """
    from scipy.stats import beta

    everywhere = np.sort(badness(np.random.default_rng(0).uniform(*np.transpose(bounds), (100_000, len(bounds)))))
    shares = (1 + everywhere.searchsorted(np.sort(badness(np.array(X))), "right")) / (1 + len(everywhere))
    k = np.arange(1, len(shares) + 1)
    return len(k) * beta.cdf(shares, k, k[::-1]).min()


@contextlib.contextmanager
def started(command, *arguments, **options):
    """In a process group of its own, with Ctrl-C working as it does in a terminal."""
    process = subprocess.Popen(
        [BIN / command, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        process_group=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **options,
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)


def is_gone(pid):
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def write(path, text):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text), encoding="utf-8")
    return path


def own_algorithm(body, name="mine"):
    """Random search in the working folder, with `body` run after its fifth evaluation."""
    source = f"""\
import ctypes, os, pathlib, signal, subprocess, sys, time
import numpy as np

def solve(fun, bounds, budget, seed):
    rng = np.random.default_rng(seed)
    for i in range(budget):
        if i == 5:
{textwrap.indent(textwrap.dedent(body), " " * 12)}
        fun(rng.uniform(*bounds.T))
"""
    write(f"{name}.py", source)
    write(f"conf/algorithm/{name}.yaml", f"_target_: {name}.solve\n")
    return ["--config-dir", "conf", f"algorithm={name}", *TINY]


def trace_files(output="results"):
    return sorted(Path(output, "runs").rglob("*.parquet"))


def traces(output="results"):
    """Everything in the traces but the times."""
    frame = pd.read_parquet(Path(output, "runs")).drop(columns="seconds")
    frame["x"] = frame["x"].map(tuple)
    return frame.sort_values(["algorithm", "problem", "dim", "seed", "evaluation"], ignore_index=True)


def sphere(x):
    return float(((x - 1) ** 2).sum())


def distance_to_the_diagonal(X):
    """The diagonal from 0 to 1 is the Pareto set of two bowls at its ends."""
    return np.linalg.norm(X - np.clip(X.mean(axis=1, keepdims=True), 0, 1), axis=1)


class Counted:
    """An objective that keeps its calls, and raises `error` in place of call number `at`."""

    def __init__(self, function=sphere, at=None, error=RuntimeError):
        self.function, self.at, self.error, self.calls = function, at, error, []

    def __call__(self, x):
        if len(self.calls) + 1 == self.at:
            self.at = None
            raise self.error("boom")
        self.calls.append(tuple(x))
        return self.function(x)
