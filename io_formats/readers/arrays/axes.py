"""Which axis of an array is time, and which are space and the components."""

import re
from collections.abc import Callable, Mapping
from itertools import permutations
from typing import TypeAlias

import numpy as np

from io_formats.common.import_options import AXIS_LETTERS
from io_formats.readers.arrays.choosing import Coordinates, dimension_role
from io_formats.readers.arrays.variables import TIME, Variable
from io_formats.readers.core.context import ReadContext
from io_formats.readers.core.names import is_time

Order: TypeAlias = tuple[str, ...]
"""One of `AXIS_LETTERS` for each axis that is longer than 1."""

_LETTER_SETS = ("p", "tp", "yx", "tyx", "pc", "tpc", "yxc", "tyxc")
_NUMPY_ORDERS = ("tp", "tyx", "tyxc", "tcyx")
# A matrix that is longer than this is more likely snapshots by points than a grid.
_MAX_ASPECT_RATIO = 8
_VECTOR_NAMES = ("velocity", "velocities", "vel", "uv", "uvw", "vectors", "displacement")


def numpy_orders(reference: Variable) -> tuple[Order, ...]:
    """The usual axis orders of a NumPy array. Snapshots come first, even if there is only one."""
    whole = (order for order in _NUMPY_ORDERS if len(order) == len(reference.shape))
    kept = ("".join(order[axis] for axis in reference.axes) for order in whole)
    return tuple(tuple(order if "yx" in order else re.sub("[xy]", "p", order)) for order in kept)


def snapshot_orders(reference: Variable, is_scalar: bool) -> tuple[Order, ...]:
    """The usual axis orders of an array that is one snapshot. Empty if it cannot be one."""
    orders: tuple[str, ...] = ("p", "yx") if is_scalar else ("p", "pc", "yx", "yxc", "cyx")
    if len(sizes := reference.sizes) == 2 and max(sizes) > _MAX_ASPECT_RATIO * min(sizes):
        orders = tuple(order for order in orders if order != "yx")
    return tuple(order for order in map(tuple, orders) if _is_possible(order, [reference]))


def choose_order(
    context: ReadContext,
    variables: Mapping[str, Variable],
    field: list[Variable],
    pairs: list[Coordinates],
    customary: tuple[Order, ...],
) -> tuple[Order, Coordinates | None]:
    """The axis order and the coordinates that fit it. A `customary` order gives no warning."""
    reference = field[0]
    if ("t",) in customary and not context.options.axes:
        raise context.error(f"has {reference.describe()}: snapshots of just one point.")
    possible = _possible(context, variables, field)
    coordinates = next((c for c in pairs if any(fits(o, reference, c) for o in possible)), None)
    orders = [
        order for order in possible if coordinates is None or fits(order, reference, coordinates)
    ]
    if not orders and not context.options.axes:
        raise context.volume_error(reference.describe())
    likely = _likeliest(context, orders, variables, reference, coordinates)
    usual = next((order for order in customary if order in likely), None)
    upright = [order for order in likely if _y_first(order) or _swapped(order) not in likely]
    assumed = usual or (upright[0] if len(upright) == 1 else None)
    offered = sorted(orders, key=lambda order: (order not in likely, not _y_first(order)))
    labels = {order: _describe(order, reference) for order in offered}
    order = context.decide("axes", f"What are the axes of {reference.describe()}?", labels, assumed)
    if len(order) == len(reference.shape):
        order = tuple(order[axis] for axis in reference.axes)
    if not _is_possible(order, field) or not {"x", "y", "p"} & set(order):
        raise context.error(
            f"has {reference.describe()}, which the axes {','.join(order)} do not fit. "
            "Give one letter for each axis that is longer than 1; a component axis has length "
            "2 or 3."
        )
    coordinates = next((pair for pair in pairs if fits(order, reference, pair)), None)
    if not context.options.axes and not usual and len(likely) > 1:
        context.note_choice("axes", f"The axes of {reference.name} were taken as {labels[order]}.")
    if coordinates is None and context.options.coordinates:
        raise context.error(f"has coordinates whose sizes do not fit {reference.describe()}.")
    return order, coordinates


