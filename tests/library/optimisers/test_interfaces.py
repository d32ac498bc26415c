"""The three interfaces of USEA+, and the one parser of a problem's keywords."""

import inspect
import shutil

import numpy as np
import pytest
from helpers import ROOT, run, write
from scipy.stats import spearmanr

import usea
from usea.inference.penalties import is_ordinary
from usea.models.base import Observations
from usea.models.constraints import ConstraintModels
from usea.models.global_model import GlobalModel
from usea.models.local_model import LocalModel
from usea.models.output_models import OutputModels
from usea.optimisers.plus.search import Search
from usea.space.parsing import parse_space
from usea.task import keywords
from usea.task.archive import Archive
from usea.task.goal import Goal
from usea.task.outcome import Outcome
from usea.task.told.values import read_returned

KNOWN, NEW = np.random.default_rng(0).random((2, 40, 2))


def bowl(U):
    return ((U - 0.4) ** 2).sum(axis=-1)


@pytest.mark.parametrize(
    "make",
    [
        lambda goal: LocalModel(2),
        lambda goal: GlobalModel(parse_space([(0, 1)] * 2)),
        ConstraintModels,
        lambda goal: OutputModels(1),
    ],
    ids=["local", "global", "constraints", "outputs"],
)
def test_every_model_learns_from_observations_and_is_less_sure_far_from_them(make):
    archive = Archive(2, Goal.parse(n_constraints=1))
    for u in KNOWN:
        archive.add(u, Outcome(np.array([bowl(u), bowl(u) - 1])))
    model, rows = make(archive.goal), np.arange(40)
    for _ in range(5):
        model.fit(Observations(archive, rows, targets=bowl(KNOWN)[:, None] if type(model) is OutputModels else None))
    assert spearmanr(model.predict(NEW).mean.ravel(), bowl(NEW)).statistic > 0.95  # by ranks, as a model may warp
    assert model.predict(KNOWN).deviation.max() < model.predict(np.full((1, 2), 3.0)).deviation.min()


@pytest.mark.parametrize(
    ("options", "function"),
    [
        ({}, bowl),
        ({"maximize": True}, lambda u: -bowl(u)),
        ({"residuals": True}, lambda u: u - 0.4),
        ({"n_objectives": 2}, lambda u: [bowl(u - 0.05), bowl(u + 0.05)]),
    ],
    ids=["one number", "maximised", "sum of squares", "hypervolume"],
)
def test_every_objective_scores_better_candidates_lower(options, function):
    task = keywords.parse_task({"bounds": [(0, 1)] * 2, **options})
    search = Search(task, frozenset())
    for u in KNOWN:
        search.archive.add(u, read_returned(task.goal, function(u)))
    state = search.state(np.random.default_rng(0), np.empty((0, 2)), None, 40)
    candidates = np.array([[0.4, 0.4], [0.6, 0.6], [0.9, 0.9]])
    assert (np.diff(state.objective.score(candidates, state, optimism=0)) > 0).all()
    assert (state.objective.score(candidates, state, 3) <= state.objective.score(candidates, state, 0)).all()


def test_a_new_move_is_one_file():
    shutil.copytree(ROOT / "usea", "usea")  # with its compiled loops
    move = """
        import numpy as np
        from .base import Move

        class Corner(Move):
            name = "corner"

            def weight(self, state):
                return float("inf")  # so that it is drawn first, on any seed

            def propose(self, state):
                return np.full((1, 2), 0.125)
    """
    write("usea/optimisers/plus/moves/corner.py", move)
    script = """
        import usea
        for without in (["global"], ["global", "corner"]):
            result = usea.minimize(sum, [(0, 1)] * 2, 10, seed=1, without=without)
            print([0.125, 0.125] in result.history_x.tolist())
    """
    assert run("python", write("try.py", script)).stdout.split() == ["True", "False"]


def test_looking_for_penalties_leaves_the_ranking_as_it_was():
    archive = Archive(2, Goal.parse(n_objectives=2))
    for u in KNOWN:
        archive.add(u, Outcome(np.array([u[0], 1e9 if u[1] > 0.8 else -u[0]])))
    before = archive.best_rows(40), archive.y.copy()
    assert (is_ordinary(archive) == (KNOWN[:, 1] <= 0.8)).all()
    assert (archive.best_rows(40) == before[0]).all() and (archive.y == before[1]).all()


@pytest.mark.parametrize("door", [usea.minimize, usea.Campaign, usea.USEA, usea.USEAPlus])
def test_every_door_has_the_keywords_of_a_problem_with_the_same_defaults(door):
    parsers = {**inspect.signature(Goal.parse).parameters, **inspect.signature(keywords.Task.parse).parameters}
    for name in (*keywords.GOAL_KEYWORDS, *keywords.TASK_KEYWORDS):
        assert inspect.signature(door).parameters[name].default == parsers[name].default
