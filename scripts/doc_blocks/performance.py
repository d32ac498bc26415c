"""The generated table of docs/performance.md, and the README's line on speed."""

from pathlib import Path

import pandas as pd

from .markdown import code, table

MEASURED = Path(__file__).parents[2] / "results/benchmark.csv"
COLUMNS = ["section", "what", "measured", "target"]
OTHER_PROCESSORS = [(85, 112), (75, 86)]  # the range of each ratio of the section `forest`, as it was measured on those


def load() -> pd.DataFrame:
    return pd.read_csv(MEASURED, keep_default_na=False)


def blocks() -> dict[str, str]:
    rows = load()
    here = [float(text.partition("×")[0]) for text in rows.loc[rows["section"] == "forest", "measured"]]
    small, large = (_span(ratio, *others) for ratio, others in zip(here, OTHER_PROCESSORS, strict=True))
    elsewhere = " and ".join(_span(*ratios) for ratios in OTHER_PROCESSORS)
    rows["section"] = rows["section"].map(code).mask(rows["section"].duplicated(), "")
    headline = (
        f"| How fast is the paper's method here? | {small} as fast as with scikit-learn's forest at 20 variables, and "
        f"{large} at 50, depending on the processor | [one benchmark](docs/performance.md) |"
    )
    return {
        "benchmark": table(COLUMNS, rows.to_numpy().tolist()),
        "forest-range": f"The forest's lead depends on the processor. On others, its two ratios were {elsewhere}.",
        "speed-headline": headline,
    }


def _span(*ratios: float) -> str:
    return f"{min(ratios):.0f}-{max(ratios):.0f}×"
