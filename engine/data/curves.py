"""Lengths along a curve whose points come in any order, such as an aerofoil's contour."""

import numpy as np

from engine.base.arrays import Floats

_NEIGHBOURS = 10
# Curves are at most this many times as long as the outline of the box around them. The lines of
# a mesh with thin cells also look like curves from near by, but together they are much longer.
_MAX_LENGTH = 1.4
# The cost of a bend, which keeps the two sides of a thin trailing edge apart.
_STIFFNESS = 10
# On a curve, at least this fraction of the points are chosen by the neighbours that they chose.
_MIN_LINKED = 0.7


def curve_lengths(points: Floats, outline: float) -> Floats | None:
    """Half the distance to the point before and after each. None if the points form no curve.

    An end gets its whole step.
    """
    from scipy.spatial import KDTree

    tree, own = KDTree(points), np.arange(len(points))
    # A sample is enough to rule out most planes.
    nearest = tree.query(points[:: len(points) // 5000 + 1], [2])[0]
    if nearest.mean() * len(points) > _MAX_LENGTH * outline:
        return None
    distances, near = tree.query(points, range(2, min(_NEIGHBOURS + 1, len(points)) + 1))
    directions = (points[near] - points[:, None]) / np.maximum(distances, 1e-300)[..., None]
    least, chosen = np.full(len(points), np.inf), np.zeros((len(points), 2), dtype=np.intp)
    for first, second in zip(*np.triu_indices(near.shape[1], 1), strict=True):
        cosine = (directions[:, first] * directions[:, second]).sum(axis=1)
        cost = (distances[:, first] + distances[:, second]) * (1 + _STIFFNESS * (1 + cosine))
        is_better = (cosine < -0.4) & (cost < least)
        least[is_better], chosen[is_better] = cost[is_better], (first, second)
    links, steps = near[own[:, None], chosen], distances[own[:, None], chosen]
    is_linked = (links[links] == own[:, None, None]).any(axis=2).all(axis=1)
    # An end has no pair, or one across the curve's opening. It takes the step that leads to it.
    is_inner, arriving = np.isfinite(least), np.full(len(points), np.inf)
    np.minimum.at(arriving, links[is_inner], steps[is_inner])
    lengths = np.where(is_inner | np.isinf(arriving), steps.mean(axis=1), arriving)
    lengths = np.where(is_linked, lengths, np.minimum(lengths, arriving))
    is_curve = is_linked.mean() >= _MIN_LINKED and lengths.sum() <= _MAX_LENGTH * outline
    return lengths if is_curve else None
