"""Sizes and budgets, what tells problems and algorithms apart, and the record of a sweep."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA, TINY, own_algorithm, run, trace_files, write
from reports import REPORT, table

from usea import InputWarning
from usea.problems import suites
from usea.shared.errors import UserError
from usea_experiments import load_traces
from usea_experiments.analysis.implementations import implementations_note
from usea_experiments.planning import cost, overrides
from usea_experiments.planning.config import Composer
from usea_experiments.planning.plan import make_plan
from usea_experiments.planning.sources import Snapshot
from usea_experiments.storage import provenance, summaries, trace
from usea_experiments.storage.store import Store

OWN = """\
import numpy as np, usea
def make(name, dim):
    return usea.problems.Problem(lambda x: 1e6 + float(x @ x), np.tile([-5.0, 5.0], (dim, 1)))
other = make
"""


def plan(line, composer=None):
    return make_plan(composer or Composer(), [overrides.parse([*line.split(), "seeds=1"])], Snapshot([]))


def test_a_budget_can_follow_each_problems_size():
    with pytest.warns(InputWarning, match="size of their own, and run at that: Radar at 20"):
        specs = plan("problem=cec2017_f05,radar dim=30,50 budget=11n")
    assert sorted((spec.dim, spec.budget) for spec in specs) == [(20, 220), (30, 330), (50, 550)]
    assert specs[0].id == plan("problem=cec2017_f05 dim=30 budget=330")[0].id


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("problem=cec17_f05 dim=50", "dim=50 is impossible, since CEC17-f05 has 10 variables.*cec2017"),
        ("problem=cec17_f05 dim=10,50", "dim=50 is impossible"),
        ("problem=cec2017", "CEC 2017 has no size 20"),
        ("budget=11m", "such as 11n"),
        ("budget=0n", "budget must be a whole number from 1"),
    ],
)
def test_a_size_or_budget_that_cannot_be_is_refused(line, message):
    with pytest.raises(UserError, match=message):
        plan(line)


def test_an_own_problem_with_a_built_in_name_is_never_taken_for_it():
    write("turned.py", OWN)
    write("mine/problem/turned.yaml", "_target_: turned.make\nname: [Ellipsoid, CEC17-f01, CEC17-f02]")
    write("mine/problem/twin.yaml", "_target_: turned.other\nname: [CEC17-f02]")
    sweep = ["usea", "--config-dir", "mine", "algorithm=edals_paper", "dim=20", "seeds=5", "n_jobs=1"]
    assert "two different problems are called CEC17-f02" in run(*sweep, "problem=turned,twin", code=2).stderr
    assert "published" not in run(*sweep, "problem=turned").stdout.replace("published figures", "")
    run("usea-report", "--no-figures", "--save-summaries")
    assert not (REPORT / "paper").exists() and (REPORT / "table.md").read_text().count("## ") == 1
    assert "of 4 cells agree" in run(*sweep, "problem=turned,lzg").stdout
    assert "stale" not in run("usea-report", "--no-figures").stderr
    runs = table().set_index("problem")["runs"].to_dict()
    assert runs == dict.fromkeys([*suites.BY_CONFIG["lzg"], "Ellipsoid (own)", "CEC17-f01 (own)", "CEC17-f02"], 5)
    assert set(load_traces(columns=["problem"])["problem"]) == set(runs)


@pytest.mark.parametrize(
    "label", ["usea-de-novel", "usea-mine", "usea_ns-eda[survival=mine]", "usea-eda[_target_=a.B]"]
)
def test_a_column_with_a_users_part_is_not_called_the_harnesss_own(label):
    note = implementations_note([label, "usea-ga-ranker[selection=uniform,survival=aged]"])
    assert f"with parts from outside it: {label}." in note and "authors' code: usea-ga-ranker" in note


def test_optuna_with_our_sampler_goes_stale_with_usea_plus():
    composer, line = Composer(), "algorithm=optuna algorithm.sampler=usea,TPESampler problem=ackley"
    composer.files.by_group["algorithm"]["usea_plus"] = write("next.yaml", "_version_: 1000")
    assert [now.id == then.id for now, then in zip(plan(line), plan(line, composer), strict=True)] == [False, True]


def test_an_estimate_rests_only_on_like_runs():
    store = Store(Path("results"), print)
    assert cost.estimate(plan("problem=lzg,yll dim=20,50"), store).startswith("about")
    unlike = ["dim=200", "budget=5000", "problem=cec2005_f19", "surrogate.trees=5000"]
    assert all(cost.estimate(plan(line), store).startswith("core-hours unknown") for line in unlike)
    (timed,) = plan("problem=ackley dim=200 budget=10")
    store.save(timed, trace.encode(timed, np.full((10, 200 + trace.EXTRA_COLUMNS), 3600.0), 1.0, {}))
    assert cost.estimate(plan("problem=lzg dim=200 budget=11"), store).startswith("about 4.4 core-hours")
    assert cost.estimate(plan("problem=lzg dim=200 budget=30"), store).startswith("core-hours unknown")


def test_the_time_of_an_algorithms_programs_counts_and_that_of_a_simulator_does_not():
    burn = "subprocess.run([sys.executable, '-c', 'import time\\nwhile time.process_time() < 1: pass'])"
    write("slow.py", f"import subprocess, sys\ndef f(x):\n    {burn}\n    return 0")
    write("conf/problem/slow.yaml", "_target_: slow.f\nbounds: [0, 1]")
    run("usea", *own_algorithm(burn), "seeds=1")
    run("usea", "--config-dir", "conf", "algorithm=random", "problem=slow", "budget=2", "seeds=1")
    own, simulated = (trace.read(path)[0].cpu_seconds for path in trace_files())
    assert own > 0.95 > simulated


def test_a_folder_and_its_summaries_record_how_to_rerun_it():
    shutil.copytree(DATA / "store-v2", "results")
    sweep = ["algorithm=random,scipy", *TINY[:2], "budget=7", "seeds=1"]
    for _ in range(2):
        run("usea", *sweep, "output=results")
    (path,) = Path("results/sweeps").iterdir()
    record = json.loads(path.read_text())
    assert record["command"] == " ".join(["usea", *sweep]) and record["packages"]["numpy"] == np.__version__
    assert [one["settings"]["name"] for one in record["problems"].values()] == ["Ellipsoid"]
    run("usea-report", "--save-summaries", "--no-figures")
    for folder in ("runs", "sweeps"):
        shutil.rmtree(Path("results", folder))
    (summary,) = Path("results/summaries").glob("scipy-*")
    before = summary.read_bytes()
    run("usea-report", "--save-summaries", "--no-figures")
    (kept,) = summaries.recorded_sweeps(summary)
    assert summary.read_bytes() == before and kept | {"algorithms": record["algorithms"]} == record
    assert [one["settings"]["method"] for one in kept["algorithms"].values()] == ["powell"]


def test_stored_records_and_traces_without_any():
    (old,) = provenance.load(Store(DATA / "store-v2", print))
    assert old["command"] is None and "numpy" in old["packages"] and len(old["algorithms"]) == 1
    (record,) = provenance.load(Store(DATA / "store-v4", print))
    assert "algorithm.oracle=true" in record["command"]
