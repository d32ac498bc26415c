"""What a person has measured is used, and what a person has typed stands or is named."""

import functools
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import write
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint

import usea
from usea import Campaign, Choice, InputWarning, Real
from usea.answers.one_run import OneRun
from usea.tables.variables import read_file

SPACE = {"heat": Real(20, 80, step=5), "salt": (0, 3), "metal": Choice(["Sn", "Zn", "1-2"])}
RULE = {"type": "ineq", "fun": lambda p: 81 - p["heat"] - 10 * p["salt"]}


def edited(change):
    """The result after a sheet of three pending rows was changed, and what was said about it."""
    guesses = [{"heat": 30, "salt": 1, "metal": metal} for metal in ("Sn", "Zn", "1-2")]
    with Campaign(SPACE, "lab.csv", 1, constraints=RULE, x0=guesses) as campaign:
        campaign.ask(3)
    sheet = pd.read_csv("lab.csv", dtype=str).assign(f=["1", "5", "6"])
    change(sheet)
    sheet.to_csv("lab.csv", index=False)
    with (
        warnings.catch_warnings(record=True, action="always") as said,
        Campaign(SPACE, "lab.csv", constraints=RULE) as again,
    ):
        result, _ = again.result(), again.ask()
    with warnings.catch_warnings(action="ignore"):
        page = OneRun.read(Path("lab.csv"))
    assert (page.setup.space.to_dict(page.X[page.best]), page.result()[0]) == (result.x, result.fun)
    return result, " ".join(str(warning.message) for warning in said), pd.read_csv("lab.csv", dtype=str)


@pytest.mark.parametrize(
    ("column", "typed", "best", "said"),
    [
        ("heat", "32", 1, ""),
        ("heat", "15", 5, "cannot be its result: row 2: variable heat must be a number from 20 to 80"),
        ("heat", "75", 5, "cannot be its result: row 2: it breaks a rule"),
        ("heat", "3000", 5, "cannot be used: row 2"),
        ("metal", "Zinc", 5, "row 2: variable metal must be one of Sn, Zn, 1-2, got 'Zinc'"),
        ("status", "cancelled", 5, "Row 2 is cancelled, so its value is not used"),
    ],
)
def test_typed_settings_stand(column, typed, best, said):
    def change(sheet):
        sheet.loc[0, column] = typed

    result, messages, sheet = edited(change)
    assert result.fun == best and said in messages and bool(said) == bool(messages)
    assert sheet[column][0] == typed and float(sheet["f"][0]) == 1


def test_an_option_that_a_spreadsheet_took_for_a_date_is_put_back_aloud():
    def change(sheet):
        sheet.loc[2, ["metal", "f"]] = ["02-Jan", "0"]

    result, messages, _ = edited(change)
    assert result.x["metal"] == "1-2" and "'02-Jan' is taken for" in messages


def test_rows_that_were_typed_copied_or_only_remark():
    def change(sheet):
        sheet.loc[3, ["f", "heat", "salt", "metal"]] = ["0.5", "55", "0.2", "zn"]
        sheet.loc[4] = sheet.loc[1]
        sheet.loc[4, ["f", "salt"]] = ["7", "2"]
        sheet.loc[5, ["heat", "salt", "metal"]] = ["60", "0", "Sn"]
        sheet.loc[6, ["evaluation", "f"]] = ["Total", "19.5"]
        sheet.loc[7, "evaluation"] = "the oven was cleaned on Monday"

    result, messages, sheet = edited(change)
    assert result.x == {"heat": 55, "salt": 0.2, "metal": "Zn"} and sorted(result.history) == [0.5, 1, 5, 6, 7]
    assert "Row 8 is taken for a summary" in messages and "Row 9 is taken for a note" in messages
    assert sheet["evaluation"].is_unique and sheet["status"].tolist()[3:] == ["ok", "ok", "pending", "pending"]
    assert any("Monday" in path.read_text() for path in Path().glob("lab.csv.*.bak"))


def test_an_unknown_status_is_named():
    def change(sheet):
        sheet.loc[0, "status"] = "doubtful"

    with pytest.raises(ValueError, match="row 2: column status: what is 'doubtful'"):
        edited(change)


@pytest.mark.parametrize("method", ["usea_plus", "usea"])
def test_points_outside_inform_the_search_but_never_win(method):
    rng, rule = np.random.default_rng(0), LinearConstraint([1, 1, 1, 1], -np.inf, 3.9)
    inside, outside = rng.uniform(0, 0.3, (8, 4)), rng.uniform(0, 1.6, (60, 4))
    outside = outside[(outside > 1).any(axis=1)]
    options = {"constraints": rule, "method": method} | ({"population": 8} if method == "usea" else {})

    def bowl(X):
        return ((X - [0.9, 0.8, 1.2, 0.7]) ** 2).sum(axis=-1)

    X = np.vstack([inside, outside])
    with pytest.warns(InputWarning, match="inform the search but cannot be its result"):
        informed = usea.minimize(bowl, [(0, 1)] * 4, 4, 1, initial=(X, bowl(X)), **options)
    alone = usea.minimize(bowl, [(0, 1)] * 4, 4, 1, initial=(inside, bowl(inside)), **options)
    assert (informed.x <= 1).all() and (informed.history_x != alone.history_x).any()
    assert method == "usea" or informed.fun < 0.05 < alone.fun


