"""Drive the real commands, and read what they store with none of our code."""

import contextlib
import signal
import subprocess
import sysconfig
import textwrap
import time
from pathlib import Path

import pandas as pd
import psutil

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests/data"
BIN = Path(sysconfig.get_path("scripts"))
TINY = ["problem=ellipsoid", "dim=3", "budget=20"]


def run(command, *arguments, code=0, **options):
    done = subprocess.run([BIN / command, *map(str, arguments)], capture_output=True, text=True, timeout=400, **options)
    assert done.returncode == code, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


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
