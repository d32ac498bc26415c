import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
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
