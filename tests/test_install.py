"""Install outside the checkout, with nothing but the declared dependencies."""

import shutil
import subprocess
import sys

from helpers import ROOT, run, traces

SWEEP = ["-m", "algorithm=usea,samso", "problem=ackley,yllf07", "dim=3", "seeds=2", "budget=55"]


def test_a_wheel_and_a_git_url_run_the_same_sweep(tmp_path):
    source, python = tmp_path / "source", tmp_path / "venv/bin/python"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "results", "build", "*.egg-info", "__pycache__"))
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "test"]):
        subprocess.run([*git, *command], check=True)
    run("python", "-m", "build", "--outdir", "dist", source)
    subprocess.run([sys.executable, "-m", "venv", "venv"], check=True)
    for name in ("experiments", "baselines", "conf"):  # users' own folders must not get in the way
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text("raise SystemExit('shadowed')")
    run("usea", *SWEEP)

    pip = [python, "-m", "pip", "install", "--quiet", "--no-compile"]
    installs = {
        "wheel": [*tmp_path.glob("dist/*.whl")],
        "git": ["--force-reinstall", "--no-deps", f"git+{source.as_uri()}"],
    }
    for name, arguments in installs.items():
        run(*pip, *arguments)
        run(python.with_name("usea"), *SWEEP, f"output={name}")
        assert traces(name).equals(traces())
    run(python.with_name("usea"), "algorithm=random", "problem=ackley", "seeds=2", "output=git")
    assert "USEA-EDA" in run(python.with_name("usea-report"), "git", "--no-figures", "--with", "usea-eda").stdout
    run(python.with_name("usea-report"), "git", "--no-figures", "--with", "lsade")
    assert "LSADE" in (tmp_path / "git/report/table.md").read_text()
    assert "usage" in run(python.with_name("usea-minimize"), "--help").stdout

    missing = {"algorithm=usea,optuna": 'pip install ".[peers]"', "algorithm=hebo": "scripts/setup hebo"}
    missing |= {"problem=bbob": "scripts/setup suites", "backend=dask": "scripts/setup dask"}
    missing |= {"algorithm=lsade": "scripts/setup rivals"}
    for argument, command in missing.items():
        assert command in run(python.with_name("usea"), argument, "output=none", code=2).stderr
    assert not (tmp_path / "none").exists()
