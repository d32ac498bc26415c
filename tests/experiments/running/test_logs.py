"""A researcher's own rules, what runs log, and runs that get true values outside their budget."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, TINY, own_algorithm, run, trace_files, traces, write
from reports import REPORT, table

from usea_experiments import load_traces
from usea_experiments.planning import overrides
from usea_experiments.planning.config import Composer
from usea_experiments.planning.plan import make_plan
from usea_experiments.planning.problems import make_problem
from usea_experiments.planning.sources import Snapshot
from usea_experiments.report.drawing.logged import band
from usea_experiments.running.recorder import Recorder
from usea_experiments.storage import summaries
from usea_experiments.storage.store import Store

SMALL = ["algorithm.population=8", "budget=20", "seeds=2", "n_jobs=1"]


def plan(line):
    return make_plan(Composer(), [overrides.parse([*line.split(), "problem=ackley", "seeds=1"])], Snapshot([]))


def test_the_default_rules_keep_the_ids_of_released_runs():
    specs = plan("algorithm=usea,usea_ns selection=best,distance survival=best")
    ids = {spec.algorithm.label: spec.algorithm.id for spec in specs}
    assert list(ids) == ["usea-eda", "usea-eda[selection=distance]", "usea_ns-eda"]
    assert (ids["usea-eda"], ids["usea_ns-eda"]) == ("0856beb59bc6f273", "4999b11b7b765a2a")


def test_a_label_names_each_rule_and_its_changed_options():
    (spec,) = plan("operator=ga operator.selection=uniform selection=distance survival=aged survival.lifespan=60")
    assert spec.algorithm.label == "usea-ga[operator.selection=uniform,selection=distance,survival=aged,lifespan=60]"


def test_a_rule_of_ones_own_is_a_function_and_one_yaml_file():
    write(
        "rules.py",
        "def first(candidates, evaluated, count, rng, skip):\n    return range(len(candidates))[skip:][:count]",
    )
    write("mine/survival/first.yaml", "_target_: rules.first\nskip: 0")
    run("usea", "--config-dir", "mine", "problem=ackley", *SMALL)
    run("usea", "--config-dir", "mine", "problem=ackley", "survival=first", "survival.skip=0,2", *SMALL)
    points = traces().groupby("algorithm")["x"].agg(list)
    assert points["usea-eda[population=8,survival=first]"] == points["usea-eda[population=8]"]
    assert points["usea-eda[population=8,survival=first,skip=2]"] != points["usea-eda[population=8]"]


def test_logged_values_reach_the_trace_the_summary_and_the_page(open_page):
    run("usea", *own_algorithm("fun.log(spread=seed, step=np.float32(0.5))"), "seeds=3")
    run("usea", "algorithm=random", *TINY, "seeds=3")
    frame = load_traces().dropna(subset="spread")
    assert frame[["algorithm", "evaluation", "spread", "step"]].to_numpy().tolist() == [
        ["mine", 5, seed, 0.5] for seed in (1, 2, 3)
    ]
    assert "Did you mean 'spread'" in run("usea-report", "--plot", "spred", code=2).stderr
    run("usea-report", "--save-summaries", "--no-figures")
    shutil.rmtree("results/runs")
    runs = summaries.load_runs(Store(Path("results"), print)).query("algorithm == 'mine'")
    assert band(runs, "spread", "median")[:, 4].tolist() == [1.5, 2, 2.5]
    assert np.isnan(band(runs, "spread", "mean")).sum() == 3 * 19
    run("usea-report", "--plot", "spread", "--no-figures")
    assert set(table()["algorithm"]) == {"mine", "random"}
    assert [path.name for path in REPORT.glob("figures/*.png")] == ["lzg-and-yll-n3-20-log-spread.png"]
    assert open_page().locator("img[alt^=spread]").count() == 1


def test_a_run_with_an_oracle_has_the_same_points_and_is_never_ranked():
    problems = "problem=yllf07,misra1a,g06,mixint_f01"
    run("usea", problems, *SMALL)
    assert "finds nothing logged" in run("usea-report", "--plot", "diversity", code=2).stderr
    output = run("usea", problems, "algorithm.log=true", "algorithm.oracle=true,false", *SMALL).stdout
    assert output.count("oracle=true") == 1 and "Not ranked: 8 runs" in output
    frame = load_traces()
    assert frame.groupby("algorithm")["f"].agg(tuple).nunique() == 1
    marked = frame["algorithm"].str.contains("oracle")
    assert ((frame["oracle_calls"] > 0) == marked).all() and frame["rank_correlation"][~marked].isna().all()
    assert "Not ranked: 8 runs" in run("usea-report", "--plot", "rank_correlation", "--no-figures").stdout
    assert table()["algorithm"].nunique() == 2 and "oracle" not in (REPORT / "table.md").read_text()
    assert "Not ranked: 8 runs" in run("usea-report", "--algorithm", "*oracle*").stdout


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"best": 1}, "every trace has such a column"),
        ({"a/b": 1}, "letters, digits and _"),
        ({"spread": "wide"}, "spread in fun.log must be a real number"),
        ({"spread": [1, 2]}, "spread has 2"),
        ({f"v{i}": i for i in range(101)}, "at most 100 names"),
    ],
)
def test_what_cannot_be_logged_is_named(values, message):
    problem = make_problem({"_target_": "usea.problems.classic", "name": "Ackley"}, 2, 1)
    with pytest.raises(ValueError, match=message):
        Recorder(problem, lambda: problem, 5, print, print).log(**values)


def test_the_stored_trace_and_summary_with_logs():
    shutil.copytree(DATA / "store-v4", "results")
    runs = summaries.load_runs(Store(Path("results"), print)).set_index("seed")
    assert sorted(runs.index) == [1, 2] and (runs["oracle_calls"] > 0).all()
    assert all(0 < logs["diversity"][-2] < 0.5 for logs in runs["logs"])
    assert runs["logs"][1]["diversity"][-2] == pd.read_parquet(trace_files()[0])["diversity"].iloc[-2]
