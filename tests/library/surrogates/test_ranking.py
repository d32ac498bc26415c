"""The surrogates that only rank."""

import numpy as np
import pytest
from helpers import sphere
from scipy.optimize import minimize
from scipy.stats import spearmanr
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from xgboost import XGBClassifier

import usea
from usea.surrogates import Classifier, Quadratic, Ranker, Relation

X, NEW = np.random.default_rng(0).random((2, 100, 3))
MODELS = {
    "classifier": Classifier,
    "ranker": Ranker,
    "relation": lambda: Relation(random_state=1),
    "relation of classes": lambda: Relation(good_share=0.3, random_state=1),
}
every = pytest.mark.parametrize("make", MODELS.values(), ids=MODELS)


def bowl(X):
    return ((X - 0.3) ** 2).sum(axis=1)


def features(X, training=X):
    Z = (X - training.mean(axis=0)) / training.std(axis=0)
    return np.hstack([Z, Z**2 - 1])


class Recording:
    def fit(self, X, labels):
        self.X, self.labels = X, labels

    def predict(self, X):
        self.asked = X
        return np.zeros(len(X))


@every
def test_it_orders_new_points_and_sees_nothing_but_the_order(make):
    plain, warped = (make().fit(X, y).predict(NEW) for y in (bowl(X), np.exp(9 * bowl(X))))
    assert spearmanr(plain, bowl(NEW))[0] > 0.6  # chance gives 0 ± 0.1, and these models 0.8 or more
    assert np.corrcoef(plain, warped)[0, 1] == pytest.approx(1)


@every
@pytest.mark.parametrize("y", [[1, 1, 1], [0, 1, 1], [0, 0, 1]])
def test_it_takes_ties_and_a_variable_that_never_changes(make, y):
    predicted = make().fit(X[:3] * [1, 1, 0], np.array(y, float)).predict(NEW)
    assert predicted.shape == (100,) and np.isfinite(predicted).all()


def test_the_ranker_minimises_the_squared_hinge_loss_of_all_pairs():
    y = np.sin(5 * X).sum(axis=1)
    better, worse = np.nonzero(y[:, None] < y)
    gaps = features(X)[worse] - features(X)[better]
    weights = minimize(lambda w: (np.maximum(1 - gaps @ w, 0) ** 2).mean() + 0.01 * w @ w, np.zeros(6), tol=1e-10).x
    assert np.corrcoef(Ranker(0.01).fit(X, y).predict(NEW), features(NEW) @ weights)[0, 1] > 1 - 1e-8


def test_the_quadratic_is_ridge_regression_on_the_same_features():
    y = np.sin(5 * X).sum(axis=1)
    assert Quadratic(0.1).fit(X, y).predict(NEW) == pytest.approx(Ridge(10).fit(features(X), y).predict(features(NEW)))


def test_a_relation_learns_every_ordered_pair_and_votes_both_ways():
    values = np.arange(10.0)
    Relation(estimator := Recording(), pairs=None, opponents=None).fit(values[:, None], values).predict(
        np.array([[0.5]])
    )
    assert len(np.unique(estimator.X, axis=0)) == len(estimator.X) == 90
    assert (estimator.labels == (estimator.X[:, 0] < estimator.X[:, 1])).all()
    assert estimator.asked.tolist() == [[0.5, x] for x in values] + [[x, 0.5] for x in values]


def test_a_relation_of_classes_thins_its_draws_evenly():
    values = np.arange(100.0)
    Relation(estimator := Recording(), pairs=None, good_share=0.2).fit(values[:, None], values)
    good = estimator.X < 20
    assert (estimator.labels == 1 + good[:, 0].astype(int) - good[:, 1]).all()
    counts = [(good == pair).all(axis=1).sum() for pair in ([1, 0], [0, 1], [1, 1], [0, 0])]
    assert counts == [1600, 1600, 380, 800]  # there are only 380 pairs of good points


ESTIMATORS = {
    "probabilities": lambda: make_pipeline(StandardScaler(), LogisticRegression()),
    "margins": SVC,
    "random": lambda: ExtraTreesClassifier(5),
    "xgboost": lambda: XGBClassifier(n_estimators=5, n_jobs=1),
}


@pytest.mark.parametrize("make", ESTIMATORS.values(), ids=ESTIMATORS)
def test_any_classifier_works_bare_or_wrapped_and_is_seeded(make):
    def points(surrogate):
        return usea.minimize(sphere, [(-5, 5)] * 3, 16, 1, surrogate=surrogate, population=10).history_x.tolist()

    assert points(make()) == points(Classifier(make()))
    assert points(Relation(make(), good_share=0.3)) == points(Relation(make(), good_share=0.3))
    for wrapper in (Classifier, Relation):
        assert spearmanr(wrapper(make()).fit(X, X.sum(axis=1)).predict(NEW), NEW.sum(axis=1))[0] > 0.5


@pytest.mark.seeded
@pytest.mark.parametrize("name", ["classifier", "ranker", "relation"])
def test_it_steers_towards_a_front(name):
    """The front has x1 = x2 = 0, and a search without a model leaves their sum near 1."""

    def two(x):
        return x[0] + x[1] + x[2], 1 - x[0] + x[1] + x[2]

    result = usea.minimize(two, [(0, 1)] * 3, 70, 1, surrogate=name, n_objectives=2)
    assert np.median(np.array(result.history_x)[50:, 1:].sum(axis=1)) < 0.6


@pytest.mark.parametrize(
    "make", [lambda: Classifier(SVC), lambda: Classifier(good_share=1), lambda: Relation(pairs=0), lambda: Ranker(0)]
)
def test_bad_settings_are_refused(make):
    with pytest.raises(ValueError, match="must be"):
        make()
