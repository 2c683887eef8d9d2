"""Quantities derived from one field: speed, vorticity, and the error of its estimate."""

import numpy as np

from engine.base.arrays import Floats
from engine.data.plane import Grid


def speed(velocity: Floats) -> Floats:
    """The length (n,) of each of n vectors with s components, (n, s)."""
    return np.sqrt(np.einsum("ij,ij->i", velocity, velocity, dtype=np.float64))


def relative_error(
    measured: Floats, estimated: Floats, mean: Floats, weights: Floats | None = None
) -> float | None:
    """|x - x̂|² / |x - mean|² over the points that have both vectors. Each field is (n, s).

    None if there is no such point, or no fluctuation.
    """
    squares = np.square([speed(measured - estimated), speed(measured - mean)])
    if weights is not None:
        squares *= weights
    misses, energy = squares[:, np.isfinite(squares[0])].sum(axis=1)
    return float(misses / energy) if energy > 0 else None


def vorticity(u: Floats, v: Floats, grid: Grid) -> Floats:
    """∂v/∂x − ∂u/∂y at each point, (n,), in velocity units per position unit.

    Differences are of second order, on uneven grids too, and one-sided beside an edge or a gap.
    A point that is invalid, or has no valid neighbour along an axis, is NaN.
    """
    dv_dx = _derivative(v.reshape(grid.shape), grid.x)
    du_dy = _derivative(u.reshape(grid.shape).T, grid.y).T
    return (dv_dx - du_dy).ravel()


def _derivative(values: Floats, axis: Floats) -> Floats:
    """The derivative along each row of `values`, whose columns lie at the coordinates `axis`."""
    steps = np.pad(np.diff(axis), 1, constant_values=1.0)
    slopes = np.full((len(values), len(steps)), np.nan)
    slopes[:, 1:-1] = np.diff(values, axis=1) / steps[1:-1]
    before, after = slopes[:, :-1], slopes[:, 1:]
    central = (before * steps[1:] + after * steps[:-1]) / (steps[1:] + steps[:-1])
    return np.where(np.isnan(before), after, np.where(np.isnan(after), before, central))
