"""Your own problem. From this folder: usea --config-dir mine problem=springs dim=10 seeds=5"""

import numpy as np


def energy(heights: np.ndarray, stiffness: float) -> float:
    """The potential energy of weights that hang from a chain of springs, fixed at both ends."""
    stretch = np.hypot(np.diff(heights, prepend=0, append=0), 1) - 1
    return float(0.5 * stiffness * (stretch**2).sum() + heights.sum())
