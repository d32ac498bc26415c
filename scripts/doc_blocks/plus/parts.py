"""The generated table of what each part of USEA+ is worth."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import yaml

from doc_blocks.markdown import code, table
from usea.optimisers.plus.parts import PARTS
from usea.problems.applications import suites
from usea_experiments.analysis import stats

from .applied import scored
from .tuned import PLUS

GROUPS = Path(__file__).parents[2] / "tuning/problem"
RESAMPLES = 2000


class Effect(NamedTuple):
    """This is the error without a part over that with it, and its 95% interval."""

    ratio: float
    low: float
    high: float

    def __str__(self) -> str:
        ratio, low, high = (f"{value:.2f}" if value < 100 else f"{value:.1e}" for value in self)
        return f"{ratio if self.low <= 1 <= self.high else f'**{ratio}**'} ({low}-{high})"


def blocks(runs: pd.DataFrame) -> dict[str, str]:
    applied = scored(runs[runs["problem"].isin(suites.TRAIN)])
    generated = runs.assign(best=runs["best"].clip(lower=stats.SOLVED))
    groups = {path.stem: yaml.safe_load(path.read_text())["name"] for path in sorted(GROUPS.glob("*.yaml"))}
    rows, unproven = [], []
    for part in PARTS:
        label = f"{PLUS}[without={part}]"
        tried = set(runs.loc[runs["algorithm"] == label, "problem"])
        if not tried:
            continue
        real = effect(applied, label, suites.TRAIN)
        others = {group: effect(generated, label, names) for group, names in groups.items() if tried >= set(names)}
        rows.append([code(part), real, ", ".join(f"{code(group)} {own}" for group, own in others.items())])
        if all(own.low <= 1 for own in [real, *others.values()]):
            unproven.append(code(part))
    verdict = f"No significant gain was found for {', '.join(unproven)}." if unproven else "Each part pays somewhere."
    return {"plus-parts": f"{table(['without', '`applied_train`', 'generated functions'], rows)}\n\n{verdict}"}


def effect(runs: pd.DataFrame, label: str, problems: list[str]) -> Effect:
    """Return the geometric mean over pairs of runs with the same seed. The bootstrap draws each problem's seeds."""
    runs = runs[runs["problem"].isin(problems)]
    values = runs.pivot(index="seed", columns=["algorithm", "problem"], values="best")
    logs = np.log(values[label][problems] / values[PLUS][problems]).to_numpy()
    seeds = np.random.default_rng(0).integers(len(logs), size=(RESAMPLES, *logs.shape))
    means = np.take_along_axis(logs[None], seeds, axis=1).mean(axis=(1, 2))
    return Effect(*np.exp([logs.mean(), *np.quantile(means, [0.025, 0.975])]))
