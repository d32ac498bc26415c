"""Features in combination. Each new feature of a task adds a field to `Case`, and so joins every property."""

import collections
import contextlib
import io
import json
import tempfile
import warnings
import zlib
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from usea import Campaign, Choice, Fidelity, Integer, Real, load, minimize
from usea.answers.one_run import OneRun
from usea.cli.command import optimise
from usea.rules import Aged

pytestmark = pytest.mark.filterwarnings("ignore::usea.FallbackWarning")
BUDGET = 24
# Each variable in the library and on the command line, and its share of the objective.
VARIABLES = {
    "a": (Real(0, 4), "0:4", lambda a: (a - 3) ** 2),
    "rate": (Real(1e-3, 1, log=True), "1e-3:1:log", lambda rate: abs(np.log10(rate) + 1)),
    "gap": (Real(0, 4, step=0.25), "0:4:step=0.25", lambda gap: np.sin(2 * gap) + 1),
    "size": (Choice(["s", "m", "l"], ordered=True), "s,m,l:ordered", "lms".index),
    "depth": (Real(0, 1, when={"n": range(20, 40)}), f"0:1 when n={','.join(map(str, range(20, 40)))}", np.cos),
    "kind": (Choice(["oak", "ash", "elm"]), "oak,ash,elm", {"oak": 1.0, "ash": 0.0, "elm": 2.0}.get),
}
GUESSES = [{"a": 1.0, "rate": 0.5, "gap": 1.0, "kind": "oak", "size": "m", "depth": 0, "n": n} for n in (3, 4)]


@dataclass(frozen=True)
class Case:
    """Every case also has the integer n, on which the rule, the constraints, the failures and the penalties depend."""

    names: frozenset[str]
    rule: bool
    n_constraints: int
    noisy: bool
    failures: bool
    penalties: bool
    guesses: bool
    goal: str  # "least", "largest", "fit" or "front"
    lists: bool  # whether the first constraint is a list
    known: str  # "nothing", or what else is known: a "held" variable or a "related" study
    method: str
    parts: dict  # of the method usea
    seed: int

    @property
    def maximize(self):
        return self.goal == "largest"

    @property
    def space(self):
        return {name: VARIABLES[name][0] for name in sorted(self.names)} | {"n": Integer(0, 39)} | self.held[0]

    @property
    def held(self):
        """The variable that is held, and its value."""
        return ({"load": Real(0, 9)}, {"load": 2.0}) if self.known == "held" else ({}, {})

    @cached_property
    def study(self):
        """Some evaluations of the same simulator, with their values scaled and shifted."""
        simulator = Simulator(replace(self, failures=False, lists=False))
        points = minimize(lambda p: 0, self.space, 4, self.seed).history_x
        returned = [simulator(p) if self.n_constraints else (simulator(p),) for p in points]
        values, *constraints = map(np.array, zip(*returned, strict=True))
        return points, 2 * values + 1, *constraints

    @property
    def options(self):
        """Those that `minimize` and `Campaign` share."""
        options = {"method": self.method, "seed": self.seed, "noisy": self.noisy, "maximize": self.maximize}
        options |= {"n_constraints": self.n_constraints, "residuals": self.goal == "fit"}
        if self.goal == "front":
            options |= {"n_objectives": 2, "maximize": [False, True]}
        if self.method == "usea":
            options |= {"population": 8, **self.parts}
        if self.rule:
            options["constraints"] = {"type": "ineq", "fun": lambda p: 33 - p["n"] - p.get("a", 0)}
        if self.guesses:
            options["x0"] = [{name: (guess | self.held[1])[name] for name in self.space} for guess in GUESSES]
        if self.known == "related":
            options["related"] = self.study
        options["fixed"] = self.held[1] or None
        if self.goal == "fit" and self.lists:
            options |= {"loss": "soft_l1", "absolute_sigma": True, "mask": np.array([False, True, False])}
        return options

    @property
    def flags(self):
        flags = [f"--var={name}={VARIABLES[name][1]}" for name in sorted(self.names)] + ["--var=n=0:39:int"]
        flags += ["--var=load=0:9", "--fix=load=2"] * (self.known == "held")
        flags += ["--objective=f0", "--objective=f1:max"] * (self.goal == "front")
        flags += [f"--constraint=g{i} <= 0" for i in range(self.n_constraints)]
        flags += ["--require=n + a <= 33" if "a" in self.names else "--require=n <= 33"] * self.rule
        return [
            *flags,
            *["--noisy"] * self.noisy,
            *["--maximize"] * self.maximize,
            "--name=",
            f"--method={self.method}",
        ]

    def keeps_rule(self, p):
        return not self.rule or p["n"] + p.get("a", 0) <= 33


