import csv
import io
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, Counted, run, sphere, write
from hypothesis import given, settings
from hypothesis import strategies as st

from usea import Campaign, Choice, InputWarning, Integer, Real, load, minimize

BOX, JOURNAL = [(-5, 5)] * 3, Path("run.csv")
both = pytest.mark.parametrize("method", ["usea", "usea_plus"])


def patchy(x):
    return None if x[0] > 3 else float(np.abs(x - 1).sum())


def go(budget, objective=patchy, bounds=BOX, **options):
    return minimize(objective, bounds, budget, **{"seed": 1, "journal": JOURNAL} | options)


def undisturbed(budget, **options):
    return go(budget, **options | {"journal": None}).history_x


@both
def test_after_kill_9_nothing_is_paid_twice_and_the_end_is_the_same(method):
    script = f"""
        import os, numpy as np, usea
        calls = iter(range(100))
        def objective(x):
            if next(calls) == 60:
                os.kill(os.getpid(), 9)
            return None if x[0] > 3 else float(np.abs(x - 1).sum())
        usea.minimize(objective, {BOX}, 80, 1, {method!r}, journal="run.csv")
    """
    assert abs(subprocess.run([sys.executable, write("killed.py", script)]).returncode) == 9
    result = go(80, counted := Counted(patchy), method=method)
    assert len(counted.calls) == 1 + 20  # the first checks that this other function gives the same
    assert (result.history_x == undisturbed(80, method=method)).all()


@both
def test_a_larger_budget_continues_and_the_seed_is_remembered(method):
    first = go(55, Counted(patchy), seed=None, method=method)
    seed = int(pd.read_csv(JOURNAL)["seed"][0])
    shutil.copy(JOURNAL, "copy.csv")
    longer = go(70, counted := Counted(patchy), seed=None, method=method)
    assert len(counted.calls) == 15 and (longer.history_x[:55] == first.history_x).all()
    assert (longer.history_x == go(70, seed=seed, method=method, journal="copy.csv").history_x).all()
    if method == "usea":  # USEA+ plans for its budget
        assert (longer.history_x == undisturbed(70, seed=seed, method=method)).all()
    assert go(10, counted, method=method).nfev == 70 and len(counted.calls) == 15


def test_a_parallel_journal_resumes_without_repeats():
    go(30, counted := Counted(), workers=4)
    go(60, counted, seed=2)
    assert len(set(counted.calls)) == len(counted.calls) == len(pd.read_csv(JOURNAL)) == 60
    assert sorted(pd.read_csv(JOURNAL)["evaluation"]) == list(range(1, 61))


@pytest.mark.filterwarnings("ignore:.*since it was cut off:usea.InputWarning")
def test_the_file_may_end_anywhere():
    expected = go(3, Counted(patchy), names="aöc").history_x
    whole = JOURNAL.read_bytes()
    for end in range(len(whole)):
        JOURNAL.write_bytes(whole[:end])
        result = go(3, counted := Counted(patchy), names="aöc")
        assert (result.history_x == expected).all() and len(counted.calls) == 3 - whole[:end].count(b"Z")
        assert pd.read_csv(JOURNAL)["evaluation"].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"maximize": True}, "another problem: it minimises, and this run maximises"),
        ({"n_constraints": 1}, "another problem: it has the constraints none, and this run g0"),
        ({"bounds": BOX[:2]}, "another problem"),
        ({"integrality": True}, "another problem"),
        ({"names": "abc"}, "no variable a"),
        ({"name": "wing"}, "another problem.*'wing'"),
        ({"args": (2.5,)}, "another problem.*args 2.5"),
    ],
)
def test_another_problems_journal_is_refused_untouched(options, message):
    go(5)
    JOURNAL.write_bytes(before := JOURNAL.read_bytes() + b"6,ok,1.")
    with pytest.raises(ValueError, match=message):
        go(9, **options)
    assert JOURNAL.read_bytes() == before


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: b"name,age\nx,3\n", "no header row"),
        (lambda data: data.replace(b"journal-5", b"journal-6"), "format 6, newer"),
        (lambda data: data.replace(b"\n2,", b"\n2,ok\r\n2,"), "row 3"),
        (lambda data: data.replace(b"\n2,", b"\ntwo,"), "row 3: column evaluation: 'two' is not a number"),
    ],
)
def test_other_files_are_refused_untouched(damage, message):
    go(5)
    JOURNAL.write_bytes(before := damage(JOURNAL.read_bytes()))
    with pytest.raises(ValueError, match=message):
        go(9)
    assert JOURNAL.read_bytes() == before


