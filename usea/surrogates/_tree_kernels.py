"""The compiled loops of whole trees: record them once, then send many points down them."""

import numpy as np

from usea.numerics.compiled import compiled
from usea.shared.types import Array

from ._forest_kernels import FEATURE, MEAN, THRESHOLD, VARIANCE, grow

BLOCK = 128  # points that go down a tree together
SPLIT = np.dtype([("node", "i4"), ("right", "i4"), ("feature", "i4"), ("threshold", "f4")])


@compiled("f8[::1](f8[:,::1], u8[:,::1], f8[::1], u8, b1, u8, f8[:,:,::1])")
def record(columns: Array, order: Array, y: Array, min_leaf: int, bootstrap: bool, seed: int, nodes: Array) -> Array:
    """Fill `nodes` with trees that try every feature. The data are the queries, so every branch is grown."""
    return grow(
        columns, order, y, columns, np.uint64(len(nodes)), np.uint64(len(columns)), min_leaf, bootstrap, seed, nodes
    )


@compiled()
def list_splits(nodes: Array, splits: Array, counts: Array, leaves: Array) -> None:
    """Copy recorded trees into the form that `predict` reads. A left child follows its parent directly."""
    waiting = np.empty(nodes.shape[1], np.int64)  # splits whose right child has not come yet
    for tree in range(len(nodes)):
        count = depth = 0
        for node in range(nodes.shape[1]):
            row = nodes[tree, node]
            if row[FEATURE] >= 0:
                split = splits[tree, count]
                split["node"] = node
                split["feature"] = int(row[FEATURE])
                split["threshold"] = row[THRESHOLD]
                if split["threshold"] > row[THRESHOLD]:  # rounding up could move a point to the left
                    split["threshold"] = np.nextafter(split["threshold"], np.float32(-np.inf))
                waiting[depth] = count
                depth += 1
                count += 1
                continue
            leaves[tree, node, 0] = row[MEAN]
            leaves[tree, node, 1] = row[VARIANCE]
            if depth == 0:
                break
            depth -= 1
            splits[tree, waiting[depth]]["right"] = node + 1
        counts[tree] = count


@compiled(error_model="numpy", fastmath={"contract"})
def predict(splits: Array, counts: Array, leaves: Array, X: Array) -> tuple[Array, Array, Array]:
    """Return each row's mean over the trees, the variance between them, and the mean variance in their leaves.

    Every split is tried on a whole block of points. That is more work than following each point's own path, but the
    processor does it for many points at once and never has to guess a branch.
    """
    mean = np.empty(len(X))
    between = np.empty(len(X))
    within = np.empty(len(X))
    block = np.zeros((X.shape[1], BLOCK), np.float32)
    at = np.empty(BLOCK, np.int32)
    sums = np.empty((4, BLOCK))
    for start in range(0, len(X), BLOCK):
        size = min(BLOCK, len(X) - start)
        for i in range(size):
            for j in range(X.shape[1]):
                block[j, i] = X[start + i, j]
        sums[:] = 0.0
        for tree in range(len(counts)):
            at[:] = 0
            for k in range(counts[tree]):
                split = splits[tree, k]
                node = split["node"]
                right = split["right"]
                threshold = split["threshold"]
                left = np.int32(node + 1)
                feature = np.uint32(split["feature"])
                for i in range(BLOCK):
                    child = left if block[feature, i] <= threshold else right
                    at[i] = child if at[i] == node else at[i]
            for i in range(size):
                leaf = np.uint32(at[i])
                if tree == 0:  # sums are taken about the first tree's value, which keeps their digits
                    sums[3, i] = leaves[0, leaf, 0]
                offset = leaves[tree, leaf, 0] - sums[3, i]
                sums[0, i] += offset
                sums[1, i] += offset * offset
                sums[2, i] += leaves[tree, leaf, 1]
        for i in range(size):
            offset = sums[0, i] / len(counts)
            mean[start + i] = sums[3, i] + offset
            between[start + i] = max(sums[1, i] / len(counts) - offset * offset, 0.0)
            within[start + i] = sums[2, i] / len(counts)
    return mean, between, within
