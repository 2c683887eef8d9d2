"""The length or area that each point of a plane stands for."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.base.arrays import Flags, Floats, Indices
from engine.data.curves import curve_lengths
from engine.data.triangulation import triangulated_areas

# Sizes count as equal if their standard deviation is at most this fraction of their mean.
_EQUAL = 0.05
# Points lie on a line if they leave it by less than this fraction of its length.
_STRAIGHT = 1e-6


def are_equal(sizes: Floats, slack: float = 0.0) -> bool:
    """Whether all sizes are positive and within a few per cent, plus `slack`, of each other."""
    if not (sizes.size and sizes.min() > 0):
        return False
    return bool((sizes / sizes.mean()).std() <= _EQUAL + slack / sizes.mean())


def grid_weights(x: Floats, y: Floats, tolerance: float) -> Floats | None:
    """The product of the two axes' widths, or None if they are all equal."""
    across, up = _widths(x, tolerance), _widths(y, tolerance)
    if are_equal(across) and are_equal(up):
        return None
    return np.outer(up, across).ravel()


def scattered_weights(points: Floats, tolerance: float) -> Floats | None:
    """Lengths along a line or a curve, or else areas. None if they are all equal."""
    weights, usable = np.zeros(len(points)), (np.abs(points) < 1e100).all(axis=1)
    places, which, counts = np.unique(
        points[usable] @ np.array([1, 1j]), return_inverse=True, return_counts=True
    )
    if len(places) > 1:
        centred = np.column_stack([places.real, places.imag])
        centred -= centred.mean(axis=0)
        scale = float(np.abs(centred).max())
        sizes, dimensions = _sizes(centred / scale, tolerance / scale)
        weights[usable] = (sizes * scale**dimensions / counts)[which]
    return None if are_equal(weights) else weights


def _sizes(points: Floats, tolerance: float) -> tuple[Floats, int]:
    """The sizes of distinct, centred points, with 1 if they are lengths and 2 if they are areas."""
    across, along = (points @ np.linalg.eigh(points.T @ points)[1]).T
    if np.abs(across).max() <= tolerance + _STRAIGHT * np.ptp(along):
        order = np.argsort(along)
        return _widths(along[order], tolerance)[np.argsort(order)], 1
    if (lengths := curve_lengths(points, 2 * (np.ptp(across) + np.ptp(along)))) is not None:
        return lengths, 1
    return triangulated_areas(points), 2


def _widths(axis: Floats, tolerance: float) -> Floats:
    """Half the step to each neighbour on an ascending axis. An end gets its whole step."""
    steps = np.abs(np.diff(axis))
    if not len(steps):
        return np.ones(1)
    # A running median removes the lone steps across absent rows, and keeps a grading.
    smoothed = np.median(sliding_window_view(np.pad(steps, 2, mode="reflect"), 5), axis=1)
    step = np.median(steps)
    is_usual = np.abs(steps - step) <= _EQUAL * step + 2 * tolerance
    if are_equal(steps, tolerance) or (is_usual.mean() > 0.5 and are_equal(smoothed, tolerance)):
        return np.full(len(axis), step)
    return (np.r_[steps[0], steps] + np.r_[steps, steps[-1]]) / 2


def refined_sizes(x: Floats, y: Floats, present: Flags, tolerance: float) -> Floats | None:
    """The area of each node of a grid, if those that are `present` form a locally refined mesh.

    Absent vectors leave uneven steps. The coarse part of a mesh has the same long step many times.
    """
    across, up = _repeated_steps(present), _repeated_steps(present.T).T
    cells = across * up
    if cells[cells > 1].sum() < _EQUAL * present.sum():
        return None
    rows, columns = np.nonzero(present)
    if (weights := scattered_weights(np.column_stack([x[columns], y[rows]]), tolerance)) is None:
        return None
    sizes = np.zeros(present.size)
    sizes[present.ravel()] = weights
    return sizes


def _repeated_steps(present: Flags) -> Indices:
    """At each node, the step along its row if the next two on each side are the same. Else 0."""
    rows, columns = np.nonzero(present)
    steps = np.pad(np.where(np.diff(rows), 0, np.diff(columns)), 2)
    around, repeated = sliding_window_view(steps, 4), np.zeros(present.shape, np.intp)
    repeated[rows, columns] = around[:, 0] * (np.ptp(around, axis=1) == 0)
    return repeated
