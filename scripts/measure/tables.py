"""What the measurements share: their options, and the tables that they leave for the manual."""

import argparse
import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import usea

FOLDER = Path(__file__).parents[2] / "results/measured"
FIRST_TUNING_SEED = 1001


class Measurement:
    """Only a measurement with the default seeds is saved."""

    def __init__(self, description: str | None, seeds: int) -> None:
        parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
        parser.add_argument("--tuning", type=int, metavar="SEEDS", help="use so many other seeds, and save nothing")
        self._tuning = parser.parse_args().tuning
        self.seeds = range(FIRST_TUNING_SEED, FIRST_TUNING_SEED + self._tuning) if self._tuning else range(1, seeds + 1)

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        usea.minimize(np.sum, [(0, 1)], 10)  # loads the libraries whose threads are limited next
        with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
            yield

    def report(self, name: str, table: pd.DataFrame) -> None:
        """Print a table, and save it for the manual's block `measured-NAME`."""
        print(table.to_string(), flush=True)
        if not self._tuning:
            FOLDER.mkdir(exist_ok=True)
            table.to_csv(FOLDER / f"{name}.csv", lineterminator="\n")


def percent(share: float) -> str:
    return f"{100 * share:.0f}%"
