"""The tables that the scripts in scripts/measure have saved."""

from pathlib import Path

import pandas as pd

from .markdown import table

FOLDER = Path(__file__).parents[2] / "results/measured"


def blocks() -> dict[str, str]:
    frames = {path.stem: pd.read_csv(path, dtype=str, keep_default_na=False) for path in FOLDER.glob("*.csv")}
    return {f"measured-{name}": table(list(own.columns), own.to_numpy().tolist()) for name, own in frames.items()}