def _is_possible(order: Order, field: list[Variable]) -> bool:
    sizes = field[0].sizes
    if len(order) != len(sizes):
        return False
    return "c" not in order or (len(field) == 1 and sizes[order.index("c")] <= 3)


def _possible(
    context: ReadContext, variables: Mapping[str, Variable], field: list[Variable]
) -> list[Order]:
    """The orders that agree with the array's shape and the names of its dimensions."""
    reference = field[0]
    roles = [dimension_role(name, variables) for name in reference.axis_names]
    directions = sorted({role for role in roles if isinstance(role, int)})
    if len(directions) == 3 and not context.options.axes:
        raise context.volume_error(reference.describe())
    letters: dict[int | str | None, str] = {TIME: "t"}
    if len(directions) == 2:
        letters |= dict(zip(directions, "xy", strict=True))
    known = [(k, letters[role]) for k, role in enumerate(roles) if role in letters]
    return [
        order
        for letter_set in _LETTER_SETS
        for order in permutations(letter_set)
        if _is_possible(order, field) and all(order[k] == letter for k, letter in known)
    ]


def fits(order: Order, reference: Variable, pair: Coordinates) -> bool:
    size = dict(zip(order, reference.sizes, strict=True))
    if pair.time_axis is not None and order[pair.time_axis] != "t":
        return False
    if pair.x.ndim == pair.y.ndim == 1:
        if "p" in size:
            return size["p"] == len(pair.x) * len(pair.y) or size["p"] == len(pair.x) == len(pair.y)
        return (size.get("x"), size.get("y")) == (len(pair.x), len(pair.y)) and _are_axes(pair)
    if pair.x.shape != pair.y.shape or pair.x.ndim != 2:
        return False
    if "p" in size:
        return size["p"] == pair.x.size
    return sorted(pair.x.shape) == sorted([size.get("x", 0), size.get("y", 0)])


def _are_axes(pair: Coordinates) -> bool:
    return all(len(np.unique(axis)) == len(axis) for axis in (pair.x, pair.y))


def _likeliest(
    context: ReadContext,
    orders: list[Order],
    variables: Mapping[str, Variable],
    reference: Variable,
    pair: Coordinates | None,
) -> list[Order]:
    """Filter the orders by each test in turn, skipping a test that no order passes."""
    times = {item.size for item in variables.values() if is_time(item.label.name) and item.size > 1}
    is_vector = reference.label.key in _VECTOR_NAMES
    evidence: list[Callable[[Order], bool]] = [
        lambda order: context.as_mask and "t" not in order and "c" not in order,
        lambda order: "t" in order and reference.sizes[order.index("t")] in times,
        lambda order: pair is not None and "p" not in order,
        lambda order: is_vector and "c" in order,
        lambda order: pair is not None and "c" not in order,
        # With coordinate matrices, the positions do not depend on which axis is called x.
        lambda order: pair is not None and pair.x.ndim == 2 and _y_first(order),
        lambda order: (
            pair is not None and pair.x.ndim == 2 and _spatial(order, reference) == pair.x.shape
        ),
        lambda order: "x" not in order or abs(order.index("x") - order.index("y")) == 1,
    ]
    for agrees in evidence:
        orders = list(filter(agrees, orders)) or orders
    return orders


def _spatial(order: Order, reference: Variable) -> tuple[int, ...]:
    return tuple(
        size for letter, size in zip(order, reference.sizes, strict=True) if letter in "xyp"
    )


def _y_first(order: Order) -> bool:
    return "x" not in order or order.index("y") < order.index("x")


def _swapped(order: Order) -> Order:
    return tuple({"x": "y", "y": "x"}.get(letter, letter) for letter in order)


def _describe(order: Order, reference: Variable) -> str:
    counted = {"t": "snapshots", "y": "rows of y", "x": "columns of x"}
    pairs = zip(order, reference.sizes, strict=True)
    return " by ".join(
        f"{size:,} {counted.get(letter, AXIS_LETTERS[letter])}" for letter, size in pairs
    )
