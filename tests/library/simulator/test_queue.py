"""A queue: folders that are handed out, and collected by a later call."""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, run, write

JOB = """
    import pathlib
    home, x = pathlib.Path(__file__).parent, open("deck.in").read().split()[0]
    with open(home / "jobs", "a") as log:
        log.write(x + "\\n")
    if (home / "down").exists():
        open("slurm-1.out", "w").write("Licence refused")
    else:
        open("out.txt", "w").write(f"mass = {float(x) * float(open('deck.in').read().split()[1])}")
    open("done", "w").close()
"""


@pytest.fixture
def study():
    """Return a function that calls a study whose mass is x times the number in its deck."""
    home = Path.cwd()
    write("deck.in", "{x:.4f} 1")
    job = [sys.executable, "-S", home / write("job.py", JOB)]

    def call(*more, count=2, submit=True, code=0, **options):
        words = ["--var=x=0:1", "--template", home / "deck.in", "--result=out.txt", "--objective=mass", "--seed=1"]
        queue = [f"--suggest={count}", "--done=done"] * (count is not None)
        queue += ["--submit", " ".join(f'"{word}"' for word in job)] * (submit and count is not None)
        return run(
            "usea-minimize", *words, "--journal", home / "run.csv", *queue, *more, "--", *job, code=code, **options
        )

    return call


def statuses():
    return pd.read_csv("run.csv").sort_values("evaluation")["status"].tolist()


def jobs():
    return Path("jobs").read_text().split()


def test_only_what_has_surely_ended_is_collected(study):
    study("--budget=4", count=3, submit=False)
    first, second, third = sorted(Path("cases").iterdir())
    write(first / "out.txt", "mass = 5")
    write(third / "out.txt", "mass = 0")  # which is still being written
    for folder in (first, second):
        write(folder / "done", "")
    study("--budget=4", count=3, submit=False)
    assert statuses() == ["ok", "failed", "pending", "pending"] and pd.read_csv("run.csv")["f"][0] == 5


@pytest.mark.parametrize("count", [2, None])
def test_finished_jobs_are_collected_from_any_folder_with_or_without_suggest(study, count):
    study("--budget=2")
    Path("elsewhere").mkdir()
    study("--budget=2", count=count, cwd="elsewhere")
    assert statuses() == ["ok", "ok"] and len(jobs()) == 2


def test_a_job_is_collected_after_the_bounds_have_left_it_out(study):
    study()
    words = ["--var=x=5:6", "--template=deck.in", "--result=out.txt", "--objective=mass", "--journal=run.csv"]
    name = pd.read_csv("run.csv")["problem"][0].partition(" ")[2]
    run("usea-minimize", *words, "--name", name, "--suggest=0", "--done=done")
    assert statuses() == ["outside"] * 2 and np.allclose(pd.read_csv("run.csv")["f"], list(map(float, jobs())))


def test_two_studies_in_one_folder_keep_their_own_cases(study):
    study()
    study("--journal=other.csv", "--seed=2")
    for more in ([], ["--journal=other.csv"]):
        study(*more, count=0)
    rows = pd.concat(map(pd.read_csv, ["run.csv", "other.csv"]))
    assert np.allclose(rows["f"], rows["x"]) and rows["folder"].nunique() == 4


def test_a_job_is_tried_again_for_a_passing_cause(study):
    Path("down").touch()
    study("--budget=2")
    Path("down").unlink()
    for _ in range(2):
        study("--budget=2", "--retry-on=licence", "--retry-pause=0")
    assert statuses() == ["ok", "ok"] and jobs()[:2] == jobs()[2:]


def test_an_outage_is_not_learnt(study):
    study(count=1)
    Path("down").touch()
    study("--outage-after=2")
    study("--outage-after=2")
    assert "Even the best point fails" in study("--outage-after=2", code=3).stdout
    assert statuses() == ["ok", "outage", "outage", "check"]


@pytest.mark.parametrize(("deck", "kept"), [("{x:.4f} 1 # a comment", "ok"), ("{x:.4f} 2", "stale")])
def test_jobs_that_were_out_during_an_edit_belong_to_the_old_deck(study, deck, kept):
    study("--x0=x=0.5", count=1)
    study("--require=x>0.1")
    write("deck.in", deck)
    study()
    result = json.loads(study("--json", count=0).stdout)
    assert statuses()[:3] == [kept] * 3 and len(jobs()) == 4
    assert result["fun"] == pytest.approx(result["x"]["x"] * float(deck.split()[1]))


def test_folders_that_cannot_be_found_are_not_paid_for_again(study):
    study()
    Path("cases").rename("moved")
    assert "cannot be found" in study(code=2).stderr
    study("--workdir=moved", count=0)
    assert statuses() == ["ok", "ok"]


@pytest.mark.parametrize("folder", sorted(DATA.glob("queue-*")), ids=lambda path: path.name)
def test_every_stored_queue_is_collected(folder):
    shutil.copytree(folder, ".", dirs_exist_ok=True)
    words = ["--var=x=0:1", "--template=deck.in", "--result=out.txt", "--objective=mass", "--journal=run.csv"]
    submit = f'"{sys.executable}" -c "raise SystemExit(1)"'  # which the job that is still out must not get
    run("usea-minimize", *words, "--suggest=0", "--done=done", "--submit", submit)
    assert statuses() == ["ok", "pending"] and pd.read_csv("run.csv")["f"][0] == 1.5


def test_a_harmless_edit_before_the_first_result_costs_no_job(study):
    study()
    write("job.py", Path("job.py").read_text() + "# a longer walltime")
    for _ in range(2):
        study(count=0)
    assert statuses() == ["ok", "ok", "check"]
