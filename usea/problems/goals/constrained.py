"""Problems with simulated constraints: g1-g13 of CEC 2006 through `pymoo`, and four classic engineering designs."""

from collections.abc import Callable

import numpy as np

from usea.shared.checks import check_choice, require
from usea.shared.types import Array

from .._base import Problem

G_NAMES = [f"G{number:02}" for number in range(1, 14)]
# As pymoo has them, with equalities met exactly. Their tolerance lets a run end a little lower.
OPTIMA = {
    "G01": -15.0,
    "G02": -0.8036191041255873,
    "G03": -1.0,
    "G04": -30665.538671783317,
    "G05": 5126.498109595272,
    "G06": -6961.813875580135,
    "G07": 24.306209068925877,
    "G08": -0.09582504141803586,
    "G09": 680.6300573744048,
    "G10": 7049.24802180719,
    "G11": 0.75,
    "G12": -1.0,
    "G13": 0.05394984069520585,
}
Design = Callable[[Array], tuple[float, list[float]]]


def spring(x: Array) -> tuple[float, list[float]]:
    """Return the weight of a coil spring (Arora, 1989). The best known value is 0.012665."""
    wire, coil, turns = x
    deflection = 1 - coil**3 * turns / (71785 * wire**4)
    shear = (4 * coil**2 - wire * coil) / (12566 * (coil * wire**3 - wire**4)) + 1 / (5108 * wire**2) - 1
    surge = 1 - 140.45 * wire / (coil**2 * turns)
    return (turns + 2) * coil * wire**2, [deflection, shear, surge, (wire + coil) / 1.5 - 1]


def welded_beam(x: Array) -> tuple[float, list[float]]:
    """Return the cost of a welded cantilever (Coello, 2000). The best known value is 1.724852."""
    weld, seam, height, width = x
    load, length, young, rigidity = 6000, 14, 30e6, 12e6
    radius = np.sqrt(seam**2 / 4 + ((weld + height) / 2) ** 2)
    inertia = 2 * np.sqrt(2) * weld * seam * (seam**2 / 12 + ((weld + height) / 2) ** 2)
    direct = load / (np.sqrt(2) * weld * seam)
    torsion = load * (length + seam / 2) * radius / inertia
    shear = np.sqrt(direct**2 + direct * torsion * seam / radius + torsion**2)
    bending = 6 * load * length / (width * height**2)
    deflection = 4 * load * length**3 / (young * height**3 * width)
    buckling = 4.013 * young * height * width**3 / (6 * length**2)
    buckling *= 1 - height / (2 * length) * np.sqrt(young / (4 * rigidity))
    bar = 0.04811 * height * width * (length + seam)
    limits = [shear - 13600, bending - 30000, weld - width, 0.10471 * weld**2 + bar - 5, 0.125 - weld]
    return 1.10471 * weld**2 * seam + bar, [*limits, deflection - 0.25, load - buckling]


def pressure_vessel(x: Array) -> tuple[float, list[float]]:
    """Return the cost of a tank (Sandgren, 1990), with continuous thicknesses. The best known value is 5885.33."""
    shell, head, radius, length = x
    cost = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    cost += 3.1661 * shell**2 * length + 19.84 * shell**2 * radius
    volume = np.pi * radius**2 * length + 4 / 3 * np.pi * radius**3
    return cost, [0.0193 * radius - shell, 0.00954 * radius - head, 1_296_000 - volume]


def speed_reducer(x: Array) -> tuple[float, list[float]]:
    """Return the weight of a gearbox (Golinski, 1973). The best known value is 2994.47."""
    face, module, teeth, length1, length2, shaft1, shaft2 = x
    weight = 0.7854 * face * module**2 * (3.3333 * teeth**2 + 14.9334 * teeth - 43.0934)
    weight += -1.508 * face * (shaft1**2 + shaft2**2) + 7.4777 * (shaft1**3 + shaft2**3)
    weight += 0.7854 * (length1 * shaft1**2 + length2 * shaft2**2)
    pitch = module * teeth
    ratios = [
        27 / (face * module * pitch),
        397.5 / (face * pitch**2),
        1.93 * length1**3 / (pitch * shaft1**4),
        1.93 * length2**3 / (pitch * shaft2**4),
        np.sqrt((745 * length1 / pitch) ** 2 + 16.9e6) / (110 * shaft1**3),
        np.sqrt((745 * length2 / pitch) ** 2 + 157.5e6) / (85 * shaft2**3),
        pitch / 40,
        5 * module / face,
        face / (12 * module),
        (1.5 * shaft1 + 1.9) / length1,
        (1.1 * shaft2 + 1.9) / length2,
    ]
    return weight, [ratio - 1 for ratio in ratios]


DESIGNS: dict[str, tuple[Design, list[tuple[float, float]]]] = {
    "Spring": (spring, [(0.05, 2), (0.25, 1.3), (2, 15)]),
    "Welded-beam": (welded_beam, [(0.1, 2), (0.1, 10), (0.1, 10), (0.1, 2)]),
    "Pressure-vessel": (pressure_vessel, [(0.0625, 6.1875), (0.0625, 6.1875), (10, 200), (10, 200)]),
    "Speed-reducer": (speed_reducer, [(2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)]),
}
NAMES = [*G_NAMES, *DESIGNS]


def constrained(name: str) -> Problem:
    """Return one of "G01" to "G13", "Spring", "Welded-beam", "Pressure-vessel" or "Speed-reducer".

    Each has its own dimension.

    >>> usea.problems.constrained("Spring").n_constraints
    4
    """
    check_choice("problem", name, NAMES)
    if name in DESIGNS:
        function, box = DESIGNS[name]
        bounds = np.array(box, float)
        return Problem(function, bounds, n_constraints=len(function(bounds.mean(axis=1))[1]))
    original = require("pymoo.problems", "suites").get_problem(f"g{G_NAMES.index(name) + 1}")

    def evaluate(x: Array) -> tuple[float, Array]:
        f, inequalities, equalities = original.evaluate(x, return_values_of=["F", "G", "H"])
        return f[0], np.concatenate([inequalities, equalities])

    count = original.n_ieq_constr + original.n_eq_constr
    bounds = np.column_stack([original.xl, original.xu]).astype(float)
    return Problem(evaluate, bounds, n_constraints=count, n_equalities=original.n_eq_constr)
