"""The generated table of what each part of USEA+ is worth."""

import numpy as np
import pandas as pd
from _markdown import code, table
from _usea_plus import PLUS

from usea_experiments.analysis import stats

LARGEST_RATIO = 100  # of one run, either way


def blocks(tuning: pd.DataFrame) -> dict[str, str]:
    runs = tuning[tuning["algorithm"].str.startswith(PLUS)]
    values = runs.pivot(index=[*stats.ROW, "seed"], columns="algorithm", values="best").clip(lower=stats.SOLVED)
    ratios = values.drop(columns=PLUS).div(values[PLUS], axis=0).clip(1 / LARGEST_RATIO, LARGEST_RATIO)
    changes = np.log(ratios)
    rows = []
    for label in changes.mean().sort_values(ascending=False).index:
        change = changes[label].dropna()
        low, mean, high = np.exp(change.mean() + np.array([-2, 0, 2]) * change.sem())
        budget = change.index[0][0]
        rows.append([code(label.partition("=")[2][:-1]), f"{mean:.2f}", f"{low:.2f}-{high:.2f}", len(change), budget])
    header = ["without", "final value, relative", "two standard errors", "runs", "evaluations"]
    return {"plus-ablation": table(header, rows)}
