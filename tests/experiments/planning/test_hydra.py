"""The habits of Hydra's users, and options that only some algorithms have."""

import json
import os
from pathlib import Path

import pytest
import yaml
from helpers import TINY, run, trace_files, traces, write

SMALL = ["algorithm=random", *TINY]
EXPERIMENT = """\
    # @package _global_
    defaults:
      - override /algorithm: samso
      - override /problem: ackley
      - override /hydra/launcher: joblib
    dim: 3
    budget: 12
    seeds: 2
    algorithm:
      population: 6
    hydra:
      mode: MULTIRUN
      launcher:
        n_jobs: 1
      sweep:
        dir: out/${budget}
      sweeper:
        params:
          algorithm.kernel: cubic,multiquadric
"""


def planned(*arguments):
    """Return the rows of the plan, as their algorithm, problem, dim, budget and runs."""
    lines = run("usea", *arguments, "dry_run=true").stdout.splitlines()[1:]
    return [tuple(line.split()[:5]) for line in lines[: next(i for i, line in enumerate(lines) if " runs: " in line)]]


@pytest.mark.parametrize(
    ("arguments", "folder"),
    [
        ("-m hydra/launcher=joblib hydra.launcher.n_jobs=1 hydra.sweep.dir=out", "out"),
        ("hydra.run.dir=out/${dim}", "out/3"),
        ("-m hydra.run.dir=one hydra.sweep.dir=many", "many"),
        ("hydra.run.dir=${hydra:runtime.cwd}/${hydra.job.name} hydra.job.chdir=false", "usea"),
    ],
)
def test_hydras_keys_name_the_output_and_change_no_run(arguments, folder):
    run("usea", *arguments.split(), *SMALL, "seed=4,2")
    assert sorted(set(traces(folder)["seed"])) == [2, 4] and os.listdir() == [folder.partition("/")[0]]
    assert "2 already done" in run("usea", *SMALL, "seeds=[2,4]", f"output={folder}").stdout


def test_the_launchers_number_of_jobs_is_the_number_of_workers():
    write(
        "mine.py", "import os\ndef solve(fun, bounds, budget, seed):\n    fun(bounds[:, 0]); fun.log(pid=os.getpid())"
    )
    write("conf/algorithm/mine.yaml", "_target_: mine.solve")
    launcher = ["hydra/launcher=joblib", "hydra.launcher.n_jobs=1"]
    run("usea", "-cd", "conf", "algorithm=mine", *TINY, "seeds=6", *launcher)
    assert traces()["pid"].nunique() == 1


def test_glob_and_range():
    rows = planned("algorithm=glob(*_fast,exclude=hebo*)", "problem=glob(yllf?1)", "seed=range(3)")
    assert rows == [(name, "YLLF01", "20", "500", "3") for name in ("bot_fast", "skopt_fast")]
    labels = [row[0] for row in planned("operator=de", "operator.F=range(0.3,0.9,0.2)", "problem=ackley")]
    assert labels == ["usea-de[F=0.3]", "usea-de", "usea-de[F=0.7]"]


def test_cfg_info_and_completion():
    shown = yaml.safe_load(
        run("usea", "operator=de", "operator.F=0.7", "-c", "job", "--resolve", "-p", "algorithm").stdout
    )
    assert shown["_target_"] == "usea.USEA" and shown["operator"]["F"] == 0.7
    assert yaml.safe_load(run("usea", "problem=ackley", "--cfg", "job").stdout)["problem"]["name"] == "Ackley"
    assert "algorithm/samso" in run("usea", "algorithm=samso", "--info").stdout
    assert "complete -o" in run("usea", "-sc", "install=bash").stdout
    write("mine/algorithm/sampler.yaml", "_target_: mine.solve")
    for line, words in {
        "-cd mine algorithm=samp": "algorithm=sampler",
        "operator=de operator.C": "operator.Cr=",
    }.items():
        typed = os.environ | {"COMP_LINE": f"usea {line}"}
        assert run("usea", "-sc", "query=bash", env=typed).stdout.split() == [words]
    assert os.listdir() == ["mine"]


