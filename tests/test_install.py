"""Install outside the checkout, with nothing but the declared dependencies."""

import importlib.metadata
import shutil
import subprocess
import sys

from helpers import ROOT, run, traces
from packaging.requirements import Requirement

SWEEP = ["-m", "algorithm=usea,samso", "problem=ackley,yllf07", "dim=3", "seeds=2", "budget=55", "n_jobs=1"]


def link_dependencies(name, site):
    """Link all that a package requires from this environment into another, where installing it would take minutes."""
    for requirement in map(Requirement, importlib.metadata.requires(name) or []):
        if not requirement.marker or requirement.marker.evaluate({"extra": ""}):
            package = importlib.metadata.distribution(requirement.name)
            tops = {file.parts[0] for file in package.files} - {"..", "__pycache__"}
            if missing := [top for top in tops if not (site / top).is_symlink()]:
                for top in missing:
                    (site / top).symlink_to(package.locate_file(top))
                link_dependencies(requirement.name, site)


def installed_files(site):
    folders = [folder for folder in site.glob("usea*") if folder.suffix != ".dist-info"]
    files = (path for folder in folders for path in folder.rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in files}


def test_a_wheel_and_a_git_url_install_the_same_files_and_those_run(tmp_path):
    source, python = tmp_path / "source", tmp_path / "venv/bin/python"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "results", "build", "*.egg-info", "__pycache__"))
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "test"]):
        subprocess.run([*git, *command], check=True)
    run("python", "-m", "build", "--outdir", "dist", source)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", "venv"], check=True)
    (site,) = tmp_path.glob("venv/lib/*/site-packages")
    link_dependencies("usea", site)
    for name in ("experiments", "baselines", "conf"):  # users' own folders must not get in the way
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text("raise SystemExit('shadowed')")
    run("usea", *SWEEP)

    pip = ["python", "-m", "pip", "--python", python, "install", "--quiet", "--no-compile", "--no-deps"]
    run(*pip, *tmp_path.glob("dist/*.whl"))
    from_the_wheel = installed_files(site)
    run(*pip, "--force-reinstall", f"git+{source.as_uri()}")
    assert installed_files(site) == from_the_wheel and len(from_the_wheel) > 300
    run(python.with_name("usea"), *SWEEP, "output=git")
    assert traces("git").equals(traces())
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
