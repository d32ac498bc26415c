"""What a program's text gives. A number is read whole, or the evaluation fails."""

import contextlib
import warnings

import numpy as np
import pytest
from helpers import write
from hypothesis import given, settings
from hypothesis import strategies as st

from usea import EvaluationError, InputWarning
from usea.cli.arguments import parse_arguments
from usea.cli.output_spec import parse_output_spec
from usea.simulator.reading import pairs
from usea.simulator.reading.reader import Reader, Text
from usea.space.parsing import parse_space
from usea.task.evaluation import Evaluation

pytestmark = pytest.mark.filterwarnings("error")
SPACE = parse_space({"w": (0, 9)})
STRESSES = """
 displacements (vx,vy,vz) for set TIP and time  0.1000000E+01

        25  1.0E-13 -8.5E+00  2.0E-12

 stresses (elem, integ.pnt.,sxx,syy) for set EALL and time  0.1000000E+01

         1   1 -2.132E+02  1.0E+00
         1   2  9.1E+01-2.0E+00
         2   1  1.189E+01  3.0E+00

 mass = 5
"""


def reader(*options):
    return Reader(SPACE, parse_output_spec(parse_arguments([*options, "--", "solve"]), SPACE))


def read(text, *options):
    return reader(*options)([Text(text)], np.array([2.0]))


@pytest.mark.parametrize(
    "text",
    [
        "log\nmass = 1.5\nbye",
        "MASS: 9\nMASS :1.5D+00 kg",
        "iteration 3, mass=1.5, time=3",
        "stress=2 mass=1.5",
        "[12:00:01] mass (kg) = 1.5",
        "INFO: mass = 1.5.",
        "max mass = 7\nmass = 1.5\ntotal_mass = 8",
        'starting\n{"stress": 2, "mass": 1.5}\ndone',
        '{\n "mass": 1.5,\n "parts": {"mass": 3}\n}',
        "{'mass': 1.5, 'stress': 2}",
        "mass=9\n2031-01-05 10:00:01 INFO mass=1.5",
        "mass=9\n2031-01-05T10:00:01,120 - solver - INFO - mass: 1.5",
        "mass=9\nstep 200 mass=1.5",
        "mass=9\nEpoch 3/10 mass: 1.5 ± 0.1",
        "mass=9\ntime=3.2s mass=1.5kg",
        "mass=9\ntime = 3.2 ms mass = 1.5 s = 4",
        "mass=9\nstate=done mass=1.5",
        "mass=9\n\x1b[32mmass=\x1b[1m1.5\x1b[0m",
        "mass=9\rmass=1.5",
        "mass=9\n" + "a=1, " * 1000 + "mass=1.5",
        "mass=9\ndone (mass=1.5)",
        "mass:1.5",
        "x,mass\n1,1.5",
        "  alpha   mass\n ------ ------\n  2.000  1.500",
    ],
)
def test_the_last_value_of_a_name_wherever_it_stands(text):
    assert read(text, "--objective=mass").f == 1.5


@pytest.mark.parametrize("text", ["1,234,567", "1_234_567", "1'234'567", "1\u202f234\u202f567", "1,234,567.0 kg"])
def test_grouped_digits(text):
    assert read(f"mass = {text}", "--objective=mass").f == 1234567


UNREADABLE = ["nan", "********", "1,5", "1,500", "1.5k", "failed", "12:30", "1.5e", "1 200", "1.5 E+03", "3/4", "1.2.3"]


@pytest.mark.parametrize("last", [*UNREADABLE, "1.5 x 10^3", "2 million", "1 min 30 s", "1.0 2.0", "1, 2", "[1, 2]"])
def test_a_last_value_that_is_not_one_whole_number_fails(last):
    with pytest.raises(EvaluationError, match="mass"):
        read(f"mass = 2\nmass = {last}", "--objective=mass")


@pytest.mark.parametrize(
    ("text", "wanted", "message"),
    [
        ("masse = 1", "mass", "no value for mass; is it masse"),
        ("mass (kg) = 1\nmass (lb) = 2", "mass", "any of the outputs"),
        ("layer 2 mass = 1", "mass", "is it layer 2 mass"),
        ("v(in) = 1", "v(out)", r"no value for v\(out\)"),
        ("CL = 1\nCD = 0", "CL/CD", "not a finite number"),
        ("u = [1, 2]", "u[2]", "beyond the list's 2 values"),
        ("a b\n1 2\n3 ****\n5 6", "max(b)", r"one of its values for b .*\*\*\*"),
        ("a b c\n1 2 3\n3 4\n5 6 7", "max(c)", "the row 3 4"),
    ],
)
def test_what_cannot_be_read_is_named(text, wanted, message):
    with pytest.raises(EvaluationError, match=message):
        read(text, f"--objective={wanted}")


