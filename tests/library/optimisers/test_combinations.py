"""USEA+ where constraints, noise, penalties and guesses meet."""

import numpy as np
import pytest
from helpers import sphere

import usea
from usea.inference.penalties import least_penalty
from usea.models.base import Observations
from usea.models.output_models import OutputModels
from usea.problems import small
from usea.task.archive import Archive
from usea.task.outcome import Outcome

BRANIN = small("Branin")
ORDINARY = [3.0, 1, 4, 1.5, 9, 2.6, 5, 3.5]


def test_a_constraint_that_is_never_broken_changes_no_point():
    plain = usea.minimize(BRANIN, BRANIN.bounds, 30, 1)
    guarded = usea.minimize(lambda x: (BRANIN(x), [x[0] - 20]), BRANIN.bounds, 30, 1, n_constraints=1)
    assert (guarded.history_x == plain.history_x).all()


@pytest.mark.parametrize(
    ("values", "penalty"),
    [
        ([*ORDINARY, 1e6], 1e6),
        ([*ORDINARY, 90, 90, 90], 90),
        ([*ORDINARY, 91, 95, 99], 91),
        ([1e6] * 12 + [2.0], 1e6),
        ([1e6 + value for value in ORDINARY * 2] + [2.0, 3.0], 1e6 + 1),
        ([*ORDINARY, 20, 60, 200, 900], np.inf),
        ([*ORDINARY, 1e-3, 1e-9, 1e-12], np.inf),
        ([7.0] * 5, np.inf),
    ],
    ids=["one", "ten times", "graded", "most of the box", "most, graded", "long tail", "progress", "plateau"],
)
def test_which_values_are_penalties(values, penalty):
    archive = Archive(8)
    for u, value in zip(np.random.default_rng(0).random((len(values), 8)), values, strict=True):
        archive.add(u, Outcome(np.array([value])))
    assert least_penalty(archive) == penalty


@pytest.mark.seeded
@pytest.mark.parametrize("penalty", [1e6, 1500])
def test_a_penalty_beside_a_constraint_does_not_wreck_the_model(penalty):
    def simulate(x):
        return penalty if x[1] < -1 else sphere(x), [2 - x[0]]

    assert max(usea.minimize(simulate, [(-5, 5)] * 4, 60, seed, n_constraints=1).fun for seed in range(3)) < 1.01


@pytest.mark.seeded
def test_guesses_that_lie_close_together_neither_replace_the_start_design_nor_set_what_is_usual():
    guesses = 4 + 0.001 * np.random.default_rng(0).standard_normal((12, 3))
    result = usea.minimize(sphere, [(-5, 5)] * 3, 45, 1, x0=guesses)
    assert np.ptp(result.history_x[12:21], axis=0).min() > 6 and result.fun < 1e-4


def test_a_noisy_constraint_that_is_met_only_by_luck_is_named():
    rng = np.random.default_rng(0)
    result = usea.minimize(lambda x: (x[0], [1 + rng.normal()]), [(0, 1)], 60, 1, noisy=True, n_constraints=1)
    assert "constraints are noisy" in result.message


def test_many_outputs_share_kernels_and_stay_exact():
    rng = np.random.default_rng(0)
    U, slopes = rng.random((80, 3)), rng.standard_normal((3, 60))

    def outputs(U):
        planes = U @ slopes
        return np.hstack([planes[:, :20], 1e6 * planes[:, 20:40] ** 2, np.sin(3 * planes[:, 40:])])

    models, archive = OutputModels(60), Archive(3)
    for u in U[:60]:
        archive.add(u, Outcome(np.zeros(1)))
    for _ in range(25):
        models.fit(Observations(archive, np.arange(60), targets=outputs(U[:60])))
    mean, deviation = models.predict(U[60:])
    errors = np.abs(mean - models.warp.apply(outputs(U[60:])))
    assert errors[:, :40].max() < 1e-3 and np.median(errors[:, 40:]) < 0.05
    assert np.mean(errors[:, 40:] < 3 * deviation[:, 40:]) > 0.9


def test_a_finished_journal_opens_without_a_step_of_the_search():
    class Surrogate:
        fits = 0

        def fit(self, X, y):
            Surrogate.fits += 1

        def predict(self, X):
            return X.sum(axis=1)

    def fits(budget):
        Surrogate.fits = 0
        usea.minimize(sphere, [(0, 1)] * 2, budget, 1, surrogate=Surrogate(), population=4, journal="run.csv")
        return Surrogate.fits - 1  # the trial before a run

    assert [fits(20), fits(20), fits(21)] == [16, 0, 17]
