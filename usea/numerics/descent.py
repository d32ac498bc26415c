"""Bounded L-BFGS from many starts in step, so that one call of the model serves them all.

scipy's L-BFGS-B takes one start at a time, and its overhead is most of a BO step. This has its memory, its first step
and its tolerances, but projects onto the box where L-BFGS-B searches for a Cauchy point.
"""

from collections.abc import Callable

import numpy as np

from usea.shared.types import Array

from .compiled import compiled

MEMORY = 10
GRADIENT_TOLERANCE = 1e-5
VALUE_TOLERANCE = 2.2e-9
ENOUGH_DECREASE = 1e-3  # Wolfe's two conditions
ENOUGH_FLATTENING = 0.9
MAX_TRIALS = 20  # in one line search
STATE = np.dtype(
    [
        ("value", "f8"),
        ("step", "f8"),
        ("short", "f8"),
        ("long", "f8"),
        ("trials", "i8"),
        ("pairs", "i8"),
        ("iterations", "i8"),
    ]
)
kernel = compiled(error_model="numpy", fastmath={"reassoc", "contract"})


def descend(
    cost: Callable[[Array, Array], tuple[Array, Array]], starts: Array, lower: Array, upper: Array, iterations: int
) -> tuple[Array, Array]:
    """Return the point that each start leads to, and its cost.

    `cost(X, which)` gives values and gradients at the rows of `X`, which belong to the starts numbered `which`.
    """
    count, dim = starts.shape
    states = np.zeros(count, STATE)
    states["iterations"] = -1
    vectors = np.zeros((count, 3, dim))  # the point, its gradient and the search direction
    history = np.zeros((count, 2, MEMORY, dim))  # recent steps, and the changes of the gradient over them
    X = starts.copy()
    which = np.arange(count)
    while len(which):
        values, gradients = cost(X, which)
        X, which = _advance(X, which, values, gradients, states, vectors, history, lower, upper, iterations)
    return vectors[:, 0], states["value"]


@kernel
def _advance(
    X: Array,
    which: Array,
    values: Array,
    gradients: Array,
    states: Array,
    vectors: Array,
    history: Array,
    lower: Array,
    upper: Array,
    iterations: int,
) -> tuple[Array, Array]:
    """Take in the costs of the trial points, and return the next ones with the starts that are still going."""
    going = 0
    for row in range(len(which)):
        i = which[row]
        state = states[i]
        x = vectors[i, 0]
        gradient = vectors[i, 1]
        direction = vectors[i, 2]
        first = state["iterations"] < 0
        if first or _line_search_ends(state, x, gradient, X[row], values[row], gradients[row]):
            gain = state["value"] - values[row]
            stalled = not first and not gain > VALUE_TOLERANCE * max(abs(state["value"]), abs(values[row]), 1.0)
            if first or gain > 0:
                _move(state, x, gradient, X[row], values[row], gradients[row], history[i])
            if stalled or state["iterations"] >= iterations or _is_stationary(x, gradient, lower, upper):
                continue
            _choose_direction(state, x, gradient, direction, history[i], lower, upper)
        for j in range(len(x)):
            X[going, j] = min(max(x[j] + state["step"] * direction[j], lower[j]), upper[j])
        which[going] = i
        going += 1
    return X[:going], which[:going]


@kernel
def _line_search_ends(
    state: np.void, x: Array, gradient: Array, trial: Array, value: float, new_gradient: Array
) -> bool:
    """Return whether the trial point meets Wolfe's conditions, or the search gives up.

    If neither, set the next step.
    """
    slope = new_slope = 0.0
    for j in range(len(x)):
        slope += gradient[j] * (trial[j] - x[j])
        new_slope += new_gradient[j] * (trial[j] - x[j])
    state["trials"] += 1
    if state["trials"] >= MAX_TRIALS:
        return True
    if not value <= state["value"] + ENOUGH_DECREASE * min(slope, 0.0):
        state["long"] = state["step"]
        vertex = -0.5 * slope / (value - state["value"] - slope)  # of the parabola through what is known
        share = min(vertex, 0.5) if vertex > 0.1 else 0.1
        state["step"] = state["short"] + share * (state["long"] - state["short"])
        return False
    if new_slope >= ENOUGH_FLATTENING * slope or state["long"] < np.inf or state["trials"] >= MAX_TRIALS // 2:
        return True
    state["short"] = state["step"]
    state["step"] *= 4
    return False


@kernel
def _move(
    state: np.void, x: Array, gradient: Array, trial: Array, value: float, new_gradient: Array, history: Array
) -> None:
    curvature = 0.0
    for j in range(len(x)):
        curvature += (trial[j] - x[j]) * (new_gradient[j] - gradient[j])
    remember = state["iterations"] >= 0 and curvature > 0
    slot = state["pairs"] % MEMORY
    for j in range(len(x)):
        if remember:
            history[0, slot, j] = trial[j] - x[j]
            history[1, slot, j] = new_gradient[j] - gradient[j]
        x[j] = trial[j]
        gradient[j] = new_gradient[j]
    if remember:
        state["pairs"] += 1
    state["value"] = value
    state["iterations"] += 1


@kernel
def _is_stationary(x: Array, gradient: Array, lower: Array, upper: Array) -> bool:
    largest = 0.0
    for j in range(len(x)):
        largest = max(largest, abs(min(max(x[j] - gradient[j], lower[j]), upper[j]) - x[j]))
    return not largest > GRADIENT_TOLERANCE


@kernel
def _choose_direction(
    state: np.void, x: Array, gradient: Array, direction: Array, history: Array, lower: Array, upper: Array
) -> None:
    """Run the two-loop recursion (Nocedal, 1980), on the variables that no bound holds back."""
    free = np.empty(len(x))
    for j in range(len(x)):
        held = (x[j] <= lower[j] and gradient[j] > 0) or (x[j] >= upper[j] and gradient[j] < 0)
        free[j] = 0.0 if held else 1.0
        direction[j] = -gradient[j] * free[j]
    steps, changes = history[0], history[1]
    weights = np.zeros(MEMORY)
    curvatures = np.zeros(MEMORY)
    oldest = max(state["pairs"] - MEMORY, 0)
    scale = 0.0
    for pair in range(state["pairs"] - 1, oldest - 1, -1):
        k = pair % MEMORY
        curvatures[k] = _dot(steps[k], changes[k], free)
        if curvatures[k] > 0:
            scale = scale or curvatures[k] / _dot(changes[k], changes[k], free)
            weights[k] = _dot(steps[k], direction, free) / curvatures[k]
            for j in range(len(x)):
                direction[j] -= weights[k] * changes[k, j] * free[j]
    for j in range(len(x)):
        if scale:
            direction[j] *= scale
        else:  # nothing is known of the curvature: aim at the projection of a unit step down the gradient
            direction[j] = min(max(x[j] + direction[j], lower[j]), upper[j]) - x[j]
    for pair in range(oldest, state["pairs"]):
        k = pair % MEMORY
        if curvatures[k] > 0:
            weight = weights[k] - _dot(changes[k], direction, free) / curvatures[k]
            for j in range(len(x)):
                direction[j] += weight * steps[k, j] * free[j]
    state["step"] = 1.0
    state["short"] = 0.0
    state["long"] = np.inf
    state["trials"] = 0


@kernel
def _dot(a: Array, b: Array, free: Array) -> float:
    total = 0.0
    for j in range(len(a)):
        total += a[j] * b[j] * free[j]
    return total