@pytest.mark.parametrize(
    ("text", "formula", "value"),
    [
        ("CL = 1.0  CD = 0.01", "CL/CD", 100),
        ("val = 1\nloss = 4\nval/loss = 3", "val/loss", 3),
        ("F = 6\nm = 2", "F / m", 3),
        ("max stress = 3", "max stress", 3),
        ("max stress = 3", "2 * 'max stress' + w", 8),
        ("sigma(N/mm^2) = 3", "sigma(N/mm^2)", 3),
        ("v(out) = 3\nv(in) = 2", "v(out) / v(in)", 1.5),
        ("lambda = 3", "lambda^2", 9),
        ("loss = 3\nloss = 1\nloss = 2", "min(loss)", 1),
        ("u = 1 2 4", "u[-1] - mean(u) * 3", -3),
        ('{"a": {"u": [1, 2, 4]}}', "sum(a.u)", 7),
        ('{"a": {"u": [1, 2, 4]}}', "a.u.1", 2),
        ('[{"t": 0, "v": 3}, {"t": 1, "v": 4}]', "sum(v^2)", 25),
        ("1 2\n3 4", "last(column2)", 4),
        ("# t v\n(s) (V)\n0 3\n1 4", "sum(v)", 7),
        ("t;v\n0;1,5\n1;2,5", "sum(v)", 4),
        ("Index t v\n---\n0 0 3\n\f\nIndex t v\n---\n1 1 4\nwarning: slow\n2 2 5", "sum(v)", 12),
        (STRESSES, "max(abs(sxx)) + vy + sum(syy)", 206.7),
        ("time = 1.5 s", "time (ms)", 1500),
    ],
)
def test_formulas_and_lists(text, formula, value):
    assert read(text, f"--objective={formula}").f == pytest.approx(value)


@pytest.mark.parametrize("text", ["max(abs(sxx)", "CL/", "a +* b", "__import__('os').system('x') + 1", "f(a + b) * 2"])
def test_a_mistake_in_a_formula_shows_before_the_first_run(text):
    for option in (f"--objective={text}", f"--constraint={text} <= 1"):
        with pytest.raises(ValueError, match=option.partition("=")[0]):
            reader(option)


def test_a_peak_is_kept_as_the_smooth_values_behind_it():
    outcome = read(STRESSES, "--objective=2*mass", "--constraint=max(abs(sxx)) <= 150", "--constraint=syy >= mass")
    assert outcome.outputs.tolist() == [10, 213.2, -7] and outcome.responses["mass"] == 5
    assert sorted(outcome.responses["each max(abs(sxx))"]) == [-213.2, -91, -11.89, 11.89, 91, 213.2]


def test_a_pattern_that_matches_several_values_never_picks_one_in_silence():
    text, pattern = "s is 213\ns is 11\nmass = 1", r"--pattern=s=is (\S+)"
    with pytest.warns(InputWarning, match="Each must meet the limit"):
        assert read(text, pattern, "--objective=mass", "--constraint=s<=150").outputs[1] == 213
    with pytest.warns(InputWarning, match="The last one counts"):
        assert read(text, pattern).f == 11
    assert read(text, pattern, "--objective=max(s)").f == 213
    with pytest.warns(InputWarning, match="later 'final s'"):
        read("s = 1\nfinal s = 2", "--objective=s")


@pytest.mark.parametrize(
    ("text", "pattern"), [("is 1.5e-3", r"is ([\d.]+)"), ("is -2 kg", r"(\d+) kg"), ("is 1,200", r"is (\d+)")]
)
def test_a_pattern_may_not_cut_a_number(text, pattern):
    with pytest.raises(EvaluationError, match="the pattern took"):
        read(text, f"--pattern=s={pattern}")


def test_a_unit_that_changes_is_converted_also_after_a_resume():
    first, resumed, x = reader("--objective=cost"), reader("--objective=cost"), np.ones(1)
    resumed.resume([Evaluation(x, first([Text("cost = 950 ms")], x))])
    for one in (first, resumed):
        with pytest.warns(InputWarning, match="first came in ms, and now in s"):
            assert one([Text("cost = 1.2 s")], x).f == pytest.approx(1200)
        with pytest.raises(EvaluationError, match="cannot be converted"):
            one([Text("cost = 1 kg")], x)


def test_a_list_is_not_read_from_the_end_of_a_long_output():
    with pytest.raises(EvaluationError, match="too long"):
        reader("--objective=max(u)")([Text("u = 1", is_whole=False)], np.ones(1))


def test_curves_with_other_grids_units_weights_and_gaps():
    write("measured.csv", "t (ms),a,b,b sigma\n500,1,,\n1500,2,7,0.5\n")
    outcome = read("t (s),b,a\n2,8,4\n1,4,2\n0,0,0", "--fit=measured.csv")
    assert outcome.responses["residuals"].tolist() == [0, 1, -2] and outcome.f == 5
    assert read('{"t": [0, 2000], "a": [0, 4], "b": [0, 8]}', "--fit=measured.csv").f == 5
    with pytest.warns(InputWarning, match="no titles"):
        assert read("0 0 0\n2000 4 8", "--fit=measured.csv").f == 5
    for text, message in [("t a b\n0 0 0\n1000 2 4", "runs from 0 to 1000"), ("t a\n0 0\n2000 4", "no value for b")]:
        with pytest.raises(EvaluationError, match=message):
            read(text, "--fit=measured.csv")


@given(st.text("ab01 .,;|=:()[]*-{}\"'\n", max_size=40))
@settings(max_examples=500)
def test_any_text_gives_a_number_or_a_failure(text):
    for options in (["--objective=a"], ["--objective=max(column1)"], [r"--pattern=a=b(.*)"]):
        with contextlib.suppress(EvaluationError), warnings.catch_warnings(action="ignore", category=InputWarning):
            assert np.isfinite(read(text, *options).f)


def test_a_table_is_read_whole_beside_a_log_with_too_many_pairs(monkeypatch, tmp_path):
    monkeypatch.setattr(pairs, "MOST_SIGNS", 100)
    monkeypatch.setattr(pairs, "END", 100)
    text = "residual = 0.1\n" * 1000 + "\nt u\n0 1\n1 5\n2 3\n"
    assert reader("--objective=max(u)")([Text(text)], np.ones(1)).outputs == [5]
    measured = write(tmp_path / "measured.csv", "t,u\n0,1\n1,3\n2,3\n")
    assert reader(f"--fit={measured}")([Text(text)], np.ones(1)).outputs == [4]
