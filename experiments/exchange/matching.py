"""Match the problems and budgets of results from elsewhere to ours, and name each one that does not fit."""

import collections
import re
import unicodedata
from collections.abc import Callable, Mapping

import pandas as pd

from usea.problems import suites
from usea.shared.checks import unknown
from usea.shared.words import counted
from usea_experiments.storage.own_problems import built_in_ids
from usea_experiments.storage.spec import digest

from .curves import PLATEMO, TABLE

PRINTED_DIGITS = 5e-3  # the relative error of a value with three digits


class Matcher:
    """It collects its remarks, so that each is said once with the number of runs that it is about."""

    def __init__(self, own: pd.DataFrame, renames: Mapping[str, str]) -> None:
        self._ids = {name: ids[-1] for name, ids in built_in_ids().items()}
        self._ids |= dict(zip(own["problem"], own["problem_id"], strict=True))
        self._spellings = {_plain(label): label for label in self._ids}
        self._renames = {_plain(old): new for old, new in renames.items()}
        self._unused = {_plain(old): old for old in renames}
        self._budgets = (
            own.groupby(["problem", "dim"])["budget"].unique().map(lambda one: sorted(one.tolist())).to_dict()
        )
        self._algorithms: dict[str, str] = {}  # the first spelling of each
        self._remarks = collections.Counter[str]()
        for new in renames.values():
            if _plain(new) not in self._spellings:
                raise ValueError(f"--rename: {unknown('problem', new, sorted(set(own['problem'])) or self._ids)}")

    def problem(self, name: str, form: str = TABLE) -> tuple[str, str]:
        """Return our label and id for a problem. One that we do not know keeps its name."""
        self._unused.pop(_plain(name), None)
        if form == PLATEMO and _plain(name).startswith("cec2017") and _plain(name) not in self._renames:
            self.remark("PlatEMO's CEC 2017 is the competition on constrained problems, which is not our suite cec2017")
            name += " (PlatEMO)"
        name = self._renames.get(_plain(name), name)
        label = name if name in self._ids else self._spellings.get(_plain(name), name)
        return label, self._ids.get(label, digest(label))

    def budgets(self, label: str, dim: int) -> list[int]:
        """Return the budgets of our runs on that problem, ascending."""
        return self._budgets.get((label, dim), [])

    def check(
        self, algorithm: str, label: str, dim: int, budget: int, best: float, runs: int = 1, is_table: bool = False
    ) -> None:
        """Remark on a result that no run of ours can be compared with. Refuse one that is too good to be true."""
        optimum = suites.OPTIMA.get(label, best)
        if best < optimum - PRINTED_DIGITS * max(abs(optimum), 1e-3):
            raise ValueError(
                f"{algorithm} has the value {best:g} on {label}, below its optimum of {optimum:g}. It must be of "
                "another function, or differ from ours by the optimum's value"
            )
        if (first := self._algorithms.setdefault(_plain(algorithm), algorithm)) != algorithm:
            self.remark(f"{algorithm} and {first} are spelled differently, and so count as two algorithms", runs)
        ours = self.budgets(label, dim)
        if label not in self._ids:
            hint = f'If it is one of ours, pass --rename "{label}=NAME"'
            self.remark(f"{algorithm}: the problem {label} cannot be matched, so it has a row of its own. {hint}", runs)
        elif self._budgets and not ours:
            self.remark(f"{algorithm}: you have no runs on {label} at n = {dim} to compare with", runs)
        elif ours and budget not in ours:
            advice = ". If a file lists only improvements, give it a column budget" if is_table else ""
            self.remark(
                f"{algorithm} has another budget at n = {dim}, {budget} evaluations against {ours[-1]}, so it stands "
                f"in a table of its own{advice}",
                runs,
            )

    def remark(self, text: str, runs: int = 1) -> None:
        self._remarks[text] += runs

    def report(self, say: Callable[[str], None]) -> None:
        for text, runs in self._remarks.items():
            say(f"{text} ({counted(runs, 'run')}).")
        for old in self._unused.values():
            say(f"--rename: no imported or published result is on a problem called {old}.")


def _plain(name: str) -> str:
    """Return a spelling under which CEC2017_F5 and CEC2017-f05 are one."""
    folded = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
    return re.sub(r"[\s_-]+", "", re.sub(r"(?<![\d.])0+(?=\d)", "", folded))