def test_a_journal_in_use_is_refused():
    def second_process(x):
        before = JOURNAL.read_bytes()
        code = f"import usea; usea.minimize(sum, {BOX}, 5, journal='run.csv')"
        assert (
            "in use by another process"
            in subprocess.run([sys.executable, "-c", code], capture_output=True).stderr.decode()
        )
        assert JOURNAL.read_bytes() == before
        return 1.0

    assert go(1, second_process).nfev == 1


def saved_by_a_spreadsheet(encoding, delimiter):
    """Rounded, sorted by value, with other letter case and column order, a title, blank rows and a user's column."""
    header, *rows = csv.reader(JOURNAL.read_text(encoding="utf-8-sig").splitlines())
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter)
    writer.writerows([["Versuch März"], [], [*map(str.upper, header[::-1]), "mine"]])
    for row in sorted(rows, key=lambda row: row[2]):
        row[2:7] = [cell and f"{float(cell):.7G}".replace(".", "," if delimiter == ";" else ".") for cell in row[2:7]]
        writer.writerows([[*row[::-1], "checked"], [""] * 5])
    return text.getvalue().encode(encoding)


@pytest.mark.parametrize(("encoding", "delimiter"), [("utf-8-sig", ","), ("utf-16", "\t"), ("cp1252", ";")])
def test_a_journal_that_a_spreadsheet_saved_again(encoding, delimiter):
    names = ["Länge", "b", "c"]
    with pytest.raises(RuntimeError):
        go(35, Counted(patchy, at=26), names=names)
    JOURNAL.write_bytes(saved := saved_by_a_spreadsheet(encoding, delimiter))
    result = go(35, counted := Counted(patchy), names=names)
    assert len(counted.calls) == 10 and (result.history_x == undisturbed(35)).all()
    assert [path.read_bytes() for path in Path().glob("run.csv.*.bak")] == [saved]
    assert pd.read_csv(JOURNAL)["mine"].fillna("").tolist() == ["checked"] * 25 + [""] * 10


def test_an_edited_value_stands():
    go(5, sphere)
    pd.read_csv(JOURNAL).assign(f=[9, 9, -4.25, 9, 9]).to_csv(JOURNAL, index=False)
    assert go(5, sphere).fun == -4.25


def test_a_row_added_by_hand_counts():
    go(5, seed=None)
    with JOURNAL.open("a") as file:
        file.write(f"6,ok,-1,1,2,3,,,usea-journal-1,{pd.read_csv(JOURNAL)['problem'][0]}\n")
    assert go(7, seed=None).x.tolist() == [1, 2, 3] and len(pd.read_csv(JOURNAL)) == 7


@pytest.mark.posix
def test_a_journal_deleted_during_the_run_is_written_again():
    go(9, callback=lambda state: state.nfev == 4 and os.remove(JOURNAL))
    assert len(pd.read_csv(JOURNAL)) == 9


