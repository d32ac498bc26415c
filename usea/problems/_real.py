"""Models that others wrote, each with a few settings to find. The seed changes none of them."""

import functools
import os
import warnings
from collections.abc import Callable

import numpy as np

from usea.shared.checks import check_choice, require
from usea.shared.types import Array

from ._base import Problem

HYMOD_BOX = [(1, 500), (0.1, 2), (0.1, 0.99), (0.001, 0.1), (0.1, 0.99)]
SHAPE_TERMS = 8  # of each side of a wing section, in Kulfan's form
LEAST_THICKNESS = 0.12  # of the chord
EPISODES = 3  # of the lander, each over its own fixed terrain
MOST_STEPS = 400  # in an episode


def hymod_errors() -> Callable[[Array], Array]:
    """Return a function that gives the daily errors of SPOTPY's rainfall-runoff model against a river's discharge."""
    setup = require("spotpy.examples.spot_setup_hymod_python", "real").spot_setup()
    observed = np.array(setup.evaluation())
    return lambda x: (np.array(setup.simulation(x.tolist())) - observed)[np.isfinite(observed)]


def _hymod() -> Problem:
    """Build the problem of minimising the root mean square of HYMOD's errors."""
    errors = hymod_errors()
    return Problem(lambda x: float(np.sqrt(np.mean(errors(x) ** 2))), np.array(HYMOD_BOX))


def _wing() -> Problem:
    """Build the problem of a wing section's lift over drag, by NeuralFoil at a Reynolds number of a million.

    The variables are the camber, the thickness and the angle. The section is scaled up to a least thickness, and the
    ratio is discounted by the network's own confidence, so that shapes unlike any that it has seen do not win.
    """
    neuralfoil = require("neuralfoil", "real")
    from scipy.stats import binom

    chord = np.linspace(0, 1, 101)[:, None]
    shapes = np.sqrt(chord) * (1 - chord) * binom.pmf(np.arange(SHAPE_TERMS), SHAPE_TERMS - 1, chord)

    def evaluate(x: Array) -> float:
        camber, half_thickness = x[:-1].reshape(2, SHAPE_TERMS)
        half_thickness = half_thickness * max(1, LEAST_THICKNESS / (2 * shapes @ half_thickness).max())
        section = {
            "upper_weights": camber + half_thickness,
            "lower_weights": camber - half_thickness,
            "leading_edge_weight": 0.0,
            "TE_thickness": 0.0,
        }
        flow = neuralfoil.get_aero_from_kulfan_parameters(section, alpha=x[-1], Re=1e6, model_size="large")
        return -(flow["CL"] / flow["CD"] * flow["analysis_confidence"]).item()

    return Problem(evaluate, np.array([(-0.1, 0.4)] * SHAPE_TERMS + [(0.03, 0.3)] * SHAPE_TERMS + [(0, 10)]))


def _lander() -> Problem:
    """Build the problem of the mean reward of Gymnasium's lunar lander, under twelve gains and thresholds."""
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")  # nothing is drawn, but Gymnasium imports it
    require("pygame", "real")
    with warnings.catch_warnings(action="ignore"):  # of its bindings' deprecations
        game = require("gymnasium.envs.box2d.lunar_lander", "real").LunarLander()

    def fly(gains: list[float], terrain: int) -> float:
        state = game.reset(seed=terrain)[0]
        total = 0.0
        for _ in range(MOST_STEPS):
            state, reward, ended, _, _ = game.step(_engine(state.tolist(), gains))
            total += reward
            if ended:
                break
        return total

    def evaluate(x: Array) -> float:
        return -float(np.mean([fly(x.tolist(), terrain) for terrain in range(EPISODES)]))

    return Problem(evaluate, np.tile([0.0, 2.0], (12, 1)))


def _engine(state: list[float], gains: list[float]) -> int:
    """Return the engine to fire: none (0), left (1), main (2) or right (3).

    Gymnasium's rule, with its constants set free.
    """
    x, height, drift, climb, angle, spin, left_leg, right_leg = state
    if left_leg or right_leg:
        turn = gains[8]
        lift = -gains[9] * climb
    else:
        wanted_angle = min(max(gains[0] * x + gains[1] * drift, -gains[2]), gains[2])
        turn = gains[4] * (wanted_angle - angle) - gains[5] * spin
        lift = gains[6] * (gains[3] * abs(x) - height) - gains[7] * climb
    if lift > max(abs(turn), gains[10]):
        return 2
    if abs(turn) > gains[11]:
        return 1 if turn > 0 else 3
    return 0


def _kernel_ridge() -> Problem:
    """Return the cross-validated error of a scikit-learn pipeline on its diabetes data.

    The variables are the decimal logarithms of a weight for each of the ten features, and of the penalty.
    """
    from sklearn import datasets, kernel_ridge, model_selection, pipeline, preprocessing

    X, y = datasets.load_diabetes(return_X_y=True)
    folds = model_selection.KFold(3, shuffle=True, random_state=0)

    def evaluate(x: Array) -> float:
        model = pipeline.make_pipeline(
            preprocessing.StandardScaler(),
            preprocessing.FunctionTransformer(functools.partial(np.multiply, 10 ** x[:-1])),
            kernel_ridge.KernelRidge(alpha=10 ** x[-1], kernel="rbf", gamma=1),
        )
        errors = model_selection.cross_val_predict(model, X, y - y.mean(), cv=folds) - (y - y.mean())
        return float(np.sqrt((errors**2).mean()))

    return Problem(evaluate, np.array([(-3.0, 0.5)] * X.shape[1] + [(-4, 2)]))


MODELS: dict[str, Callable[[], Problem]] = {
    "HYMOD": _hymod,
    "Wing-section": _wing,
    "Lunar-lander": _lander,
    "Kernel-ridge": _kernel_ridge,
}


def real(name: str) -> Problem:
    """Return "HYMOD", "Wing-section", "Lunar-lander" or "Kernel-ridge", each at its own dimension.

    >>> len(usea.problems.real("HYMOD").bounds)
    5
    """
    check_choice("problem", name, MODELS)
    return MODELS[name]()
