"""Real programs, with no wrapper script."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from helpers import BIN, ROOT, run, shifted


def example(name, *options, through=()):
    shutil.copytree(ROOT / "examples" / name, name, ignore=shutil.ignore_patterns("cases", "run*"), dirs_exist_ok=True)
    command = [
        *through,
        BIN / "usea-minimize" if through else "usea-minimize",
        "--config",
        f"{name}/study.yaml",
        "--json",
        f"--seed={shifted(1)}",
        *options,
    ]
    done = run(*command)
    assert "warning" not in done.stderr
    return json.loads(done.stdout), pd.read_csv(f"{name}/run.csv")


@pytest.mark.seeded
def test_the_calculix_beam_with_one_limit_on_its_peak_stress():
    """How near it comes to the lightest beam, 5.312, is a claim of scripts/quality."""
    result, journal = example("beam")
    assert result["feasible"] and len(journal) == 70 and 5.3 < result["fun"] < 1.15 * 5.312
    table = Path(result["folder"], "beam.dat").read_text().partition("stresses")[2].partition("total")[0]
    peak = max(abs(float(line.split()[2])) for line in table.splitlines()[1:] if line.strip())
    assert peak == result["constraints"]["max(abs(sxx))"] <= 150


@pytest.mark.seeded
def test_the_xfoil_section_whose_unconverged_runs_fail():
    unconverged = "--x0=camber=1,position=5,thickness=15,alpha=2.82"
    result, journal = example("airfoil", unconverged, through=[shutil.which("xvfb-run"), "-a"])
    for row in journal.itertuples():
        if Path(row.folder).exists() and "VISCAL:  Convergence failed" in Path(row.folder, "stdout.txt").read_text():
            assert row.status == "failed"
    polar = Path(result["folder"], "polar.txt").read_text().splitlines()[-1].split()  # only of converged points
    assert result["fun"] == pytest.approx(float(polar[1]) / float(polar[2])) and result["fun"] > 150


@pytest.mark.xdist_group("report")
def test_the_ngspice_fit_and_its_page(open_page):
    result, _ = example("filter")
    truth = {"inductance": 4.7e-3, "coil_resistance": 18, "winding_capacitance": 120e-12, "capacitance": 220e-9}
    for name, value in truth.items():
        assert abs(result["x"][name] - value) < 3 * result["x_error"][name] < value
    assert len(result["residuals"]) == 71 and result["fun"] < 1.3 * 71
    assert "Smallest sum of squares" in run("usea-report", "filter/run.csv").stdout
    page = open_page("filter/run-report/index.html")
    errors = page.locator("#parameters td:nth-child(3)").all_inner_texts()
    assert errors == [f"{error:.2g}" for error in result["x_error"].values()]
    assert page.locator("#fit img").count() == 2 and page.locator("#correlations tbody tr").count() == 3

    write_to = Path("filter/measured.csv")
    write_to.write_text(write_to.read_text().replace(",0.2,", ",0.3,"))
    assert "other measurements" in run("usea-minimize", "--config", "filter/study.yaml", code=2).stderr


@pytest.mark.seeded
def test_the_calculix_beam_on_two_meshes():
    result, journal = example("meshes")
    assert result["feasible"] and result["x"]["mesh"] == "fine" and result["cost"] <= 16.001
    assert (journal["mesh"] == "coarse").sum() > 30 and (journal["status"] != "failed").all()
