"""The ask/tell optimisers. Internal: users import them from `usea`."""

import importlib

_COMPILED = ("usea.operators._eda_kernels", "usea.surrogates._forest_kernels", "usea.optimisers.plus.additive_kernel")


def load_compiled_loops() -> None:
    """Compile or load now what the optimisers would otherwise load in the middle of a run."""
    for module in _COMPILED:
        importlib.import_module(module)
