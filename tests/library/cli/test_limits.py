"""Input that is small in each direction, but would be huge as a whole."""

import os
import resource
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from helpers import run, write

import usea
from usea.simulator.reading import pairs
from usea.simulator.reading.outputs import Outputs

ECHO = ["--var", "x=0:1", "--budget", 2, "--", "echo", "{x}"]
ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40))


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (4 << 30,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (100,) * 2)


def refusal(command, *arguments):
    return run(command, *arguments, code=2, preexec_fn=capped).stderr


@pytest.mark.parametrize("text", [ALIASES, "".join(f"k{i}: 1\n" for i in range(90_000)), "[" * 99 + "]" * 99], ids=len)
def test_configs_that_are_large_when_written_out(text):
    path = write("conf/algorithm/mine.yaml", text)
    assert "50,000 keys and values" in refusal("usea-minimize", "--config", path)
    assert "mine.yaml holds more than" in refusal("usea", "--config-dir", "conf", "algorithm=mine")


def test_a_huge_file_or_a_device_is_not_read_as_a_journal():
    with open("huge.csv", "wb") as file:
        file.truncate(6 << 30)
    assert "does not start as one" in refusal("usea-minimize", "--journal", "huge.csv", *ECHO)
    assert "does not start as one" in refusal("usea-report", "huge.csv")
    assert "no ordinary file" in refusal("usea-minimize", "--journal", "/dev/zero", *ECHO)
    assert os.path.getsize("huge.csv") == 6 << 30
    Path("huge.csv").unlink()


def test_a_small_workbook_of_very_wide_rows():
    book = openpyxl.Workbook()
    book.active.append(["x", "f"])
    for row in range(2, 1000):
        book.active.cell(row, 16_384, 1)
    book.save("wide.xlsx")
    assert "10,000,000 cells" in refusal("usea-minimize", "--initial", "wide.xlsx", *ECHO)


def test_products_of_what_the_library_is_given():
    with pytest.raises(ValueError, match="100,000 together"):
        usea.minimize(len, {f"v{i}": usea.Choice(range(200)) for i in range(500)}, 3)
    with pytest.raises(ValueError, match="at most 10,000 values"):
        usea.Real(0, 1, when={"n": range(10**9)})
    with pytest.raises(ValueError, match="k"):
        usea.USEAPlus([(0, 1)] * 5000).ask(10**6)


def test_a_front_of_thousands_of_points_in_five_objectives():
    X = np.random.default_rng(0).random((2000, 5))
    shares = X / X.sum(axis=1, keepdims=True)  # of which none dominates another
    optimiser = usea.USEAPlus([(0, 1)] * 5, n_objectives=5, seed=1)
    optimiser.tell(X, shares)
    assert optimiser.ask().shape == (1, 5)


def test_in_a_very_long_log_every_wanted_pair_is_still_found(monkeypatch):
    monkeypatch.setattr(pairs, "MOST_SIGNS", 100)
    monkeypatch.setattr(pairs, "END", 100)
    text = "Mass = 1\n" + "residual = 0.1\n" * 1000 + "mass = 2\nMass = 3\n" + "residual = 0.2\n" * 1000
    outputs = Outputs(text, asked=["max(Mass)"])
    assert [number.value for number in outputs.as_list(outputs.find("Mass"))] == [1, 3]
    outputs = Outputs(text, asked=["residual"])
    assert outputs.find("residual")[-1].numbers[0].value == 0.2
    with pytest.raises(usea.EvaluationError, match="too long for all of residual"):
        outputs.as_list(outputs.find("residual"))