def test_no_cell_is_a_formula_and_any_name_works():
    def objective(x):
        raise RuntimeError("=1+1\n@x")

    names = ["=SUM(A1)", "+a", "-b", "@c", "f", "seed", 'x,"y"', "d", "D"]
    options = {"bounds": [(0, 1)] * 9, "names": names, "name": "=name", "on_error": "fail"}
    first = go(3, objective, **options)
    assert not any(cell.startswith(tuple("=+-@")) for row in csv.reader(JOURNAL.open()) for cell in row)
    assert (go(3, objective, **options).history_x == first.history_x).all()


@pytest.mark.posix
def test_a_full_disk_leaves_whole_lines_and_shows_the_lost_value():
    script = f"""
        import resource, usea
        usea.minimize(sum, {BOX}, 10)  # anything that must be compiled is cached first
        resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500))
        usea.minimize(sum, {BOX}, 50, journal="run.csv")
    """
    error = subprocess.run([sys.executable, write("full.py", script)], capture_output=True, text=True).stderr
    assert "cannot write to the journal run.csv" in error and "This evaluation is not in it: f = " in error
    assert JOURNAL.read_bytes().endswith(b"Z\r\n")


def test_format_1_still_opens():
    shutil.copy(DATA / "journal-v1.csv", JOURNAL)
    stored = pd.read_csv(JOURNAL)
    result = go(10, counted := Counted(), [(1, 5), (-3, 3)], names=["length", "ribs"], integrality=[False, True])
    assert len(counted.calls) == 2 and result.nfail == stored["f"].isna().sum() > 0
    np.testing.assert_allclose(result.history[:8], stored["f"], rtol=1e-14)
    np.testing.assert_allclose(result.history_x[:8], stored[["length", "ribs"]], rtol=1e-14)
    assert next(Path().glob("*.bak")).read_bytes() == (DATA / "journal-v1.csv").read_bytes()
    assert pd.read_csv(JOURNAL)[list(stored)].drop(columns="format")[:8].equals(stored.drop(columns="format"))


DESIGN = {"rate": Real(1e-6, 1, log=True), "plies": Integer(1, 9), "kind": Choice(["oak", "1/2", None, "=x"])}


def design(point):
    return point["rate"] + point["plies"] + (point["kind"] is None), [3 - point["plies"]]


def test_format_2_still_opens():
    shutil.copy(DATA / "journal-v2.csv", JOURNAL)
    stored = pd.read_csv(JOURNAL)
    result = go(6, design, DESIGN, n_constraints=1)
    assert stored["status"].tolist().count("pending") == 1 and result.history[:5].tolist() == pytest.approx(
        stored["f"][:5].tolist()
    )
    assert (
        result.history_x[5]["rate"] == pytest.approx(stored["rate"][5])
        and result.history_constraints[0, 0] == stored["g0"][0]
    )


@pytest.mark.filterwarnings("ignore:.*a spreadsheet.s version of .1/2.:usea.InputWarning")
def test_choices_are_shown_as_written_and_survive_a_spreadsheet_and_a_new_order():
    first = go(12, design, DESIGN, n_constraints=1)
    assert set(pd.read_csv(JOURNAL, keep_default_na=False)["kind"]) == {"oak", "1/2", "None", "'=x"}
    JOURNAL.write_text(JOURNAL.read_text().replace(",1/2,", ",02-Jan,").replace(",oak,", ",OAK,"))
    with pytest.warns(InputWarning, match="kind was one of"):
        again = go(12, design, DESIGN | {"kind": Choice(["=x", None, "1/2", "oak"])}, n_constraints=1)
    assert again.history_x == first.history_x
    with pytest.warns(InputWarning):
        assert go(14, design, DESIGN | {"kind": Choice(["ash", None])}, n_constraints=1).x["kind"] in ("ash", None)
    assert "oak" in set(pd.read_csv(JOURNAL)["kind"])


