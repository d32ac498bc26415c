import os
import shutil
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"  # as in a worker, and before numpy loads

import helpers  # noqa: E402
import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("quick")


def pytest_addoption(parser):
    parser.addoption("--shifts", default="", metavar="FIRST:LAST", help="repeat the seeded tests on other seeds")


def pytest_generate_tests(metafunc):
    if (shifts := metafunc.config.getoption("shifts")) and metafunc.definition.get_closest_marker("seeded"):
        first, last = map(int, shifts.split(":"))
        metafunc.parametrize("seed_shift", range(first, last + 1), indirect=True, ids="shift{}".format)


@pytest.fixture(autouse=True)
def seed_shift(request, monkeypatch):
    """Move the seeds of our optimisers in this process, and those that a test passes through `helpers.shifted`."""
    if not hasattr(request, "param"):
        return
    from usea.optimisers.base import Optimiser

    def shifted_start(self, task, seed):
        start(self, task, helpers.shifted(seed) if isinstance(seed, int) else seed)

    start = Optimiser.__init__
    monkeypatch.setattr(helpers, "seed_shift", 1000 * request.param)
    monkeypatch.setattr(Optimiser, "__init__", shifted_start)


@pytest.fixture(autouse=True)
def in_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=next(filter(None, map(shutil.which, names))))


@pytest.fixture
def open_page(browser):
    page, trouble = browser.new_context(offline=True).new_page(), []
    for event in ("pageerror", "dialog"):
        page.on(event, lambda item: trouble.append(item))
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("request", lambda request: request.url.endswith("alone.html") or trouble.append(request.url))

    def load(path="results/report/index.html"):
        page.goto(Path(shutil.copy(path, "alone.html")).resolve().as_uri())
        return page

    yield load
    page.context.close()
    assert not trouble
