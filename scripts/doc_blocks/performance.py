"""The generated table of docs/performance.md, and the README's line on speed."""

from pathlib import Path

import pandas as pd

from .markdown import code, table

MEASURED = Path(__file__).parents[2] / "results/benchmark.csv"
COLUMNS = ["section", "what", "measured", "target"]


def load() -> pd.DataFrame:
    return pd.read_csv(MEASURED, keep_default_na=False)


def blocks() -> dict[str, str]:
    rows = load()
    small, large = (text.partition(" ")[0] for text in rows.loc[rows["section"] == "forest", "measured"])
    rows["section"] = rows["section"].map(code).mask(rows["section"].duplicated(), "")
    headline = (
        f"| How fast is the paper's method here? | {small} as fast as with scikit-learn's forest at 20 variables, and "
        f"{large} at 50 | [one benchmark](docs/performance.md) |"
    )
    return {"benchmark": table(COLUMNS, rows.to_numpy().tolist()), "speed-headline": headline}
