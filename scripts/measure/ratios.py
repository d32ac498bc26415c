"""How the scripts that compare final values print their result."""

import numpy as np
from numpy.typing import ArrayLike


def geometric_mean(log_ratios: ArrayLike) -> str:
    """With its standard error, as a factor."""
    logs = np.asarray(log_ratios)
    error = np.exp(logs.std(ddof=1) / np.sqrt(len(logs)))
    return f"{np.exp(logs.mean()):.2f}× (standard error: a factor of {error:.2f})"
