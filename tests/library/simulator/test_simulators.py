import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, run, shifted, write
from hypothesis import given, settings
from hypothesis import strategies as st

import usea
from usea.cli.expressions import parse_rules
from usea.simulator.lint import lint
from usea.simulator.placeholders import Placeholders
from usea.simulator.template import Template
from usea.space.parsing import parse_space
from usea.task.expressions import parse_limits

SOLVER = """
    import json, sys, time
    deck = json.load(open(sys.argv[1]))
    time.sleep(0.02)
    if deck["w"] > 2.7:
        sys.exit("mesh too coarse")
    mass = deck["w"] * {"oak": 1, "steel": 2}[deck["kind"]] + float(open("data/offset").read())
    print("starting", file=sys.stderr)
    open("out.txt", "w").write(f"mass = 99\\nmass: {mass} kg\\nstress = {2 / deck['w']}, number = {deck['n']}\\n")
"""


@pytest.mark.seeded
def test_templates_folders_and_named_outputs_on_four_workers():
    write("solver.py", SOLVER)
    write("data/offset", "10")
    write("out.txt", "mass = 0")
    write("deck.json.tmpl", '{"w": {w:.2f}, "kind": "{kind}", "n": {evaluation}}')
    options = "--var w=0.504:3 --var kind=oak,steel --template deck.json.tmpl --copy data --result out.txt --workers 4"
    options += " --objective mass --constraint stress<=2 --journal run.csv --budget 30 --json --x0 w=2.9,kind=oak"
    options += f" --seed {shifted(1)}"
    result = json.loads(
        run("usea-minimize", *options.split(), "--", sys.executable, "-S", "solver.py", "deck.json").stdout
    )
    journal = pd.read_csv("run.csv")
    for row in journal.itertuples():
        deck = json.loads(Path(row.folder, "deck.json").read_text())
        assert deck == {"w": pytest.approx(row.w), "kind": row.kind, "n": row.evaluation} and 0.504 <= row.w <= 3
        if row.w > 2.7:
            assert row.status == "failed" and Path(row.folder, "stderr.txt").read_text() == "mesh too coarse\n"
        else:
            assert (row.f, row.stress, row.number) == pytest.approx(
                (
                    10 + row.w * (1 + (row.kind == "steel")),
                    2 / row.w,
                    row.evaluation,
                )
            )
    assert not journal.duplicated(["w", "kind"]).any() and (journal["status"] == "failed").any()
    assert result["x"]["kind"] == "oak" and result["fun"] < 11.3 and result["constraints"]["stress"] <= 2
    assert Path(result["folder"]).parent == Path("cases")


@pytest.mark.seeded
def test_the_ngspice_example_from_another_folder():
    shutil.copytree(ROOT / "examples/amplifier", "model", ignore=shutil.ignore_patterns("cases", "run*"))
    result = json.loads(run("usea-minimize", "--config", "model/study.yaml", "--json", f"--seed={shifted(1)}").stdout)
    journal = pd.read_csv("model/run.csv")
    assert result["feasible"] and result["constraints"]["gain_db"] >= 20 and len(journal) == 80
    assert result["fun"] < journal.set_index("evaluation")["f"][1]  # the guess
    kept = {result["folder"], *journal.query("status == 'failed'")["folder"]}
    assert {str(path) for path in Path("model/cases").iterdir()} == kept
    assert "{supply}" in Path(result["folder"], "amplifier.cir").read_text()

    Path("model/amplifier.cir").write_text(Path("model/amplifier.cir").read_text().replace("=9", "=12"))
    done = run("usea-minimize", "--config", "model/study.yaml", "--constraint", "gain_db>=21")
    assert "gain_db >= 20 is now gain_db >= 21" in done.stderr and "has changed: amplifier.cir" in done.stderr
    assert (pd.read_csv("model/run.csv")["status"] == "stale").sum() == 80


def test_a_template_inside_a_copied_folder_and_a_relative_program():
    write("case/system/input", "{x}\n")
    write("tools/solve", '#!/bin/sh\necho "took 3 s, lift is $(cat $1/system/input)"\n').chmod(0o755)
    write("runs/0001/precious", "")
    options = "--var x=1:2 --copy case --template case/system/input --workdir runs --budget 3 --journal run.csv"
    run("usea-minimize", *options.split(), "--pattern", r"lift=lift is (\S+)", "--", "tools/solve", "case")
    journal = pd.read_csv("run.csv")
    assert journal["f"].equals(journal["x"]) and Path("runs/0001/precious").exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp1251", "cp932"])
def test_a_templates_own_bytes_survive(encoding):
    name = {"cp1251": "длина", "cp932": "長さ"}.get(encoding, "Länge")
    placeholders = Placeholders(parse_space({name: (0, 1), "n": usea.Integer(1, 9)}))
    text = "a {{b}} {} ${n:-1} {n: 1}\r\nL = {%s:.3f}\rn = {{n:03d}}\n{evaluation}"
    Path("deck").write_bytes((text % name).encode(encoding))
    template = Template.read(Path("deck"), lambda text: len(placeholders.found_in([text])))
    expected = "a {{b}} {} ${n:-1} {n: 1}\r\nL = 0.250\rn = {004}\n7"
    assert template.encode(placeholders.fill(template.text, np.array([0.25, 4]), 7)) == expected.encode(encoding)


def test_standard_input_and_a_text_that_means_failure():
    write("deck.in", "{a:.2f}\n")
    write("m.awk", '{ print "CD = " $1; if ($1 < 0.5) print " VISCAL:  Convergence  FAILED" > "/dev/stderr" }')
    options = ["--var=a=0:1", "--stdin=deck.in", "--objective=CD", "--fail-on=VISCAL: convergence failed", "--json"]
    done = run("usea-minimize", *options, "--budget=12", "--seed=1", "--journal=run.csv", "--", "awk", "-f", "m.awk")
    journal = pd.read_csv("run.csv")
    assert 0.5 <= json.loads(done.stdout)["fun"] < 0.7 and (journal["f"].isna() == (journal["a"] < 0.5)).all()
    assert journal["note"].dropna().str.startswith("it said 'VISCAL").all()


