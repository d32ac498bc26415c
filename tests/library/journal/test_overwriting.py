"""A journal on a system that moves no open file, where a new version is written over the old one."""

import os
from pathlib import Path

import pandas as pd
import pytest
from helpers import Counted

import usea
from usea.system import disk

BOX = [(-2, 2)] * 2


@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_a_crash_in_the_middle_loses_nothing(share):
    first = usea.minimize(Counted(), BOX, 8, seed=1, journal="run.csv")
    data = Path("run.csv").read_bytes()
    Path("run.csv.usea-next").write_bytes(data)
    Path("run.csv").write_bytes(data[: int(share * len(data))])
    objective = Counted()
    assert usea.minimize(objective, BOX, 8, journal="run.csv").fun == first.fun and not objective.calls
    assert os.listdir() == ["run.csv"] and Path("run.csv").read_bytes() == data


def test_what_was_typed_since_the_crash_is_kept():
    usea.minimize(Counted(), BOX, 8, seed=1, journal="run.csv")
    Path("run.csv").rename("run.csv.usea-next")
    Path("run.csv").write_text("typed")
    with pytest.warns(usea.FallbackWarning, match=r"run\.csv\.\w+\.bak"):
        usea.minimize(Counted(), BOX, 8, journal="run.csv")
    assert [path.read_text() for path in Path().glob("*.bak")] == ["typed"]


def test_rows_are_brought_up_to_date_while_a_reader_has_the_file(monkeypatch):
    monkeypatch.setattr(disk, "MOVES_OPEN_FILES", False)
    with usea.Campaign(BOX, journal="run.csv", seed=1) as campaign, open("run.csv", "rb"):
        campaign.tell(campaign.ask(3), [1.0, 2.0, 3.0])
    assert pd.read_csv("run.csv")["f"].tolist() == [1, 2, 3] and os.listdir() == ["run.csv"]
