"""The ask/tell optimisers. Internal: users import them from `usea`."""

import importlib

_COMPILED = ("usea.operators._eda_kernels", "usea.surrogates._forest_kernels", "usea.models.kernels.loops")
_FOR_FRONTS = ("moocore", "usea.models.boxes")


def load_compiled_loops(global_move: bool = False, front: bool = False) -> None:
    """Compile or load now what the optimisers would otherwise load in the middle of a run.

    The loops of USEA+'s `global_move` take the longest, so only those who need them ask for them.
    """
    for module in [*_COMPILED, *(_FOR_FRONTS if front else [])]:
        importlib.import_module(module)
    if global_move:
        from .plus.moves.global_move import compile_loops

        compile_loops()