class Simulator:
    """Its noise depends only on the point and on how often that was evaluated, so that runs can be compared."""

    def __init__(self, case):
        self.case, self.calls, self._seen = case, [], collections.Counter()

    def __call__(self, p):
        case, key = self.case, repr(sorted(p.items()))
        self.calls.append(p)
        self._seen[key] += 1
        noise = case.noisy * 0.1 * np.random.default_rng([zlib.crc32(key.encode()), self._seen[key]]).normal(size=3)
        if case.failures and p["n"] % 5 == 0:
            return None
        cost = (
            sum(VARIABLES[name][2](p[name]) for name in sorted(case.names & p.keys()))
            + (p["n"] - 25) ** 2 / 100
            + noise[0]
        )
        if case.penalties and p["n"] % 7 == 1:
            cost = 1e6
        value = -cost if case.maximize else cost
        if case.goal == "fit":
            value = [cost, p["n"] / 20, 1.0]
        if case.goal == "front":
            value = [cost, -p["n"] + noise[1]]
        first = (p["n"] - 20) / 10 + noise[1]
        g = [[first, -p["n"] - 1] if case.lists else first, p.get("a", 1) - 2.5 + noise[2]][: case.n_constraints]
        return (value, g) if g else value


cases = st.builds(
    Case,
    names=st.frozensets(st.sampled_from(sorted(VARIABLES))),
    known=st.sampled_from(["nothing", "held", "related"]),
    n_constraints=st.integers(0, 2),
    method=st.sampled_from(["usea_plus", "usea_plus", "usea"]),
    parts=st.fixed_dictionaries(
        {
            "surrogate": st.sampled_from(["rf", "classifier", "relation", "ranker", "quadratic"]),
            "selection": st.sampled_from(["best", "distance", "nearest", "random"]),
            "training": st.sampled_from(["best", "recent", "nearest", "distance"]),
            "survival": st.sampled_from(["best", Aged(lifespan=10), "recent", "distance"]),
            "log": st.sampled_from([None, dict]),
        }
    ),
    goal=st.sampled_from(["least", "largest", "fit", "front"]),
    seed=st.integers(0, 1000),
    **dict.fromkeys(["rule", "noisy", "failures", "penalties", "guesses", "lists"], st.booleans()),
)


def check_result(case, result, simulator, budget=BUDGET):
    """No evaluated point breaks the rule, none is lost or paid for twice, and the result is the goal's best."""
    assert all(map(case.keeps_rule, simulator.calls))
    assert all(("depth" in p) == ("depth" in case.names and p["n"] >= 20) for p in simulator.calls)
    assert sorted(map(repr, simulator.calls)) == sorted(map(repr, result.history_x)) and result.nfev == budget
    feasible = np.isfinite(result.history).reshape(budget, -1).all(axis=1)
    if case.n_constraints:
        feasible &= (result.history_constraints <= 0).all(axis=1)
    if case.noisy:
        for x in result.x if case.goal == "front" else [result.x]:
            assert not result.success or x in [result.history_x[i] for i in np.flatnonzero(feasible)]
        assert "No feasible point" not in result.get("message", "") or not feasible.any()
        return
    assert len(set(map(repr, simulator.calls))) == budget and result.success == feasible.any()
    if feasible.any() and case.goal == "front":
        F = result.history[feasible] * [1, -1]
        F = F[F[:, 0] < 1e6] if result.fun[:, 0].max() < 1e6 else F  # a penalty that is recognised is left out
        unbeaten = {tuple(f) for f in F if not ((f >= F).all(axis=1) & (f > F).any(axis=1)).any()}
        assert sorted(unbeaten) == list(map(tuple, result.fun * [1, -1]))
        assert (result.history[[result.history_x.index(x) for x in result.x]] == result.fun).all()
    elif feasible.any():
        assert result.fun == (max if case.maximize else min)(result.history[feasible]) == result.history_best[-1]
        assert result.x == result.history_x[np.flatnonzero(feasible & (result.history == result.fun))[0]]


