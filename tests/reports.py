"""Fill a store with made-up runs, and read its report."""

import functools
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from helpers import ROOT

from usea_experiments.storage import trace
from usea_experiments.storage.spec import Component, RunSpec, member_of
from usea_experiments.storage.store import Store

REPORT = Path("results/report")


def fill(levels, problems=("p", "q", "r"), seeds=5, budget=10, dim=2, spread=0.1, root="results", version=0, own=False):
    """Store runs whose values fall to about each algorithm's level. A built-in name is that problem, unless `own`."""
    for name, level in levels.items():
        for problem in problems:
            for seed in range(seeds):
                algorithm = Component(name, {"_version_": version} if version else {})
                spec = RunSpec(
                    algorithm, Component(problem, {} if own else built_in_settings(problem)), dim, budget, seed
                )
                rows = np.zeros((budget, dim + trace.EXTRA_COLUMNS))
                rows[:, 1] = rows[:, -1] = level + spread * (seed + np.arange(budget)[::-1])
                Store(Path(root), print).save(spec, trace.encode(spec, rows, 1.0, {}))


@functools.cache
def built_in_settings(name):
    suites = [yaml.safe_load(path.read_text()) for path in (ROOT / "conf/problem").iterdir()]
    return next((member_of(suite, name) for suite in suites if name in suite["name"]), {})


def table(path=REPORT / "table.csv"):
    return pd.read_csv(path, dtype={"verdict": str}).fillna({"verdict": ""})


def compile_latex(path):
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "-halt-on-error", path], capture_output=True)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-1500:]
    return log


def compile_fragments(folder, packages="booktabs"):
    inputs = "".join(f"\\input{{{path}}}\n" for path in Path(folder).glob("*.tex"))
    assert inputs
    start = f"\\documentclass{{article}}\\usepackage{{{packages}}}\\begin{{document}}\n"
    Path("paper.tex").write_text(start + inputs + "\\end{document}\n")
    return compile_latex("paper.tex")
