"""Run the manual's examples, and take pictures of what they make: python scripts/doc_pictures.py

It needs Chromium, LaTeX, pdftoppm and ngspice.
"""

import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path

from doc_blocks import future_work
from PIL import Image, ImageOps
from playwright.sync_api import sync_playwright
from update_docs import load

from usea.report import plotting

ROOT = Path(__file__).parents[1]
PICTURES = ROOT / "docs/pictures"
WIDTH = 960  # pixels
# For each picture: the page whose shell examples are run, the file that they make, and how much of its top is shown.
SHOTS = {
    "design": ("tutorial-simulator.md", "beam-report/index.html", 1000),
    "comparison": ("tutorial-comparison.md", "study/report/index.html", 1000),
    "fit": ("calibration.md", "page/index.html", 1300),
    "front": ("trade-offs.md", "run-report/index.html", 900),
}


def run_examples(page: str, folder: Path) -> None:
    shutil.copytree(ROOT / "examples", folder / "examples", ignore=shutil.ignore_patterns("cases", "run*"))
    script = "".join(re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL))
    environment = os.environ | {"PATH": f"{sysconfig.get_path('scripts')}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run(["bash", "-ec", script], cwd=folder, env=environment, check=True, capture_output=True)


def picture_of_paper(pdf: Path) -> None:
    subprocess.run(["pdftoppm", "-png", "-r", "130", "-singlefile", pdf, pdf.with_suffix("")], check=True)
    page = Image.open(pdf.with_suffix(".png")).convert("L")
    page = page.crop((0, 0, page.width, int(0.85 * page.height)))  # above the page's number
    ImageOps.expand(page.crop(ImageOps.invert(page).getbbox()), 20, 255).save(PICTURES / "table.png", optimize=True)


def picture_of_diagnostics() -> None:
    with plotting.styled():
        figure = future_work.picture(load("results/future_work"))
        (PICTURES / "diagnostics.png").write_bytes(plotting.render(figure, "png"))


def main() -> None:
    PICTURES.mkdir(exist_ok=True)
    picture_of_diagnostics()
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = playwright.chromium.launch(executable_path=shutil.which(os.environ.get("CHROMIUM", "chromium")))
        for name, (page, made, height) in SHOTS.items():
            run_examples(page, folder := Path(scratch, name))
            tab = browser.new_page(viewport={"width": WIDTH, "height": height})
            tab.goto((folder / made).as_uri())
            tab.screenshot(path=(picture := PICTURES / f"{name}.png"))
            Image.open(picture).convert("RGB").quantize(256).save(picture, optimize=True)
        picture_of_paper(Path(scratch, "comparison/paper.pdf"))


if __name__ == "__main__":
    main()