def test_tell_takes_what_was_really_measured():
    optimiser = usea.USEAPlus(
        {"a": Real(0, 100, step=5), "b": (0, 100)},
        1,
        constraints=LinearConstraint([1, 1], 100, 100),
        equality_tolerance=0.5,
    )
    optimiser.tell({"a": 62, "b": 38.1}, 2)
    with pytest.warns(InputWarning, match="breaks a rule"):
        optimiser.tell({"a": 60, "b": 45}, 1)
    assert optimiser.result().x == {"a": 62, "b": 38.1}
    with pytest.raises(ValueError, match="variable b must be"):
        optimiser.tell({"a": 60, "b": 4500}, 1)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("noisy", [False, True])
def test_the_page_agrees_after_a_new_rule_and_with_a_warm_start(noisy):
    box, rule = [(0, 1)] * 2, LinearConstraint([1, 1], -np.inf, 1)
    usea.minimize(lambda x: -x.sum(), box, 10, 1, journal="a.csv", noisy=noisy)
    ruled = usea.minimize(lambda x: -x.sum(), box, 14, 1, journal="a.csv", constraints=rule, noisy=noisy)
    X = np.array([[0.5, 0.5], [0.1, 0.9], [0.9, 0.6]])
    warm = usea.minimize(
        lambda x: abs(x - 0.5).sum(), box, 4, 1, journal="b.csv", initial=(X, [0, 0.8, 0.5]), noisy=noisy
    )
    for result, page in [(ruled, OneRun.read(Path("a.csv"))), (warm, OneRun.read(Path("b.csv")))]:
        assert (page.X[page.best].tolist(), page.result()[0]) == (result.x.tolist(), result.fun)
    assert ruled.x.sum() <= 1 and (noisy or warm.fun == 0)


@pytest.mark.parametrize(
    "rows",
    [
        "1,2,3\n4,-1,5\nTotal,1,8\n",
        "1,2,3\na,b,f\n4,-1,5\n# measured by the night shift\n",
        "mm,-,N\n1 mm,２,3\n4 mm,(1),5\nMean:,0.5,4\n",
    ],
)
def test_tables_with_totals_notes_and_units(rows):
    with Campaign(
        {"a": (0, 9), "b": (-9, 9)}, "run.csv", initial=write("old.csv", f"a,b,f\n{rows}"), maximize=True
    ) as campaign:
        assert (campaign.result().x, campaign.result().fun) == ({"a": 4, "b": -1}, 5)


def test_a_total_under_a_table_of_variables_is_none_but_a_variable_may_have_that_name():
    with pytest.warns(InputWarning, match="Row 4 is taken for a summary"):
        assert len(read_file(write("v.csv", "name,lower,upper\na,1,2\nb,3,4\nTotal,4,6\n"), bool)) == 2
    assert len(read_file(write("v.csv", "name,lower,upper\na,1,2\nb,3,4\ntotal,0,9\n"), bool)) == 3


def test_options_that_are_objects_survive_another_process():
    script = """if True:
        import functools, usea
        options = [object(), object(), frozenset("abc"), functools.partial(max, 1), functools.partial(lambda: 0)]
        result = usea.minimize(lambda p: options.index(p["g"]), {"g": usea.Choice(options)}, 5, 1, journal="j.csv")
        print([options.index(p["g"]) for p in result.history_x], result.history)
    """
    first, again = (
        subprocess.run([sys.executable, "-W", "error", "-c", script], capture_output=True) for _ in range(2)
    )
    assert first.stdout == again.stdout != b"" and not again.stderr


OPTIONS = st.text("a1 ='\",;#-.\n\u200bé", max_size=4) | st.sampled_from(
    [None, True, 0.5, "NA", (1, 2), functools.reduce]
)


@given(st.lists(OPTIONS, min_size=2, max_size=4))
def test_any_option_survives_a_journal_and_a_warm_start_or_is_refused(options):
    try:
        space = {"g": Choice(options), "x": (0, 1)}
    except ValueError:
        return
    Path("j.csv").unlink(missing_ok=True)
    points = [{"g": option, "x": 0.5} for option in options]
    with Campaign(space, "j.csv") as campaign:
        campaign.tell(points, range(len(points)))
    for i, option in enumerate(options):
        table = pd.DataFrame(
            {"g": pd.Series(options, dtype=object), "x": 0.5, "f": np.abs(np.arange(len(options)) - i)}
        )
        assert usea.minimize(lambda p: 9, space, 1, initial=table).x["g"] == option
    with Campaign(space, "j.csv") as campaign:
        assert campaign.result().history_x == points
    assert usea.minimize(lambda p: -9, space, 1, initial="j.csv", maximize=True).x == points[-1]