@pytest.mark.parametrize("choice", ["experiment=mine", "+experiment=mine"])
def test_an_experiment_of_hydras_own_kind(choice):
    write("conf/experiment/mine.yaml", EXPERIMENT)
    labels = ["samso[population=6]", "samso[kernel=multiquadric,population=6]"]
    assert planned("-cd", "conf", choice) == [(label, "Ackley", "3", "12", "2") for label in labels]
    assert planned("-cd", "conf", choice, "algorithm.kernel=cubic", "seed=9") == [(labels[0], "Ackley", "3", "12", "1")]


def test_an_experiments_runs_are_those_of_the_same_command():
    write("conf/experiment/mine.yaml", EXPERIMENT)
    run("usea", "-cd", "conf", "experiment=mine")
    same = "algorithm=samso algorithm.population=6 problem=ackley dim=3 budget=12 seeds=2 output=out/12"
    assert len(trace_files("out/12")) == 4 and "2 already done" in run("usea", *same.split()).stdout


@pytest.mark.parametrize(
    "config",
    [
        "defaults: [config, _self_, {override algorithm: random}, {override problem: ackley}]\nseed: 3\nbudget: 9",
        "defaults: [{algorithm: random}, {problem: ackley}, _self_]\nseeds: 1\nbudget: 9",
    ],
)
def test_a_primary_config_of_ones_own(config):
    write("conf/study.yaml", config)
    assert planned("--config-dir", "conf", "--config-name", "study") == [("random", "Ackley", "20", "9", "1")]


def test_an_option_applies_to_the_algorithms_that_have_it():
    swept = ["algorithm=usea_plus,scipy,random", "algorithm.without=null,warp", "+algorithm.options.xtol=0.1"]
    labels = [row[0] for row in planned(*swept, "problem=ackley")]
    assert labels == ["usea_plus", "usea_plus[without=warp]", "scipy[xtol=0.1]", "random"]


def test_the_seed_reaches_a_config_that_reads_it():
    write("mine.py", "def solve(fun, bounds, budget, seed, start):\n    fun(bounds[:, 0] + start)")
    write("conf/algorithm/mine.yaml", "_target_: mine.solve\nstart: ${seed}")
    run("usea", "-cd", "conf", "algorithm=mine", *TINY, "seeds=2")
    assert [x[0] for x in traces()["x"]] == pytest.approx([-4.12, -3.12]) and set(traces()["algorithm"]) == {"mine"}
    (record,) = Path("results/sweeps").iterdir()
    assert len(json.loads(record.read_text())["algorithms"]) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("algorithm=random,samso algorithm.without=warp", "unknown key 'algorithm.without'"),
        ("algorithm=samso operator=de", "operator would have no effect"),
        ("algorithm=fixed operator.bins=5,20", "operator.bins would have no effect"),
        ("experiment=typo", "the config typo has an unknown key 'sedes'"),
        ("experiment=headless", "# @package _global_"),
        ("seed=1 seeds=3", "cannot go with seeds"),
        ("output=a hydra.run.dir=b", "give only one"),
        ("hydra.job.chdir=true", "hydra.job.chdir has no use"),
        ("hydra.launcher.n_jobs=2", "hydra.launcher.n_jobs"),
        ("--resolve", "go with --cfg"),
        ("--config-name absent", "absent"),
    ],
)
def test_what_would_have_no_effect_is_refused(arguments, message):
    write("conf/algorithm/fixed.yaml", "defaults: [usea, _self_]\noperator: {_target_: usea.operators.EDA}")
    write("conf/experiment/typo.yaml", "# @package _global_\nsedes: 3")
    write("conf/experiment/headless.yaml", "seeds: 3")
    error = run("usea", "-cd", "conf", *arguments.split(), code=2).stderr
    assert message in error and error.count("\n") == 1 and os.listdir() == ["conf"]
