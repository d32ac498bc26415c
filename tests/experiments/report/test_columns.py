"""A column is one algorithm at one version, and what it spent and reached is counted exactly."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest
from helpers import DATA, TINY, own_algorithm, run, trace_files, traces, write
from reports import REPORT, fill, table

from usea_experiments import load_traces
from usea_experiments.storage import summaries, trace
from usea_experiments.storage.store import Store

CLIMB = """\
    import numpy as np
    def solve(fun, bounds, budget, seed, step=0.1, decay=1.0, size=0):
        for i in range(budget):
            fun(bounds[:, 1] * step * decay**i / seed)
"""


def sweep(*words, config="step: 0.1\ndecay: 1.0", code=0):
    if not Path("climb.py").exists():
        write("climb.py", CLIMB)
    write("conf/algorithm/climb.yaml", f"_target_: climb.solve\n{config}")
    return run("usea", "-cd", "conf", "algorithm=climb", *TINY, "seeds=2", "n_jobs=1", *words, code=code)


def columns():
    run("usea-report", "--no-figures")
    return sorted(set(table()["algorithm"]))


def test_an_edit_makes_every_variant_of_that_code_stale_until_it_is_undone():
    write("conf/algorithm/ablation.yaml", "_target_: climb.solve\nstep: 0.5")
    sweep("algorithm=climb,ablation,random", "algorithm.decay=1.0,0.9")
    write("climb.py", CLIMB.replace("* step", "* 0.5 * step"))
    sweep()
    assert columns() == ["climb", "random"] == sorted(set(load_traces()["algorithm"]))
    assert "Versions: climb (code " in (REPORT / "table.md").read_text()
    write("climb.py", CLIMB)
    assert "0 to run" in sweep().stdout and columns() == ["ablation", "climb", "climb[decay=0.9]", "random"]


def test_a_new_default_leaves_only_the_labels_that_are_still_true():
    sweep("algorithm.step=0.1,0.3,0.5", "algorithm.decay=1.0,0.9")
    sweep(config="step: 0.3\ndecay: 1.0")
    assert columns() == ["climb", "climb[decay=0.9,step=0.5]", "climb[step=0.5]"]
    assert table()[["algorithm.decay", "algorithm.step"]].to_numpy().tolist() == [[1, 0.3], [0.9, 0.5], [1, 0.5]]
    assert load_traces().groupby("algorithm")["algorithm.step"].first().tolist() == [0.3, 0.5, 0.5]


def test_a_setting_that_follows_the_dimension_makes_no_run_stale():
    for dim in (3, 4):
        sweep(f"dim={dim}", config="size: ${dim}")
    assert columns() == ["climb"] and table()["dim"].tolist() == [3, 4]


@pytest.mark.parametrize("indent", ["", "    "], ids=["when it is loaded", "during the run"])
def test_a_helper_from_a_folder_that_the_code_adds_is_followed(indent):
    imports = [f"{indent}import sys; sys.path.insert(0, 'lib')\n", f"{indent}import stepsize\n"]
    head = "def solve(fun, bounds, budget, seed):\n"
    lines = [head, *imports] if indent else [*imports, head]
    write("climb.py", "".join(lines) + "    fun(bounds[:, 1] * stepsize.SHARE)")
    means = []
    for share in (0.5, 0.125):
        write("lib/stepsize.py", f"SHARE = {share}")
        assert "2 to run" in sweep(config="").stdout and columns() == ["climb"]
        means.append(table()["mean"].item())
    assert means[0] == pytest.approx(16 * means[1]) and "0 to run" in sweep(config="").stdout


def test_runs_of_two_versions_of_a_library_are_never_pooled():
    command = ["usea", "algorithm=scipy", *TINY, "seeds=3"]
    run(*command)
    stored = pq.read_table(path := trace_files()[0])
    header = json.loads(stored.schema.metadata[b"usea"])
    header["packages"]["scipy"] = "0.9"
    pq.write_table(stored.replace_schema_metadata({"usea": json.dumps(header)}), path)
    assert "several versions of scipy" in run(*command).stdout
    run("usea-report", "--no-figures", "--save-summaries")
    shutil.rmtree("results/runs")
    assert columns()[0] == "scipy@scipy 0.9" and table()["runs"].tolist() == [1, 2]


def test_summaries_keep_crashes_until_they_are_redone():
    sweep()
    sweep("algorithm.step=9", code=1)
    run("usea-report", "--no-figures", "--save-summaries")
    for folder in ("runs", "failed"):
        shutil.rmtree(Path("results", folder))
    assert columns() == ["climb", "climb[step=9]"] and table()["crashed"].tolist() == [0, 2]
    assert "2 to run" in sweep("algorithm.step=9", "use_summaries=true", "dry_run=true").stdout
    assert "of 0 runs" not in (REPORT / "table.md").read_text()


def test_new_code_that_always_crashes_does_not_show_the_old_codes_results():
    sweep()
    write("climb.py", CLIMB.replace("fun(", "fun(1 / 0 * "))
    sweep(code=1)
    assert columns() == ["climb"] and table()[["runs", "crashed"]].to_numpy().tolist() == [[0, 2]]


def test_a_crash_that_left_only_its_report_is_still_counted():
    run("usea", *own_algorithm("if seed == 2: raise RuntimeError"), "seeds=2", code=1)
    next(Path("results/failed").rglob("*.parquet")).unlink()
    assert columns() == ["mine"] and table()[["runs", "crashed"]].to_numpy().tolist() == [[1, 1]]


def test_the_latest_formats_open():
    runs = summaries.load_runs(Store(DATA / "store-v5", print)).set_index("seed")
    assert runs["best"].isna().to_dict() == {1: False, 2: True, 3: False} and not runs["rounding"].any()
    assert {json.loads(text)["scipy"] for text in runs["libraries"][[1, 3]]} == {"1.17.1"}


def test_calls_from_threads_end_at_the_budget():
    body = """
        from concurrent.futures import ThreadPoolExecutor
        while True: list(ThreadPoolExecutor(4).map(fun, rng.uniform(*bounds.T, (4, len(bounds)))))
    """
    write("slow.py", "import time\ndef f(x):\n    time.sleep(0.01)\n    return x[0]")
    write("conf/problem/slow.yaml", "_target_: slow.f\nbounds: [0, 1]")
    run("usea", *own_algorithm(body), "problem=slow", "seeds=2", "n_jobs=1")
    assert traces().groupby("seed").size().tolist() == [20, 20] and all(traces()["f"] == traces()["x"].str[0])


@pytest.mark.parametrize(
    "body",
    [
        "if not (child := os.fork()):\n    try: fun(bounds[:, 0])\n    finally: os._exit(0)\nos.waitpid(child, 0)",
        "import cloudpickle; cloudpickle.dumps(fun)",
    ],
    ids=["forked", "pickled"],
)
def test_a_call_from_another_process_fails_the_run(body):
    assert "another process" in run("usea", *own_algorithm(body), "seeds=1", code=1).stderr and not trace_files()


def test_an_import_is_no_part_of_a_runs_time():
    write("heavy.py", "import time\nstart = time.process_time()\nwhile time.process_time() < start + 1: pass")
    run("usea", *own_algorithm("import heavy"), "seeds=1")
    record = trace.read(trace_files()[0])[0]
    assert record.cpu_seconds < 0.9


def test_a_target_is_reached_only_by_an_exact_value():
    fill({"a": 800.00005}, problems=["p"], seeds=3, spread=0)
    run("usea-report", "--no-figures", "--targets", "800.00006", "800.00004", "--save-summaries")
    shutil.rmtree("results/runs")
    exact = pd.read_csv(REPORT / "targets.csv")
    assert exact[["successes", "ert"]].to_numpy().tolist() == [[3, 1], [0, float("inf")]]
    run("usea-report", "--no-figures", "--targets", "800.00006", "800.00004")
    assert pd.read_csv(REPORT / "targets.csv").equals(exact)


def test_a_rounded_curve_of_an_old_summary_reaches_only_what_its_run_did():
    shutil.copytree(DATA / "store-v1/summaries", "results/summaries")
    best = summaries.read_summaries(Path("results"))[0]["best"].min()
    run("usea-report", "--no-figures", "--targets", repr(float(best)), repr(float(best * (1 - 1e-12))))
    assert pd.read_csv(REPORT / "targets.csv")["successes"].tolist() == [1, 0]


def test_values_that_differ_in_the_last_bit_tie_and_one_run_for_all_seeds_is_named():
    fill({"a": 0.3, "b": 0.1 + 0.2, "c": 0.3000001}, problems=["p"], seeds=8, spread=0)
    fill({"d": 1}, problems=["p"], seeds=8)
    run("usea-report", "--no-figures")
    assert table()[["rank", "verdict"]].to_numpy().tolist() == [[1.5, ""], [1.5, "~"], [3, "-"], [4, "-"]]
    assert "All seeds gave the same run in some cells of a, b, c." in (REPORT / "table.md").read_text()


def test_fronts_beyond_the_reference_point_are_named():
    write("far.py", "def f(x):\n    return 40 + x[0], 41 - x[0]")
    write("conf/problem/far.yaml", "_target_: far.f\nbounds: [0, 1]\nn_objectives: 2\nreference: [1.1, 1.1]")
    assert (
        "reference point" in run("usea", "-cd", "conf", "algorithm=random", "problem=far", "budget=3", "seeds=1").stdout
    )
    run("usea-report", "--no-figures")
    text = (REPORT / "table.md").read_text()
    assert "far: no feasible point lies within the reference point" in text and "-0.00" not in text
