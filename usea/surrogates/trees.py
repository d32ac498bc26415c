"""The compiled forest with whole trees kept, for many predictions and their spread. Internal."""

from typing import NamedTuple

import numpy as np

from usea.shared.types import Array

from . import _tree_kernels


class Spread(NamedTuple):
    mean: Array
    between: Array  # the variance of the trees' predictions
    within: Array  # the variance of the values in a leaf, as a mean over the trees


class Trees:
    """This is scikit-learn's default forest, which tries every feature at each split and sees points as float32."""

    def __init__(self, count: int, min_leaf: int, bootstrap: bool = True) -> None:
        self._min_leaf = min_leaf
        self._bootstrap = bootstrap
        self._split_counts = np.zeros(count, np.int64)
        self._splits = np.zeros((count, 0), _tree_kernels.SPLIT)
        self._leaves = np.zeros((count, 0, 2))
        self._oldest = 0

    def __len__(self) -> int:
        return len(self._split_counts)

    def grow(self, X: Array, y: Array, rng: np.random.Generator, count: int | None = None) -> Array:
        """Replace the `count` oldest trees, by default all. Returns the new trees' mean prediction for `X`."""
        count = count or len(self)
        columns = np.array(X.astype(np.float32).T, dtype=float, order="C")
        order = np.argsort(columns, axis=1).view(np.uint64)
        nodes = np.empty((count, 2 * len(y), 4))
        seed = rng.bit_generator.random_raw()
        fitted = _tree_kernels.record(columns, order, np.array(y, float), self._min_leaf, self._bootstrap, seed, nodes)

        if len(y) > self._splits.shape[1]:
            self._splits = np.concatenate([self._splits, np.zeros((len(self), len(y)), self._splits.dtype)], axis=1)
            self._leaves = np.concatenate([self._leaves, np.zeros((len(self), 2 * len(y), 2))], axis=1)
        for tree in nodes:
            slot = slice(self._oldest, self._oldest + 1)
            _tree_kernels.list_splits(tree[None], self._splits[slot], self._split_counts[slot], self._leaves[slot])
            self._oldest = (self._oldest + 1) % len(self)
        return fitted

    def predict(self, X: Array) -> Spread:
        points = np.ascontiguousarray(X, np.float32)
        return Spread(*_tree_kernels.predict(self._splits, self._split_counts, self._leaves, points))
