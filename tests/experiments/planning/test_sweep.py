import json
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from helpers import ROOT, TINY, own_algorithm, run, trace_files, traces, write

import usea


def test_the_main_job_in_small():
    output = run("python", ROOT / "run.py", "-m", "problem=lzg,yll", "dim=20,50", "seeds=1", "budget=55").stdout
    assert "30 runs: 0 already done, 30 to run" in output and "results/runs" in output
    assert "published" not in output  # the paper ran another budget
    trace = pd.read_parquet(path := trace_files()[0])
    assert list(trace)[:9] == ["algorithm", "problem", "dim", "seed", "evaluation", "f", "best", "x", "seconds"]
    assert list(trace)[9:] == ["violation", "true_f", "budget", "algorithm_id", "problem_id"]
    assert trace.iloc[0, :4].tolist() == ["usea-eda", "Ackley", 20, 1]
    assert trace["evaluation"].tolist() == list(range(1, 56)) and trace["best"].equals(trace["f"].cummin())
    problem = usea.problems.classic("Ackley", 20)
    assert trace["f"].tolist() == usea.minimize(problem, problem.bounds, 55, 1, "usea").history.tolist()
    header = json.loads(pq.read_metadata(path).metadata[b"usea"])
    assert header["format"] == 5 and header["algorithm"]["settings"]["operator"]["bins"] == 10
    assert header["packages"]["usea"] == usea.__version__ and os.listdir() == ["results"]


def test_the_table_shows_published_means_only_for_the_same_box():
    lines = run("usea", "problem=ellipsoid,yllf13,yllf13_wide", "seeds=1").stdout.splitlines()
    row = {line.split()[0]: line for line in lines if line}
    assert "published mean" in row["problem"] and "9.68e+00" in row["Ellipsoid"]
    assert "1.95e+10" in row["YLLF13-wide"] and len(row["YLLF13"].split()) == 4


def test_only_missing_runs_are_run_and_workers_do_not_matter():
    small = ["budget=60", "dim=30"]
    run("usea", "problem=ackley,yllf07", "operator=eda,de", "seeds=2", "n_jobs=2", *small)
    stamps = [path.stat().st_mtime_ns for path in trace_files()]
    assert (
        "8 already done, 0 to run"
        in run("usea", *small, "seeds=[2,1]", "operator=de,eda", "problem=YLLF07,ackley").stdout
    )
    assert stamps == [path.stat().st_mtime_ns for path in trace_files()]
    more = ["problem=ackley,yllf07", "operator=eda,de", "seeds=3", *small]
    assert "8 already done, 4 to run" in run("usea", *more).stdout
    run("usea", *more, "n_jobs=1", "output=serial")
    assert traces().equals(traces("serial"))


@pytest.mark.parametrize(
    ("arguments", "labels"),
    [
        ("algorithm=usea,samso operator=eda,de", ["usea-eda", "usea-de", "samso"]),
        ("algorithm=usea,usea_ns surrogate=rf,gp", ["usea-eda", "usea-eda-gp", "usea_ns-eda", "usea_ns-eda-gp"]),
        (
            "operator=ga operator.beta1=1,1.0,0.5 algorithm.population=20",
            ["usea-ga[beta1=0.5,population=20]", "usea-ga[population=20]"],
        ),
        ("algorithm=scipy +algorithm.options.xtol=0.1", ["scipy[xtol=0.1]"]),
    ],
)
def test_labels_and_duplicates(arguments, labels):
    lines = run("usea", "-m", *arguments.split(), "problem=lzg,ackley", "dry_run=true").stdout.splitlines()
    assert sorted(line.split()[0] for line in lines if " Ackley " in line) == sorted(labels)
    assert f"{120 * len(labels)} runs" in lines[-2] and "core-hours" in lines[-1] and not os.listdir()


