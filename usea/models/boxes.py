"""Compute what a point would add to a front's hypervolume. Importing this loads numba.

The region that the front does not dominate is cut into boxes, once for thousands of candidates (Couckuyt et al., 2014).
moocore would compute a whole hypervolume for each.
"""

import numpy as np

from usea.numerics.compiled import compiled
from usea.shared.types import Array


@compiled("f8[:,:,::1](f8[:,::1], f8[::1])")
def free_boxes(front: Array, reference: Array) -> Array:
    """Cut the region that the front does not dominate into boxes, each with its lower and its upper corner.

    There are fewest if the front is sorted by its first column.
    """
    count = len(reference)
    boxes = np.empty((64, 2, count))
    boxes[0, 0], boxes[0, 1], size = -np.inf, reference, 1
    for point in front:
        for b in range(size - 1, -1, -1):
            reaches = True
            for j in range(count):
                reaches &= point[j] < boxes[b, 1, j]
            if not reaches:
                continue
            if size + count > len(boxes):
                boxes = np.concatenate((boxes, boxes))
            for j in range(count):  # the slab below the point is kept, and the rest is cut on the next axis
                if boxes[b, 0, j] < point[j]:
                    for k in range(count):
                        boxes[size, 0, k], boxes[size, 1, k] = boxes[b, 0, k], boxes[b, 1, k]
                    boxes[size, 1, j] = boxes[b, 0, j] = point[j]
                    size += 1
            size -= 1  # what is left is dominated
            for k in range(count):
                boxes[b, 0, k], boxes[b, 1, k] = boxes[size, 0, k], boxes[size, 1, k]
    return boxes[:size].copy()


@compiled("f8[::1](f8[:,::1], f8[:,:,::1])")
def gains(points: Array, boxes: Array) -> Array:
    """Return the volume that each point would add, as a length: the side of a cube of that volume.

    For a point that would add nothing it is negative: the shift in every objective after which it would.
    """
    found = np.empty(len(points))
    for i in range(len(points)):
        volume, nearest = 0.0, -np.inf
        for b in range(len(boxes)):
            part, slack = 1.0, np.inf
            for j in range(points.shape[1]):
                slack = min(slack, boxes[b, 1, j] - points[i, j])
                if slack <= nearest and slack <= 0:
                    break
                part *= boxes[b, 1, j] - max(boxes[b, 0, j], points[i, j])
            nearest = max(nearest, slack)
            if slack > 0:
                volume += part
        found[i] = volume ** (1 / points.shape[1]) if volume > 0 else min(nearest, 0.0)
    return found
