"""The generated table of what each part of USEA+ is worth."""

from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from doc_blocks.markdown import code, table
from usea.shared.types import Array
from usea_experiments.analysis import stats

from .tuned import PLUS

# The configs in scripts/tuning/problem.
GROUPS = ["bowls", "slopes", "quadratics", "funnels", "fractals", "sums", "coupled", "mixtures", "basins", "landscapes"]
LARGEST_RATIO = 100  # on one function, either way
RESAMPLES = 2000


def blocks(tuning: pd.DataFrame) -> dict[str, str]:
    runs = tuning[tuning["algorithm"].str.startswith(PLUS)]
    rows = []
    for group in GROUPS:
        names = yaml.safe_load((Path(__file__).parents[2] / f"tuning/problem/{group}.yaml").read_text())["name"]
        own = runs[runs["problem"].isin(names)]
        values = own.pivot(index="seed", columns=["algorithm", "problem"], values="best").clip(lower=stats.SOLVED)
        effects = []
        for label in sorted(set(own["algorithm"]) - {PLUS}):
            part = label.partition("=")[2][:-1]
            effects.append(f"{code(part)} {effect(values[label][names].to_numpy(), values[PLUS][names].to_numpy())}")
        rows.append([f"{code(group)} ({len(names)})", own["budget"].max(), len(values), ", ".join(effects)])
    return {"plus-ablation": table(["functions", "evaluations", "seeds", "without each part"], rows)}


def effect(without: Array, whole: Array) -> str:
    """With a 95% bootstrap interval, and in bold if that excludes 1. Both have a row a seed and a column a function."""

    def ratio(seeds: Array) -> float:
        first, second = (np.take_along_axis(values, seeds, axis=0).mean(axis=0) for values in (without, whole))
        return float(np.exp(np.log(np.clip(first / second, 1 / LARGEST_RATIO, LARGEST_RATIO)).mean()))

    resamples = np.random.default_rng(0).integers(len(whole), size=(RESAMPLES, *whole.shape))
    low, high = np.quantile([ratio(seeds) for seeds in resamples], [0.025, 0.975])
    text = f"{ratio(np.arange(len(whole))[:, None]):.2f}"
    return f"{text if low <= 1 <= high else f'**{text}**'} ({low:.2f}-{high:.2f})"
