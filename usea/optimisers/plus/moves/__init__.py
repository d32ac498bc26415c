"""The moves of USEA+: the ways in which it proposes candidates. Any `Move` in a module of this folder takes part."""

import importlib
import inspect
import pkgutil

from .base import Feedback, Move

__all__ = ["MOVES", "Feedback", "Move"]


def _find_moves() -> list[type[Move]]:
    modules = [importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
    classes = {kind for module in modules for _, kind in inspect.getmembers(module, inspect.isclass)}
    moves = [kind for kind in classes if issubclass(kind, Move) and kind is not Move]
    return sorted(moves, key=lambda kind: kind.__name__)


MOVES = _find_moves()