@pytest.mark.parametrize(
    ("text", "named"),
    [
        *((text, text) for text in ["{Width}", "{ width }", "{width/2}", "{widht}", "{2*width}", "{width: .3f}"]),
        ("{width:8.3f}", "50000.000 is too wide"),
        ("{width:8}", "is too wide"),
        ("{kind:4}", "steel is too wide"),
        *(
            (text, "")
            for text in ["{width:9.3f}{kind:5}", "{supply}", "{ print width }", "${width:-1}", '{"width": 1}']
        ),
    ],
)
def test_what_is_named_before_the_first_run(text, named):
    space = parse_space({"width": (1, 50000), "kind": usea.Choice(["oak", "steel"])})
    found = list(lint(space, [["solve"]], {"deck.in": text}))
    assert len(found) == bool(named) and named in "".join(found)


def test_a_shells_syntax_in_the_command_is_named():
    first, second = lint(parse_space({"a": (0, 1)}), [["solve", "<", "deck", ">out", "a>b"]], {})
    assert "--stdin" in first and ">out" in second


def test_limits_and_rules():
    limits = parse_limits(["a <= 2", "1<b<3", "4 <= c", "a>=-1", "d == 3"], 0.5)
    assert list(map(str, limits.each)) == ["-1 <= a <= 2", "1 <= b <= 3", "c >= 4", "2.5 <= d <= 3.5"]
    strict, bounded = parse_rules("a < b^2 <= sqrt(16)", parse_space({"a": (0, 9), "b": (0, 9)}))
    assert strict.values(np.array([[4.0, 2]])) > strict.upper and bounded.values(np.array([[0.0, 3]])) == 5


@given(st.text("ab01 .,=<>:()*-{}\"'\n", max_size=25))
@settings(max_examples=300)
def test_any_text_is_read_or_refused(text):
    for read in (lambda: parse_limits([text], 1e-4), lambda: parse_rules(text, parse_space({"a": (0, 1)}))):
        try:
            assert len(read())
        except ValueError as error:
            assert str(error).startswith("--")


def test_a_config_keeps_its_text_as_text():
    config = """
        variables: {n: "1:30:int", flag: "no,yes", a: "0:1", b: "0:1"}
        require: a + b = 1
        command: [sh, -c, "echo {flag} {a} {b} >&2; echo {n}"]
        x0: {n: 30, flag: no, a: 0.25, b: 0.75}
        maximize: yes
        target: 30
    """
    result = json.loads(run("usea-minimize", "--config", write("study.yml", config), "--json").stdout)
    assert result["x"] == {"n": 30, "flag": "no", "a": 0.25, "b": 0.75} and result["nfev"] == 1


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ("bugdet: 3", "Did you mean 'budget'"),
        ("budget: many", "budget: write a whole number"),
        ("seed: 1\nseed: 2", "twice"),
        ("- a", "must hold keys"),
        ("a: [", "cannot read"),
    ],
)
def test_bad_configs(config, message):
    assert message in run("usea-minimize", "--config", write("study.yaml", config), code=2).stderr


def test_experiments_by_hand_are_as_good_as_a_run_that_never_stopped():
    command = [
        "usea-minimize",
        "--var",
        "a=-5:5",
        "--var",
        "b=-5:5",
        "--journal",
        "lab.csv",
        "--suggest",
        3,
        "--seed",
        1,
        "--budget",
        12,
    ]
    optimiser = usea.USEAPlus([(-5, 5)] * 2, seed=1, budget=12)
    for _ in range(4):
        assert "3 points to try" in run(*command).stdout
        sheet, X = pd.read_csv("lab.csv"), optimiser.ask(3)
        new = sheet["status"] == "pending"
        np.testing.assert_allclose(sheet.loc[new, ["a", "b"]], X, rtol=1e-12)
        values = np.round(((X - 1) ** 2).sum(axis=1), 6)
        optimiser.tell(X, values)
        sheet.loc[new, "f"] = values
        sheet[::-1].to_csv("lab.csv", index=False, sep=";", decimal=",", float_format="%.10g")
    output = run(*command).stdout
    assert "budget is spent" in output and f"best value: {optimiser.result().fun}" in output and "to try" not in output


def test_what_may_be_typed_into_pending_rows():
    command = [
        "usea-minimize",
        "--var",
        "a=0:5",
        "--constraint",
        "cost<=9",
        "--journal",
        "lab.csv",
        "--suggest",
        5,
        "--json",
    ]
    run(*command)
    sheet = pd.read_csv("lab.csv", dtype=str)
    really_used = round(float(sheet["a"][0]), 1)
    sheet.loc[0, ["a", "f", "cost"]] = [str(really_used), "1", "2"]
    sheet.loc[1, "f"] = "failed"
    sheet.loc[2, "f"] = "0.5"  # its cost is not known yet
    sheet.loc[3, "status"] = "cancelled"
    sheet.assign(operator=["Ö", "", "", "", ""]).to_csv("lab.csv", index=False)
    result = json.loads(run(*command).stdout)
    assert (result["x"], result["nfev"], result["nfail"]) == ({"a": really_used}, 2, 1)
    assert [point["evaluation"] for point in result["pending"]] == [3, 5, 6, 7, 8]
    sheet = pd.read_csv("lab.csv")
    assert sheet["f"][2] == 0.5 and sheet["operator"][0] == "Ö"
