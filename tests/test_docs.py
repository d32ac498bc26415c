import doctest
import inspect
import os
import re
import shutil
import subprocess
import warnings

import numpy as np
import pytest
from helpers import BIN, ROOT, run

import usea
import usea_experiments

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    """A tutorial's steps build on each other, so they run as one."""
    blocks = re.findall(r"```(python|sh)\n(.*?)```", page.read_text(), re.DOTALL)
    return [("sh", "".join(code for _, code in blocks))] if page.stem.startswith("tutorial") else blocks


EXAMPLES = [
    pytest.param(language, code, id=f"{page.name}-{number}")
    for page in PAGES
    for number, (language, code) in enumerate(examples(page))
]


@pytest.mark.parametrize(("language", "code"), EXAMPLES)
def test_examples_run(language, code):
    shutil.copytree(ROOT / "examples", "examples")
    environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    interpreter = ["python", "-c"] if language == "python" else ["bash", "-ec"]
    done = subprocess.run([*interpreter, code], env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout, done.stderr


def test_the_readmes_first_command():
    arguments = re.search(r"^python run.py (.*)", PAGES[0].read_text(), re.MULTILINE)[1].split()
    assert "900 runs: 0 already done" in run(ROOT / "scripts/run", *arguments, "dry_run=true").stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_generated_figures_match_the_committed_results():
    run("python", ROOT / "scripts/update_docs.py", "--check")
    files = [path for name in ("summaries", "report") for path in (ROOT / "results").rglob(f"{name}/**/*")]
    assert 0 < sum(path.stat().st_size for path in files) < 30e6


MODULES = (usea, usea.operators, usea.rules, usea.surrogates, usea.problems, usea_experiments)
PUBLIC = [(module, name) for module in MODULES for name in module.__all__] + [(usea, "OptunaSampler")]
PUBLIC = [pytest.param(*pair, id=pair[1]) for pair in PUBLIC if not inspect.ismodule(vars(pair[0]).get(pair[1]))]


@pytest.mark.parametrize(("module", "name"), PUBLIC)
def test_every_public_name_has_an_example_that_runs(module, name, monkeypatch):
    monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")
    item = getattr(module, name)
    known = {"usea": usea, "usea_experiments": usea_experiments, "np": np, "warnings": warnings, name: item}
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(item), known, name, None, None)
    with warnings.catch_warnings():
        failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed
