"""USEA's rules for the un-evaluated solutions, the training set and the population, and its diagnostics."""

import numpy as np
import pytest
from helpers import Counted, sphere
from scipy.stats import spearmanr

import usea
from usea.operators import DE, EDA, GA, Population
from usea.rules import Aged, Best, Distance, Nearest, Random, Recent
from usea.surrogates import RandomForest

BOX = [(0, 1)] * 3
RNG = np.random.default_rng(0)
# Best first. The ages are in no order.
CANDIDATES = Population(np.array([[0.5], [0.51], [0.9], [0.45], [0.0]]), np.arange(5.0), np.array([9, 1, 7, 0, 3]))


def drive(steps=30, function=sphere, **options):
    optimiser, points = usea.USEA(BOX, seed=1, population=8, training_size=12, **options), []
    for _ in range(steps):
        points.append(optimiser.ask()[0])
        optimiser.tell(points[-1], function(points[-1]))
    return np.array(points)


@pytest.mark.parametrize(
    ("rule", "count", "kept"),
    [
        (Best(), 2, [0, 1]),
        (Best(), 9, [0, 1, 2, 3, 4]),
        (Recent(), 3, [1, 3, 4]),
        (Aged(lifespan=8), 2, [1, 2]),
        (Aged(lifespan=7), 2, [1, 3]),
        (Aged(lifespan=1), 3, [1, 3, 4]),
        (Nearest(), 3, [0, 1, 3]),
        (Distance(weight=1), 2, [2, 4]),
        (Distance(weight=0.5), 2, [0, 2]),
        (Distance(weight=0), 2, [0, 1]),
    ],
)
def test_what_each_rule_keeps(rule, count, kept):
    assert sorted(rule(CANDIDATES, CANDIDATES.head(2), count, RNG)) == kept


def test_the_random_rule_gives_every_candidate_a_turn():
    draws = [tuple(sorted(Random()(CANDIDATES, CANDIDATES, 2, RNG))) for _ in range(400)]
    assert len(set(draws)) == 10


@pytest.mark.parametrize("part", ["selection", "training", "survival"])
def test_a_function_that_keeps_the_best_gives_the_default_run(part):
    assert (
        drive(**{part: lambda candidates, _, count, rng: list(range(len(candidates)))[:count][::-1]}) == drive()
    ).all()
    assert (drive(**{part: "random"}) != drive()).any()


def test_each_rule_decides_what_its_part_sees():
    seen = {}

    def operator(evaluated, unevaluated, count, rng):
        seen.update(evaluated=evaluated, unevaluated=unevaluated, selected_before=seen.get("selected"))
        return EDA()(evaluated, unevaluated, count, rng)

    def worst_two(candidates, evaluated, count, rng):
        assert count == 4 and (np.diff(candidates.f) >= 0).all()
        seen["selected"] = candidates.X[-2:]
        return [len(candidates) - 1, len(candidates) - 2]

    class Forest(RandomForest):
        def fit(self, X, y):
            seen["training"] = X
            return super().fit(X, y)

    rules = {"selection": worst_two, "training": "recent", "survival": Aged(lifespan=10)}
    known = drive(41, operator=operator, surrogate=Forest(), **rules)[:-1]
    assert sorted(map(tuple, seen["training"])) == sorted(map(tuple, known[-12:]))
    assert seen["evaluated"].X.tolist() == sorted(known[-10:].tolist(), key=lambda x: sphere(np.array(x)))[:8]
    assert (known[::-1][seen["evaluated"].age] == seen["evaluated"].X).all()
    assert (seen["selected_before"] == seen["unevaluated"].X).all()


def test_survival_sees_the_last_population():
    def conservative(candidates, evaluated, count, rng):
        populations.append(evaluated.X.tolist())
        return [i for i, x in enumerate(candidates.X.tolist()) if x in populations[-1]]

    populations = []
    start = drive(survival=conservative)[:8].tolist()
    assert len(populations) > 20 and all(sorted(population) == sorted(start) for population in populations)


def test_evaluate_all_evaluates_what_selection_picks():
    def last(candidates, evaluated, count, rng):
        picked.append(candidates.X[-1])
        return [len(candidates) - 1]

    picked = []
    assert (drive(12, selection=last, evaluate_all=True)[8:] == picked).all()


@pytest.mark.parametrize(
    ("kept", "message"),
    [
        (None, "list of indices of its candidates, got NoneType"),
        (np.ones(8, bool), "type bool"),
        (np.zeros((4, 3)), r"shape \(4, 3\)"),
        ([0, 1], "at least 3"),
        ([0, 1, 8], "index 8, and its candidates are 0 to 7"),
        ([-1, 0, 1], "index -1"),
        ([0, 1, 1], "twice"),
    ],
)
def test_a_rules_bad_answer_is_named(kept, message):
    with pytest.raises(ValueError, match=f"the survival rule .*{message}"):
        drive(survival=lambda *_: kept)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"survival": "agd"}, "Did you mean 'aged'"),
        ({"selection": "recent"}, "same age"),
        ({"selection": Aged()}, "same age"),
        ({"training": Recent}, "unknown training"),
        ({"selection": "distance", "use_unevaluated": False}, "keeps none"),
        ({"oracle": sphere}, "needs log too"),
        ({"log": True}, "log must be a function"),
        ({"log": dict, "oracle": sphere, "n_objectives": 2}, "several objectives"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        usea.USEA(BOX, **options)


def test_minimize_spends_nothing_on_diagnostics():
    with pytest.raises(TypeError, match="takes no oracle"):
        usea.minimize(sphere, BOX, 60, method="usea", log=dict, oracle=sphere)


def test_diagnostics_change_no_point_and_need_no_true_value_unless_asked():
    free, paid, oracle = [], [], Counted()
    plain = drive()
    assert (drive(log=lambda **figures: free.append(figures)) == plain).all()
    assert (drive(log=lambda **figures: paid.append(figures), oracle=oracle) == plain).all()
    assert set(free[-1]) == {"diversity", "unevaluated_wins"} and set(free[0]) == {"diversity"}
    assert set(paid[-1]) - set(free[-1]) == {"rank_correlation", "offspring_better", "unevaluated_better"}
    assert len(oracle.calls) <= 8 + 8 * len(paid)  # the start, and then only the offspring


@pytest.mark.parametrize("sign", [1, -1])
def test_the_diagnostics_of_a_known_generation(sign):
    class Sum:
        def fit(self, X, y):
            pass

        def predict(self, X):
            return X.sum(axis=1)

    def operator(evaluated, unevaluated, count, rng):
        seen.append((evaluated.X, unevaluated.X, rng.random((count, 3))))
        return seen[-1][2]

    def log(**figures):
        evaluated, unevaluated, offspring = seen[-1]
        true = [np.array([sign * sphere(x) for x in X]) for X in seen[-1]]
        parents = np.vstack([evaluated, unevaluated])
        assert figures["diversity"] == pytest.approx(np.sqrt(((parents - parents.mean(axis=0)) ** 2).mean()))
        assert figures["rank_correlation"] == pytest.approx(spearmanr(offspring.sum(axis=1), true[2])[0])
        assert figures["offspring_better"] == pytest.approx((true[2][:, None] < true[0]).mean())
        if len(unevaluated):
            winner = offspring[offspring.sum(axis=1).argmin()]
            gaps = [np.linalg.norm(X - winner, axis=1).min() for X in (unevaluated, evaluated)]
            assert figures["unevaluated_wins"] == (gaps[0] < gaps[1])
            wins, ties = (true[1][:, None] < true[0]).mean(), (true[1][:, None] == true[0]).mean()
            assert figures["unevaluated_better"] == pytest.approx(wins + ties / 2)
        logged.append(figures)

    seen, logged = [], []
    drive(operator=operator, surrogate=Sum(), log=log, oracle=sphere, maximize=sign < 0)
    assert len(logged) == 22


def test_the_oracle_ranks_feasible_points_first_and_failures_last():
    def oracle(x):
        return None if x[0] > 0.9 else (-x[0], [x[0] - 0.5])

    class ByFirst:
        def fit(self, X, y):
            pass

        def predict(self, X):
            return np.where(X[:, 0] <= 0.5, -X[:, 0], X[:, 0])

    logged = []
    brood = np.tile([[0.3], [0.95], [0.6], [0.45], [0.8]], 3)
    options = {"log": lambda **figures: logged.append(figures), "oracle": oracle, "n_constraints": 1}
    optimiser = usea.USEA(BOX, lambda *_: brood, ByFirst(), 1, population=5, **options)
    optimiser.tell(X := optimiser.ask(5), -X[:, 0], X[:, :1] - 0.5)
    optimiser.ask()
    assert logged[0]["rank_correlation"] == pytest.approx(1)


def test_elite_donors_leave_out_the_worse_evaluated_points():
    evaluated = Population(np.repeat([0.5, 0.9], 4)[:, None], np.arange(8.0))
    unevaluated = Population(np.full((4, 1), 0.5), np.arange(4.0))
    assert (DE(donors="elite")(evaluated, unevaluated, 200, RNG) == 0.5).all()
    assert (DE()(evaluated, unevaluated, 200, RNG) != 0.5).any()


def test_distinct_offspring_repeat_nothing():
    parents = Population(np.full((4, 6), 0.5), np.arange(4.0))
    plain, distinct = (GA(distinct=flag)(parents, parents, 100, RNG) for flag in (False, True))
    assert (plain == 0.5).all(axis=1).any() and not (distinct == 0.5).all(axis=1).any()
    assert len(np.unique(distinct, axis=0)) == len(distinct) > 95
