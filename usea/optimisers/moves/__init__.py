"""The ways in which USEA+ proposes candidates, a file each."""

from .base import Move
from .front_step import FrontStep
from .gauss_newton import GaussNewton
from .gaussian import Gaussian
from .global_move import GlobalMove
from .jumps import Jumps
from .lines import Lines
from .newton import Newton, UnconstrainedStep
from .offspring import Offspring
from .probes import Probes
from .replicates import Replicates
from .switches import Switches

# By the name under which `without` knows it, if it does. Moves that are due go first, in this order.
MOVES: dict[str, type[Move]] = {
    "gauss_newton": GaussNewton,
    "front": FrontStep,
    "unconstrained": UnconstrainedStep,
    "global": GlobalMove,
    "lines": Lines,
    "probes": Probes,
    "newton": Newton,
    "gaussian": Gaussian,
    "jumps": Jumps,
    "eda": Offspring,
    "switches": Switches,
    "replicates": Replicates,
}
