"""Screens, catalogues, conditions, and what a lab sheet must never lose."""

import errno
import os
import shutil

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, run, write

import usea
from usea.tables.catalogue import read_catalogue


def sheet():
    return pd.read_csv("lab.csv", dtype=str, keep_default_na=False)


@pytest.mark.seeded
def test_descriptors_find_the_best_of_thousands_in_a_few_batches():
    hidden = np.random.default_rng(0).normal(size=(5000, 3))
    features = hidden @ np.random.default_rng(1).normal(size=(3, 40)) * np.logspace(-3, 3, 40)  # raw and correlated
    values = {f"part {i}": value for i, value in enumerate(((hidden - 0.7) ** 2).sum(axis=1))}
    with usea.Campaign({"part": usea.Choice(list(values), features=features)}, "lab.csv", seed=1) as campaign:
        for _ in range(8):
            points = campaign.ask(5)
            campaign.tell(points, [values[p["part"]] for p in points])
        result = campaign.result()
    assert result.fun <= sorted(values.values())[20] and sheet()["part"].nunique() == 40  # by chance, one time in six
    assert usea.load("lab.csv").x == result.x and len(result.plot()) == 2


def test_a_catalogue_may_grow_between_batches():
    command = ["usea-minimize", "--var=part=@parts.csv", "--journal=lab.csv", "--suggest=3"]
    rows = [f"P{i},{i % 17},{i % 29}\n" for i in range(400)]
    write("parts.csv", "name,mass,price\n" + "".join(rows[100:]))
    run(*command)
    (first := sheet()).assign(f=["3", "1", "2"]).to_csv("lab.csv", index=False)
    write("parts.csv", "name,mass,price\n" + "".join(rows))
    assert f"part = {first['part'][1]}" in run(*command).stdout and sheet()["part"][:3].equals(first["part"])


@pytest.mark.parametrize(("rows", "message"), [("A,1\nB,\nC,2\n", "row 3"), ("A,1\nB,2\nA,3\n", "row 4")])
def test_a_missing_cell_or_a_repeated_name_in_a_catalogue(rows, message):
    write("parts.csv", "name,mass\n" + rows)
    assert message in run("usea-minimize", "--var=part=@parts.csv", "--journal=lab.csv", "--suggest=1", code=2).stderr


def test_a_catalogue_with_decimal_commas_and_its_names_last():
    parts = read_catalogue(write("parts.csv", "mass;price;part\n1,5;0,25;A\n3,25;12,5;B\n2,5;1,5;C\n"))
    assert list(parts.labels) == ["A", "B", "C"] and np.array(parts.features)[1].tolist() == [3.25, 12.5]


def test_conditions_and_forbidden_combinations():
    variables = [
        "--var=n=1:4:int",
        "--var=base=KOH,CsF",
        "--var=solvent=water,oil",
        "--var=gap=0:1 when n>2 or base!=KOH",
    ]
    run("usea-minimize", *variables, "--forbid=base=KOH and solvent=water", "--journal=lab.csv", "--suggest=20")
    rows = sheet()
    assert len(rows) == 20 and not ((rows["base"] == "KOH") & (rows["solvent"] == "water")).any()
    assert ((rows["gap"] != "") == ((rows["n"].astype(int) > 2) | (rows["base"] != "KOH"))).all()


def test_no_cell_starts_a_formula():
    options = ["=1+1", "+NH4", "-OH", "@home"]
    result = usea.minimize(lambda p: options.index(p["group"]), {"group": usea.Choice(options)}, 4, journal="lab.csv")
    assert sorted(sheet()["group"]) == sorted(f"'{option}" for option in options) and usea.load("lab.csv").x == result.x


def test_a_tell_that_cannot_be_written_changes_nothing(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with usea.Campaign([(0, 1)], "lab.csv") as campaign:
        X = campaign.ask(2)
        with monkeypatch.context() as patch, pytest.raises((OSError, ValueError)):
            patch.setattr(os, "write", full)
            campaign.tell(X, [1, 2])
        assert len(campaign.pending) == 2 and campaign.result().nfev == 0
        campaign.tell(X, [1, 2])
    assert sheet()["f"].tolist() == ["1.0", "2.0"]


def test_told_columns_are_matched_by_name():
    with usea.Campaign({"a": (0, 1), "b": (2, 3)}, "lab.csv", n_constraints=2) as campaign:
        table = pd.DataFrame({"b": [2.5], "a": [0.5]})
        campaign.tell(table, [1.0], pd.DataFrame({"g1": [-2.0], "g0": [-1.0]}))
        assert campaign.result().x == {"a": 0.5, "b": 2.5} and campaign.result().constraints.tolist() == [-1, -2]


def test_what_a_person_typed_stays():
    command = ["usea-minimize", "--var=heat=20:80", "--journal=lab.csv", "--suggest=2"]
    run(*command)
    sheet().assign(f=["failed", "2"], note=["burnt", "cloudy"], who=["A", "B"]).to_csv("lab.csv", index=False)
    run(*command)
    assert (
        "burnt" in sheet()["note"][0] and "cloudy" in sheet()["note"][1] and sheet()["who"].tolist()[:2] == ["A", "B"]
    )


def test_the_stored_journal_of_format_4():
    result = usea.load(shutil.copy(DATA / "journal-v4.csv", "lab.csv"))
    assert (result.x["load"], result.x["mesh"], result.x["part"][0]) == (2, "fine", "P")
    assert result.fun == int(result.x["part"][1:]) % 7 + result.x["a"] + 2 and result.cost < result.nfev