def test_problems_with_their_own_dimension_run_once():
    run("usea", "problem=radar,bbob_f08", "dim=2,3", "algorithm=random", "seeds=1", "budget=5")
    assert traces().groupby("problem")["dim"].unique().map(list).to_dict() == {"BBOB-f08": [2, 3], "Radar": [20]}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("algoritm=usea", "Did you mean 'algorithm'"),
        ("+sedes=3", "unknown key 'sedes'"),
        ("algorithm=usae", "Choose from: autosaea, ax, bads"),
        ("problem=akley", "Did you mean 'ackley'"),
        ("experiment=table4", "table3"),
        ("operator.bin=3", "Did you mean 'operator.bins'"),
        ("+operator.colour=3", "unknown key 'operator.colour'"),
        ("operator=de operator.variant=best/3", "Choose from: rand/1"),
        ("algorithm=random,scipy dim=0", "dim must be a whole number from 2"),
        ("algorithm=scipy algorithm.method=bfgs", "Choose from: powell"),
        ("dim=2.5", "dim must be"),
        ("seeds=0", "seeds"),
        ("seeds=1,2", "seeds=[3,7]"),
        ("budget=-1", "budget must be"),
        ("n_jobs=0", "n_jobs must be"),
        ("timeout=soon", "timeout must be"),
        ("output=file/results", "cannot write to output=file/results"),
        ("--config-dir absent", "absent is not a folder"),
        ("lzg", "KEY=VALUE"),
        ("dim=range(2,5,0)", "a step above 0"),
        ("+algorithm.note=é", "needs quotes"),
        ("+algorithm.note=a=b", "needs quotes"),
        ("algorithm=usea,samso problem=spring", "samso on Spring: it cannot take simulated constraints"),
        ("algorithm=cobyqa problem=bowls", "cannot take integers, steps, log scales or choices"),
        ("dim=100000", "2,000"),
        ("budget=1000000 dim=100", "50,000,000"),
        ("seeds=900000", "1,000,000 runs"),
        ("dim=range(2,1000000000)", "10,000 combinations"),
    ],
)
def test_bad_input_gets_one_line_before_any_run(arguments, message):
    Path("file").touch()
    error = run("usea", *arguments.split(), code=2).stderr
    assert message in error and error.count("\n") == 1 and os.listdir() == ["file"]


def test_a_config_in_another_encoding_is_named():
    write("conf/algorithm/mine.yaml", "").write_text("_target_: mine.solve", encoding="utf-16")
    assert "mine.yaml is not UTF-8" in run("usea", "--config-dir", "conf", "algorithm=mine", code=2).stderr


def test_help_and_cfg():
    text = run("usea", "--help").stdout
    assert "usea -m problem=lzg,yll dim=20,50" in text and "samso" in text and "usea-report" in text
    assert "variant: best/2" in run("usea", "operator=de", "--cfg", "job").stdout


def test_the_examples_of_an_own_baseline_and_problem_and_what_an_edit_does():
    shutil.copytree(ROOT / "examples/own", ".", dirs_exist_ok=True)
    command = [
        "usea",
        "--config-dir",
        "mine",
        "algorithm=mine,random",
        "problem=springs",
        "dim=4",
        "seeds=2",
        "budget=30",
    ]
    assert "springs  mine" in run(*command).stdout
    assert "0 to run" in run(*command).stdout
    source = Path("hill_climber.py").read_text()
    Path("hill_climber.py").write_text(source.replace("0.9", "0.8"))
    edited = run(*command).stdout
    assert "2 already done, 2 to run" in edited
    assert "Left out 2 stale run(s) of mine" in run("usea-report", "--no-figures").stderr
    table = pd.read_csv("results/report/table.csv").set_index("algorithm")
    assert table["runs"].tolist() == [2, 2] and f"{table['mean']['mine']:.2e}" in edited
    Path("hill_climber.py").write_text(source)  # going back makes the first runs current again
    assert "0 to run" in run(*command).stdout
    run("usea-report", "--no-figures", "--stale")
    both = pd.read_csv("results/report/table.csv").set_index("algorithm")["mean"]
    assert both.filter(like="mine@").tolist() == [table["mean"]["mine"]] != [both["mine"]]
    write("spring_chain.py", Path("spring_chain.py").read_text() + "# edited\n")
    assert "4 to run" in run(*command, "dry_run=true").stdout


def test_an_own_ask_tell_class_in_a_package_that_overshoots():
    write("baselines/sizes.py", "BATCH = 7\n")
    source = """
        import numpy as np
        from .sizes import BATCH
        class Batches:
            def __init__(self, bounds, seed):
                print("noise on standard output")
                self.bounds = bounds
            def ask(self):
                return np.random.uniform(*self.bounds.T, (BATCH, len(self.bounds)))
            def tell(self, X, y):
                assert len(y) == BATCH
    """
    write("baselines/batches.py", source)
    write("conf/algorithm/batches.yaml", "_target_: baselines.batches.Batches\n")
    command = ["usea", "--config-dir", "conf", "algorithm=batches", *TINY, "seeds=3"]
    run(*command)
    run(*command, "n_jobs=1", "output=serial")
    assert len(traces()) == 60 and traces().equals(traces("serial"))
    write("baselines/sizes.py", "BATCH = 8\n")
    assert "3 to run" in run(*command, "dry_run=true").stdout