def check_one_answer(case, result, journal):
    """The command and the page about the journal say what the library said."""
    flags = [*case.flags, f"--journal={journal}", f"--budget={BUDGET}", "--json"]
    page, loaded = OneRun.read(journal), load(journal)
    assert loaded.x == result.x and np.array_equal(loaded.fun, result.fun) and loaded.nfev == result.nfev
    if result.success:
        assert loaded.alternatives(2)[0].x == (result.x[result.knee] if case.goal == "front" else result.x)
        assert np.isfinite(loaded.model().predict(result.history_x, return_std=True)).all()
    if case.goal == "fit":  # the command fits only measured curves, so that journal is not one of its own
        assert (page.setup.space.to_dict(page.X[page.best]), page.result()[0]) == (result.x, result.fun)
        np.testing.assert_array_equal(page.fit.errors, list(result.x_error.values()))
        return
    with contextlib.redirect_stdout(io.StringIO()) as printed, warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*learnt from the related")
        optimise([*flags, "--suggest=1"])
    command = json.loads(printed.getvalue())
    if case.goal == "front":
        front = page.recommendation.best.front
        assert command["x"] == result.x == [page.setup.space.to_dict(item.x) for item in page.tracker.winners()]
        assert command["fun"] == result.fun.tolist() == front.outputs[:, :2].tolist()
        assert command["hypervolume"] == result.hypervolume == front.hypervolume
        return
    assert command["x"] == result.x == page.setup.space.to_dict(page.X[page.best])
    assert command["fun"] == result.fun == page.result()[0]
    if case.noisy:
        errors = [result.fun_error, page.result()[1], command["fun_error"]]
        np.testing.assert_array_equal(np.array(errors, float), result.fun_error)


@settings(max_examples=40)
@given(case=cases, stop=st.integers(1, BUDGET - 1))
def test_a_run_that_is_stopped_and_resumed_is_the_run_that_never_stopped(case, stop):
    whole = minimize(Simulator(case), case.space, BUDGET, **case.options)
    with tempfile.TemporaryDirectory() as folder:
        simulator, journal = Simulator(case), Path(folder, "run.csv")
        for callback in (lambda so_far: so_far.nfev == stop, None):
            result = minimize(simulator, case.space, BUDGET, journal=journal, callback=callback, **case.options)
        assert result.history_x == whole.history_x and result.x == whole.x and np.array_equal(result.fun, whole.fun)
        check_result(case, result, simulator)
        check_one_answer(case, result, journal)


@settings(max_examples=6)
@given(case=cases, stop=st.integers(40, 69), goal=st.sampled_from(["least", "largest"]))
def test_so_is_a_longer_run_that_searches_along_the_axes(case, stop, goal):
    names = case.names - {"kind", "depth"} | {"a", "gap"}
    case, budget = replace(case, names=names, goal=goal, noisy=False, known="nothing", method="usea_plus"), 70
    whole = minimize(Simulator(case), case.space, budget, **case.options)
    assume(whole.history_x != minimize(Simulator(case), case.space, budget, without="lines", **case.options).history_x)
    with tempfile.TemporaryDirectory() as folder:
        simulator, journal = Simulator(case), Path(folder, "run.csv")
        for callback in (lambda so_far: so_far.nfev == stop, None):
            result = minimize(simulator, case.space, budget, journal=journal, callback=callback, **case.options)
    assert result.history_x == whole.history_x
    check_result(case, result, simulator, budget)


@settings(max_examples=12)
@given(case=cases, stop=st.integers(1, BUDGET - 1))
def test_so_is_a_run_with_a_cheap_level_whose_result_is_on_the_true_one(case, stop):
    case = replace(case, guesses=False, known=case.known.replace("related", "nothing"))
    space = case.space | {"mesh": Fidelity({"coarse": 0.25, "fine": 1})}
    whole = minimize(Simulator(case), space, BUDGET, **case.options)
    with tempfile.TemporaryDirectory() as folder:
        simulator, journal = Simulator(case), Path(folder, "run.csv")
        for callback in (lambda so_far: so_far.nfev == stop, None):
            result = minimize(simulator, space, BUDGET, journal=journal, callback=callback, **case.options)
        assert load(journal).x == result.x == whole.x
    assert result.history_x == whole.history_x == simulator.calls and all(map(case.keeps_rule, simulator.calls))
    assert BUDGET - 1 < result.cost == sum(1 if p["mesh"] == "fine" else 0.25 for p in simulator.calls) <= BUDGET
    assert not result.success or all(x["mesh"] == "fine" for x in (result.x if case.goal == "front" else [result.x]))


@settings(max_examples=20)
@given(case=cases, batch=st.sampled_from([4, 6, 8]))
def test_batches_with_the_journal_reopened_in_between(case, batch):
    with tempfile.TemporaryDirectory() as folder:
        simulator, journal = Simulator(case), Path(folder, "lab.csv")
        for _ in range(BUDGET // batch):
            with Campaign(case.space, journal, **case.options) as campaign:
                campaign.ask(batch)
            with Campaign(case.space, journal, **case.options) as campaign:
                for point in campaign.pending[::-1]:
                    returned = simulator(point)
                    campaign.tell(point, *(returned if isinstance(returned, tuple) else [returned]))
        check_result(case, campaign.result(), simulator)
        check_one_answer(case, campaign.result(), journal)
