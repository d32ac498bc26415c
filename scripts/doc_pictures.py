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

import numpy as np
from doc_blocks import future_work
from matplotlib.figure import Figure
from PIL import Image, ImageOps
from playwright.sync_api import sync_playwright
from update_docs import load

import usea
from usea.problems import small
from usea.report import plotting

ROOT = Path(__file__).parents[1]
PICTURES = ROOT / "docs/pictures"
WIDTH = 960  # pixels
# For each picture: the page whose shell examples are run, the file that they make, and how much of its top is shown.
SHOTS = {
    "design": ("tutorial-simulator.md", "beam-report/index.html", 980),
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
    """Set the pages side by side."""
    subprocess.run(["pdftoppm", "-png", "-r", "75", pdf, pdf.with_suffix("")], check=True)
    pages = [ImageOps.expand(Image.open(path), 1, "grey") for path in sorted(pdf.parent.glob(f"{pdf.stem}-*.png"))]
    spread = Image.fromarray(np.hstack([np.asarray(page.convert("RGB")) for page in pages]))
    spread.quantize(256).save(PICTURES / "paper.png", optimize=True)


def picture_of_diagnostics() -> None:
    with plotting.styled():
        figure = future_work.picture(load("results/future_work"))
        (PICTURES / "diagnostics.png").write_bytes(plotting.render(figure, "png"))


def picture_of_moves() -> None:
    """Draw one run of USEA+ on Branin's function, with each point in the colour of the move that proposed it."""
    problem, titles = small("Branin"), {"": "start design", "global": "global", "newton": "trust region"}
    titles |= {"gaussian": "sample", "jumps": "coordinate"}
    optimiser, points = usea.USEAPlus(problem.bounds, seed=1, budget=40), []
    for count in range(1, 41):
        (x,) = optimiser.ask()
        (proposal,) = optimiser._pending.values()
        points.append((titles.get(proposal.move.name if proposal else "", "other"), count, *x, problem(x)))
        optimiser.tell(x, points[-1][-1])
    grid = np.meshgrid(*(np.linspace(lower, upper, 100) for lower, upper in problem.bounds))
    colours = [plotting.GREY, plotting.BLUE, plotting.VERMILION, plotting.GREEN, plotting.ORANGE]
    with plotting.styled():
        figure = Figure((8, 3.4), layout="constrained")
        left, right = figure.subplots(1, 2)
        left.contour(*grid, np.log(np.apply_along_axis(problem, 0, grid) + 1), 10, colors="#cccccc", linewidths=0.6)
        for title, colour, marker in zip(titles.values(), colours, "osD^v", strict=True):
            counts, x0, x1, values = np.reshape([own[1:] for own in points if own[0] == title], (-1, 4)).T
            left.plot(x0, x1, marker, color=colour, markersize=5, label=title, clip_on=False)
            right.semilogy(counts, values, marker, color=colour, markersize=5)
        left.set(xlabel="x0", ylabel="x1")
        right.set(xlabel="evaluation", ylabel="distance above the optimum")
        plotting.decades(right.yaxis)
        figure.legend(loc="outside upper center", ncols=5)
        (PICTURES / "moves.png").write_bytes(plotting.render(figure, "png"))


def main() -> None:
    PICTURES.mkdir(exist_ok=True)
    picture_of_diagnostics()
    picture_of_moves()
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