def test_an_algorithm_that_swallows_every_exception_is_stopped_at_the_budget():
    body = """
        while True:
            try: fun(rng.uniform(*bounds.T))
            except: pass
    """
    run("usea", *own_algorithm(body), "seeds=2", "n_jobs=1")
    assert traces().groupby("seed").size().tolist() == [20, 20]


def test_an_early_return_and_a_warning_are_reported():
    output = run("usea", *own_algorithm("import warnings; warnings.warn('fell back'); return"), "seeds=2").stdout
    assert "in 2 run(s): fell back" in output and "in 2 run(s): returned before the budget" in output


@pytest.mark.parametrize(
    ("config", "source", "message"),
    [
        ("_target_: absent.solve", "", "No module named 'absent'"),
        ("_target_: mine.solve", "def solve(:", "mine.py, line 1"),
        ("_target_: mine.solve", "def solve(fun): pass", "cannot call solve(fun)"),
        ("_target_: mine.solve\nstpe: 1", "def solve(f, b, n, s, step=1): pass", "Did you mean 'step'"),
        ("step: 1", "", "needs a `_target_`"),
        ("_target_: [", "", "cannot read the configuration"),
    ],
)
def test_a_broken_own_baseline(config, source, message):
    write("mine.py", source)
    write("conf/algorithm/mine.yaml", config)
    assert message in run("usea", "--config-dir", "conf", "algorithm=mine", code=2).stderr


def test_a_config_may_end_in_yml():
    arguments = own_algorithm("pass")
    Path("conf/algorithm/mine.yaml").rename("conf/algorithm/mine.yml")
    assert "1 to run" in run("usea", *arguments, "seeds=1").stdout


def test_own_problems_with_masks_choices_constraints_and_noise():
    source = """
        import numpy as np, scipy.optimize, usea
        def clean(p):
            return p["w"] + (p["kind"] == "oak"), [0.5 - p["w"]]
        def noisy(p):
            return (np.ma.masked if p["w"] > 2.5 else clean(p)[0] + np.random.normal(0, 0.1)), clean(p)[1]
        def make():
            rule = scipy.optimize.LinearConstraint([1, -1], 1)
            return usea.problems.Problem(np.sum, [(0, 3)] * 2, constraints=rule)
    """
    write("mine.py", source)
    write(
        "conf/problem/beam.yaml",
        "_target_: mine.noisy\nbounds: {w: '0:3', kind: 'oak,steel'}\nn_constraints: 1\nnoise_free: mine.clean",
    )
    write("conf/problem/ordered.yaml", "_target_: mine.make")
    run("usea", "--config-dir", "conf", "problem=beam,ordered", "algorithm=usea_plus,random", "budget=40", "seeds=1")
    frame = traces()
    beam, X = frame.query("problem == 'beam'"), np.array(frame.query("problem == 'beam'")["x"].tolist())
    assert (beam["f"].isna() == (X[:, 0] > 2.5)).all() and (beam["violation"] == np.maximum(0.5 - X[:, 0], 0)).all()
    assert (beam["true_f"] == X[:, 0] + (X[:, 1] == 0))[beam["f"].notna()].all() and beam["best"].min() >= 0.5
    assert all(a - b >= 1 for a, b in frame.query("problem == 'ordered'")["x"])
    run("usea-report", "--no-figures")
    means = pd.read_csv("results/report/table.csv").set_index(["problem", "algorithm"])["mean"]
    luckiest = beam.query("algorithm == 'random' and violation == 0").sort_values("f")["true_f"].iloc[0]
    assert means["beam", "random"] == pytest.approx(luckiest) and 0.5 <= means["beam", "usea_plus"] < 0.7


def test_one_problem_of_each_new_kind():
    problems = "problem=g11,spring,mixint_f01,shuffled_ackley,svr_diabetes,knn_cancer,ackley_low_noise"
    run("usea", problems, "algorithm=usea_plus,optuna", "dim=3", "budget=12", "seeds=1")
    assert traces()["f"].notna().sum() == 7 * 2 * 12
