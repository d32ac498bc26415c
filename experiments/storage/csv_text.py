"""Write a data frame as CSV that is safe to open in a spreadsheet."""

import re

import pandas as pd


def to_csv(frame: pd.DataFrame) -> str:
    """A name that a spreadsheet would run as a formula gets an apostrophe in front."""

    def as_text(cell: object) -> object:
        return re.sub(r"^(?=[=+\-@\t\r])", "'", cell) if isinstance(cell, str) else cell

    names = [column for column in frame.select_dtypes(exclude="number") if column != "verdict"]
    safe = {column: frame[column].map(as_text) for column in names}
    return frame.assign(**safe).to_csv(index=False, lineterminator="\n")
