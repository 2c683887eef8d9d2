"""Where each stored value of an array lies in the plane."""

import math

import numpy as np

from engine.base.arrays import Floats
from engine.data.plane import Plane
from io_formats.readers.arrays.choosing import Coordinates
from io_formats.readers.arrays.stack_values import Stack
from io_formats.readers.core.context import ReadContext
from io_formats.readers.core.point_order import PointOrder, as_listed, find_point_order


def stack_point_order(
    context: ReadContext, stack: Stack, coordinates: Coordinates | None
) -> PointOrder:
    """The plane of a stack's points. Without coordinates, positions are indices."""
    count = math.prod(stack.spatial_shape)
    if coordinates is not None:
        x, y = coordinates.x, coordinates.y
    elif "p" not in stack.order:
        x, y = (np.arange(stack.length(letter), dtype=np.float64) for letter in "xy")
    elif grid := context.use_option("grid"):
        if math.prod(grid) != count:
            raise context.error(
                f"has {count:,} points, which do not fit a {grid[0]} x {grid[1]} grid."
            )
        x, y = (np.arange(size, dtype=np.float64) for size in grid)
    else:
        return as_listed(np.arange(count, dtype=np.float64), np.zeros(count))
    if not ((np.abs(x) < 1e100).all() and (np.abs(y) < 1e100).all()):
        raise context.error("has coordinates that are missing or not finite.")
    if x.ndim == 2:
        if "p" in stack.order:
            x, y = (matrix.T if _runs_down_columns(context, stack) else matrix for matrix in (x, y))
        elif x.shape != stack.spatial_shape:
            x, y = x.T, y.T
    elif not (len(x) == len(y) == count and "p" in stack.order):
        x_fastest = stack.space[-1] == "x" or (
            "p" in stack.order and _fastest(context, coordinates) == "x"
        )
        return _on_axes(context, x, y, x_fastest)
    point_order = find_point_order(x.ravel(), y.ravel(), sort=False)
    return as_listed(x.ravel(), y.ravel()) if point_order.repeated else point_order


def _fastest(context: ReadContext, coordinates: Coordinates | None) -> str:
    labels = {"x": "x: one row after another", "y": "y: one column after another"}
    prompt = "Which direction runs fastest along the list of points?"
    return context.decide("fastest", prompt, labels, None if coordinates else "x")


def _runs_down_columns(context: ReadContext, stack: Stack) -> bool:
    """Whether a list of points was made from matrices as MATLAB would, and not as NumPy would."""
    if not context.use_option("fastest"):
        context.note_choice(
            "fastest",
            "The list of points was matched to the coordinate matrices in the order in which the "
            "file stores them.",
        )
        return stack.variable.column_major
    return context.options.fastest == "y"


def _on_axes(context: ReadContext, x: Floats, y: Floats, x_fastest: bool) -> PointOrder:
    (xs, columns), (ys, rows) = (np.unique(axis, return_inverse=True) for axis in (x, y))
    if len(xs) * len(ys) < len(x) * len(y):
        raise context.error("has an axis that repeats a coordinate.")
    slots = rows[:, None] * len(xs) + columns
    return PointOrder(Plane.from_axes(xs, ys), (slots if x_fastest else slots.T).ravel())
