"""The areas of a mesh's cells, and each node's share of them."""

import numpy as np

from engine.base.arrays import Floats, Indices


def polygon_areas(corners: Floats) -> Floats:
    """The areas of m polygons from their k corners in order, (m, k, 2) or (m, k, 3)."""
    spokes = corners[:, 1:] - corners[:, :1]
    first, second = spokes[:, :-1], spokes[:, 1:]
    if corners.shape[2] == 2:
        return np.abs(cross(first, second).sum(axis=1)) / 2
    return np.linalg.norm(np.cross(first, second).sum(axis=1), axis=1) / 2


def section_areas(corners: Floats, normal: Floats) -> Floats:
    """The areas of convex cells, (m, k, 3) with corners in any order, seen along a unit normal."""
    in_plane = np.linalg.svd(normal[None])[2][1:]
    flat = (corners - corners.mean(axis=1, keepdims=True)) @ in_plane.T
    order = np.argsort(np.arctan2(flat[..., 1], flat[..., 0]), axis=1)
    return polygon_areas(np.take_along_axis(flat, order[..., None], axis=1))


def node_shares(cells: Indices, areas: Floats) -> Floats:
    """The areas of m cells, split equally among the k nodes that each lists, (m, k)."""
    # A triangle may be listed as a quadrilateral that repeats a corner.
    is_new = cells != np.roll(cells, 1, axis=1)
    return is_new * (areas / np.maximum(is_new.sum(axis=1), 1))[:, None]


def cross(first: Floats, second: Floats) -> Floats:
    """The cross product of vectors in a plane, which run along the last axis."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
