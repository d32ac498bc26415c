"""The suite `unseen` is what its rule says. No optimiser runs here: nothing may be tuned on it."""

import shlex

import numpy as np
import pytest
import yaml
from helpers import ROOT

from usea.problems import suites, unseen
from usea.problems._unseen import ENTRIES, WITH_OPTIMUM, budgets

pytestmark = pytest.mark.xdist_group("turbo")  # which has loaded BoTorch


@pytest.mark.parametrize("name", ENTRIES)
def test_a_seed_fixes_the_problem_and_another_moves_it(name):
    def values(seed):
        problem = unseen(name, seed)
        assert problem.dim == ENTRIES[name].dim
        return [problem(problem.bounds @ [share, 1 - share]) for share in np.linspace(0, 1, 9)]

    assert values(1) == values(1) != values(2)
    assert np.isfinite(values(1)).all() and (min(values(1)) > 0 or name not in WITH_OPTIMUM)


def test_botorchs_functions_are_distances_above_their_optima():
    assert unseen("Beale")(np.array([3, 0.5])) == 0
    assert unseen("Cosine-8")(np.zeros(8)) == pytest.approx(0, abs=1e-12)  # which BoTorch maximises


def test_no_other_suite_holds_one_of_them():
    assert [key for key, names in suites.BY_CONFIG.items() if set(names) & set(ENTRIES)] == ["unseen"]


def test_the_preset_gives_each_problem_the_budget_of_the_rule():
    found = {}
    for line in yaml.safe_load((ROOT / "conf/experiment/unseen.yaml").read_text())["sweeps"]:
        sweep = dict(word.split("=") for word in shlex.split(line))
        for name in sweep["problem"].split(","):
            assert found.setdefault(name, int(sweep["budget"])) == int(sweep["budget"])
    assert found == {name.lower().replace("-", "_"): budget for name, budget in budgets().items()}
