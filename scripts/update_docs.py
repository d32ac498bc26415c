"""Rewrite all in the docs that comes from results/ or from the code: python scripts/update_docs.py [--check]

A generated block lies between `<!-- NAME -->` and `<!-- end -->`. What the package ships of the results is
renewed too: the run times behind `dry_run`, and the runs behind `usea-report --with` and `--paper`.
"""

import re
import sys
from pathlib import Path

import doc_reference
import pandas as pd
from doc_blocks import (
    calibration,
    design_problems,
    fast_bo,
    fronts,
    future_work,
    measured,
    performance,
    reproduction,
    rivals,
)
from doc_blocks.plus import applied, parts, sources, tuned

from usea_experiments.analysis import shipped, stats
from usea_experiments.planning import cost
from usea_experiments.report.drawing.paper_figures import ABLATION, RUNTIME, SENSITIVITY, lzg_runs
from usea_experiments.storage import summaries, versions
from usea_experiments.storage.store import Store

ROOT = Path(__file__).parents[1]
RUN_TIMES = ROOT / "experiments/data/run_times.csv"
SHIPPED = ROOT / "experiments" / shipped.FILE
TIMED = "runs timed on the reference machine"


def load(folder: str) -> pd.DataFrame:
    """Read the summaries alone, so that local traces do not change the docs.

    Each suite has the latest version of an algorithm that has run it. docs/rivals.md lists those that are not today's.
    """
    runs = pd.concat(summaries.read_summaries(ROOT / folder), ignore_index=True)
    store = Store(ROOT / folder / "summaries", print)  # which has no hints
    by_suite = runs.groupby(runs["problem"].map(rivals.SUITE_OF).fillna(""))
    return pd.concat([versions.current_versions(own, store) for _, own in by_suite], ignore_index=True)


def run_times(runs: pd.DataFrame) -> str:
    """Return the mean times on the problems that cost nothing themselves. Rows without such runs stay as they are."""
    key = ["algorithm", "dim", "budget"]
    seconds = runs[runs["problem"].isin(cost.INSTANT)].groupby(key)["cpu_seconds"].mean()
    seconds = seconds.map(lambda value: float(f"{value:.3g}"))
    rows = pd.concat([seconds.rename("seconds").reset_index().assign(source=TIMED), pd.read_csv(RUN_TIMES)])
    return rows.drop_duplicates(key).sort_values(key).to_csv(index=False, lineterminator="\n")


def runs_to_ship(runs: pd.DataFrame) -> pd.DataFrame:
    fields = [stats.PAPER_COLUMNS, reproduction.AS_DESCRIBED, tuned.FIELD, tuned.SMALL_FIELD, rivals.RIVALS]
    is_compared = runs["algorithm"].isin([label for field in fields for label in field])
    drawn = [label for baseline, _, _, values in SENSITIVITY.values() for label in (baseline, *values)]
    is_drawn = runs["algorithm"].isin([*drawn, *ABLATION, *RUNTIME]) & runs.index.isin(lzg_runs(runs).index)
    return shipped.thinned(runs[is_compared | is_drawn])


def final_values(runs: pd.DataFrame) -> dict[str, str]:
    """Files are compared by these, since their bytes depend on the version of pyarrow. A crash's NaN equals another."""
    return dict(zip(runs["id"], map(repr, runs["best"].tolist()), strict=True))


def main() -> None:
    runs = load("results")
    tuning = load("results/tuning")
    goals = load("results/goals")
    blocks = reproduction.blocks(runs, tuning) | fast_bo.blocks(runs, tuning) | tuned.blocks(runs)
    blocks |= applied.blocks(runs) | sources.blocks(goals) | measured.blocks()
    blocks |= design_problems.blocks(runs, goals) | performance.blocks()
    blocks |= rivals.blocks(runs, goals) | calibration.blocks(goals) | fronts.blocks(goals)
    blocks |= future_work.blocks(load("results/future_work")) | parts.blocks(load("results/parts"))
    blocks |= doc_reference.blocks()
    answers = [blocks[name] for name in ("applied-headline", "plus-headline", "fidelity", "speed-headline")]
    blocks["headlines"] = "\n".join(["| question | answer | method |", "| --- | --- | --- |", *answers])
    texts = {RUN_TIMES: run_times(runs)}
    for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        texts[path] = re.sub(
            r"<!-- ([a-z-]+) -->\n.*?<!-- end -->",
            lambda match: f"<!-- {match[1]} -->\n{blocks[match[1]]}\n<!-- end -->",
            path.read_text(encoding="utf-8"),
            flags=re.DOTALL,
        )
    stale = {path: text.encode() for path, text in texts.items() if path.read_text(encoding="utf-8") != text}
    wanted = runs_to_ship(runs)
    if not SHIPPED.exists() or final_values(summaries.read_summary(SHIPPED)) != final_values(wanted):
        stale[SHIPPED] = summaries.encode(wanted)
    if "--check" in sys.argv[1:] and stale:
        sys.exit(f"Out of date: {', '.join(path.name for path in stale)}. Run scripts/update_docs.py.")
    for path, content in stale.items():
        path.write_bytes(content)


if __name__ == "__main__":
    main()
