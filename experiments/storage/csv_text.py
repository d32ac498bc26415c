"""Write a data frame as CSV that is safe to open in a spreadsheet."""

import re

import pandas as pd


def to_csv(frame: pd.DataFrame) -> str:
    """A name that a spreadsheet would run as a formula gets an apostrophe in front."""
    names = [column for column in ("problem", "algorithm", "reference", "name") if column in frame]
    safe = {column: frame[column].map(lambda name: re.sub(r"^(?=[=+\-@\t\r])", "'", name)) for column in names}
    return frame.assign(**safe).to_csv(index=False, lineterminator="\n")