def test_other_bounds_keep_the_work():
    X = go(20, Counted()).history_x
    outside = (X < 1.5).any(axis=1).sum()
    with pytest.warns(InputWarning) as caught:
        result = go(30, counted := Counted(), [(1.5, 9)] * 3)
    assert "x0 was a number from -5 to 5 and is now a number from 1.5 to 9" in str(caught[0].message)
    assert f"{outside} of 20 evaluations" in str(caught[1].message)
    assert len(counted.calls) == 10 and result.x.min() >= 1.5 and result.fun == result.history_best[-1]
    with pytest.warns(InputWarning, match="x0 was"):
        assert go(30, counted, [(-9, 9)] * 3).fun == min(map(sphere, X)) and len(counted.calls) == 10


def test_a_warm_start_that_format_4_did_not_keep_is_missed_until_it_is_given_again():
    initial = [[1, 1, 1], [2, 2, 2], [0, 0, 2]], [0.0, 3.0, 3.0]
    shutil.copy(DATA / "journal-v4-warm.csv", JOURNAL)
    for budget in (6, 7):
        with pytest.warns(InputWarning, match="did not keep 2 of its initial evaluations"):
            assert go(budget).fun == 0
    go(8, initial=initial)
    result = go(16)
    assert f"from {3 + 16 - result.nfail} evaluations" in str(result.model())


def test_format_5_keeps_its_versions_and_its_warm_start():
    result = load(DATA / "journal-v5.csv")
    assert (result.nfev, result.fun, result.measured) == (3, 7, False)


def test_an_objective_that_changes_its_folder_or_closes_the_journal():
    home = Path.cwd()

    def vandal(x):
        os.chdir(tempfile.mkdtemp(dir=home))
        for number in os.listdir("/dev/fd"):
            if os.path.realpath(f"/dev/fd/{number}") == str(home / JOURNAL):
                os.close(int(number))
        np.seterr(all="raise")
        return sphere(x)

    with np.errstate():
        go(20, vandal)
    assert list(home.rglob("*.*")) == [home / JOURNAL] and len(pd.read_csv(home / JOURNAL)) == 20


@pytest.mark.posix
def test_a_file_system_that_cannot_lock():
    set_up = "import fcntl\ndef refuse(*_): raise OSError(37, 'No locks available')\nfcntl.flock = refuse"
    code = f"{set_up}\nimport usea\nusea.minimize(sum, {BOX}, 8, journal='run.csv')"
    assert "cannot lock the journal run.csv" in run("python", "-c", code).stderr and len(pd.read_csv(JOURNAL)) == 8


@pytest.mark.filterwarnings("ignore")
@given(st.data())
def test_a_journal_cut_at_any_byte_loses_at_most_its_last_row(data):
    JOURNAL.unlink(missing_ok=True)
    with Campaign(DESIGN, JOURNAL, 1, n_constraints=1, name='a "quoted", name') as campaign:
        for _ in range(3):
            campaign.tell(campaign.ask(), data.draw(st.floats()), data.draw(st.floats()))
        expected = campaign.result().history
    whole = JOURNAL.read_bytes()
    JOURNAL.write_bytes(kept := whole[: data.draw(st.integers(0, len(whole)))])
    with Campaign(DESIGN, JOURNAL, 1, n_constraints=1, name='a "quoted", name') as campaign:
        np.testing.assert_equal(campaign.result().history, expected[: kept.count(b"Z")])


@pytest.mark.filterwarnings("ignore")
@given(
    st.integers(0, 1500), st.integers(0, 30), st.binary(max_size=8) | st.text('0,"\n{}:-e', max_size=6).map(str.encode)
)
@settings(max_examples=200)
def test_arbitrary_damage_is_read_or_refused_by_name(start, length, inserted):
    whole = (DATA / "journal-v2.csv").read_bytes()
    JOURNAL.write_bytes(damaged := whole[:start] + inserted + whole[start + length :])
    try:
        Campaign(DESIGN, JOURNAL, n_constraints=1).close()
    except ValueError as error:
        assert "run.csv" in str(error) and JOURNAL.read_bytes() == damaged
