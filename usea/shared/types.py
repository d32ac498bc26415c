"""Type aliases shared across the library."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Objective = Callable[[Array], float]
