"""Rewrite every figure in the docs that comes from results/: python scripts/update_docs.py [--check]

A generated block lies between `<!-- NAME -->` and `<!-- end -->`. The run times behind `dry_run` are renewed too.
"""

import re
import sys
from pathlib import Path

import _fast_bo
import _reproduction
import _usea_plus
import pandas as pd

from usea_experiments.storage import summaries

ROOT = Path(__file__).parents[1]
RUN_TIMES = ROOT / "experiments/data/run_times.csv"
TIMED = "runs timed on the reference machine"


def load(folder: str) -> pd.DataFrame:
    """The summaries alone, so that local traces do not change the docs."""
    return pd.concat(summaries.read_summaries(ROOT / folder), ignore_index=True)


def run_times(runs: pd.DataFrame) -> str:
    """Rows for algorithms without runs in results/ stay as they are."""
    runs = runs.assign(algorithm=runs["algorithm"].str.partition("[")[0].str.replace("usea_ns-", "usea-"))
    key = ["algorithm", "dim", "budget"]
    seconds = (
        runs[runs["dim"].isin([20, 50])].groupby(key)["cpu_seconds"].mean().map(lambda value: float(f"{value:.3g}"))
    )
    rows = pd.concat([seconds.rename("seconds").reset_index().assign(source=TIMED), pd.read_csv(RUN_TIMES)])
    return rows.drop_duplicates(key).sort_values(key).to_csv(index=False, lineterminator="\n")


def main() -> None:
    runs = load("results")
    tuning = load("results/tuning")
    blocks = _reproduction.blocks(runs, tuning) | _fast_bo.blocks(runs, tuning) | _usea_plus.blocks(runs, tuning)
    texts = {RUN_TIMES: run_times(runs)}
    for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        texts[path] = re.sub(
            r"<!-- ([a-z-]+) -->\n.*?<!-- end -->",
            lambda match: f"<!-- {match[1]} -->\n{blocks[match[1]]}\n<!-- end -->",
            path.read_text(encoding="utf-8"),
            flags=re.DOTALL,
        )
    stale = [path for path, text in texts.items() if path.read_text(encoding="utf-8") != text]
    if "--check" in sys.argv[1:] and stale:
        sys.exit(f"Out of date: {', '.join(path.name for path in stale)}. Run scripts/update_docs.py.")
    for path in stale:
        path.write_text(texts[path], encoding="utf-8")


if __name__ == "__main__":
    main()
