"""The snapshots in a file of named arrays."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats
from engine.data.plane import Plane
from engine.data.snapshots import VELOCITY_COMPONENTS
from engine.data.units import clean_unit, common_unit, same_unit, seconds_in
from io_formats.common.import_options import option_named
from io_formats.readers.arrays import numpy_files
from io_formats.readers.arrays.axes import Order, choose_order, numpy_orders
from io_formats.readers.arrays.choosing import (
    Coordinates,
    choose_field,
    dimension_role,
    find,
    find_coordinates,
    is_flag,
)
from io_formats.readers.arrays.packing import positions, unpacked
from io_formats.readers.arrays.stack_values import Stack, StackValues
from io_formats.readers.arrays.variables import (
    BARE_NAME,
    TIME,
    Container,
    Variable,
    with_numbered_stacked,
)
from io_formats.readers.core.context import NotSnapshots, ReadContext, Recording
from io_formats.readers.core.names import component_names, lone_component, states_time
from io_formats.readers.core.point_order import PointOrder, find_point_order
from io_formats.readers.core.timing import Times
from io_formats.readers.core.validity import PLAIN_FLAGS, RULES, Rule, decide_rule, likely_rule

_LAYOUT_VARIABLES = {"feedback", "gains", "lags"}
_UNNAMED = (BARE_NAME, "values", "data", "arr_0")


@dataclass(frozen=True)
class Hints:
    """What a vendor's reader knows about a file, so that the user need not be asked."""

    variables: tuple[str, ...] = ()
    order: Order = ()
    flags: tuple[Variable, Rule] | None = None


def stack_recording(
    context: ReadContext, container: Container, hints: Hints | None = None
) -> Recording:
    hints = hints or Hints()
    if container.variables.keys() >= _LAYOUT_VARIABLES:
        raise NotSnapshots(context.path, "an exported layout")
    stacked = with_numbered_stacked(container.variables)
    variables = {name: _with_unit(item, container) for name, item in stacked.items()}
    if hints.variables and not context.options.variables:
        chosen = [variables[name] for name in hints.variables]
    else:
        chosen = choose_field(context, variables)
    if not chosen[0].sizes or not chosen[0].size:
        raise context.error(f"has {chosen[0].describe()}, which is not a field.")
    pairs = find_coordinates(context, variables, chosen)
    customary = (hints.order, *_customary_orders(container, chosen[0]))
    order, coordinates = choose_order(context, variables, chosen, pairs, customary)
    stacks = [
        Stack(unpacked(item, container.format.startswith("netCDF")), order) for item in chosen
    ]
    context.require_points(math.prod(stacks[0].spatial_shape))
    coordinates = coordinates or _dimension_coordinates(variables, stacks[0])
    point_order = _point_order(context, stacks[0], coordinates)
    _note_assumptions(context, container, stacks[0], coordinates, pairs)
    values = StackValues(stacks, point_order.sources)
    if flags := _flags(context, variables, stacks, hints):
        values = StackValues(stacks, point_order.sources, flags)
    units = [item.label.unit for item in chosen]
    if not all(same_unit(first, second) for first in units for second in units):
        raise context.error(f"has components in different units: {', '.join(map(str, units))}.")
    return Recording(
        container.format,
        replace(point_order.plane, unit=common_unit(coordinates.units) if coordinates else None),
        _components(context, chosen, values.shape[2]),
        values,
        common_unit(units),
        access=values.access(),
        times=_times(variables, stacks[0]),
        stored_order=point_order.slots.reshape(stacks[0].spatial_shape),
        has_coordinates=coordinates is not None,
    )


def _with_unit(variable: Variable, container: Container) -> Variable:
    """MATLAB has no attributes, so units are texts beside the array, as in PIVMat's `unitvx`."""
    if not container.texts:
        return variable
    prefix, name = variable.name.replace("*", "1").rpartition("/")[::2]
    for form in (f"unit{name}", f"{name}_unit", f"{name}_units", f"{name}Units"):
        if unit := clean_unit(container.texts.get(f"{prefix}/{form}".lstrip("/"))):
            return replace(variable, attributes={"units": unit})
    return variable


def _customary_orders(container: Container, reference: Variable) -> tuple[Order, ...]:
    if container.format == numpy_files.FORMAT:
        return numpy_orders(reference)
    if any(name.endswith("/ysign") for name in container.texts):
        return (("x", "y"), ("t", "x", "y"))  # PIVMat
    # The airfoil data of the laboratory that published the method.
    return (("y", "x", "t"),) if reference.name.endswith("field_allt") else ()


def _components(context: ReadContext, chosen: list[Variable], count: int) -> tuple[str, ...]:
    if count > len(chosen):
        return VELOCITY_COMPONENTS[:count]
    asked = [name.lstrip("/") for name in context.options.variables]
    if count < len(asked) and chosen[0].name in asked:
        return (VELOCITY_COMPONENTS[asked.index(chosen[0].name)],)
    if count == 1 and chosen[0].label.name in _UNNAMED:
        return (lone_component(context.path.stem) or BARE_NAME,)
    return component_names([item.label for item in chosen])


def _dimension_coordinates(variables: Mapping[str, Variable], stack: Stack) -> Coordinates | None:
    """Coordinates from the variables that are named after the two spatial dimensions."""
    axes = [stack.axis(letter) for letter in "xy"]
    names = [
        stack.variable.dimensions[k] for k in axes if k is not None and stack.variable.dimensions
    ]
    found = [variables[name] for name in names if name in variables]
    if [item.shape for item in found] != [(stack.length("x"),), (stack.length("y"),)]:
        return None
    return Coordinates(
        positions(found[0]), positions(found[1]), tuple(item.label.unit for item in found)
    )


def _point_order(context: ReadContext, stack: Stack, coordinates: Coordinates | None) -> PointOrder:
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
        points = np.column_stack([np.arange(count, dtype=np.float64), np.zeros(count)])
        return PointOrder(Plane(points), np.arange(count))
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
    if point_order.repeated:
        return PointOrder(Plane(np.column_stack([x.ravel(), y.ravel()])), np.arange(count))
    return point_order


def _fastest(context: ReadContext, coordinates: Coordinates | None) -> str:
    labels = {"x": "x: one row after another", "y": "y: one column after another"}
    prompt = "Which direction runs fastest along the list of points?"
    return context.decide("fastest", prompt, labels, None if coordinates else "x")


def _runs_down_columns(context: ReadContext, stack: Stack) -> bool:
    """Whether a list of points was made from matrices as MATLAB would, and not as NumPy would."""
    if not context.use_option("fastest"):
        context.note(
            "The list of points was matched to the coordinate matrices in the order in which the "
            f"file stores them. The {option_named('fastest')} changes that."
        )
        return stack.variable.column_major
    return context.options.fastest == "y"


def _on_axes(context: ReadContext, x: Floats, y: Floats, x_fastest: bool) -> PointOrder:
    (xs, columns), (ys, rows) = (np.unique(axis, return_inverse=True) for axis in (x, y))
    if len(xs) * len(ys) < len(x) * len(y):
        raise context.error("has an axis that repeats a coordinate.")
    slots = rows[:, None] * len(xs) + columns
    return PointOrder(Plane.from_axes(xs, ys), (slots if x_fastest else slots.T).ravel())


def _note_assumptions(
    context: ReadContext,
    container: Container,
    stack: Stack,
    coordinates: Coordinates | None,
    pairs: list[Coordinates],
) -> None:
    if coordinates is None and pairs:
        context.note("The coordinates do not fit the field's shape, so positions are indices.")
    elif coordinates is None and container.format != numpy_files.FORMAT:
        context.note("The file gives no coordinates, so positions are indices from 0.")
    is_assumed = coordinates is None and not context.options.axes and stack.order == ("t", "y", "x")
    if is_assumed and stack.length("x") <= 3 < stack.length("y"):
        context.note(
            f"The array was read as a grid {stack.length('x')} points wide. If its last axis "
            f"holds components, set the {option_named('axes')} to t,p,c."
        )


def _flags(
    context: ReadContext, variables: Mapping[str, Variable], stacks: list[Stack], hints: Hints
) -> tuple[Stack, Rule] | None:
    reference, named = stacks[0], context.options.flag_column
    if named:
        candidates = [find(context, variables, named)]
    elif hints.flags:
        candidates = [hints.flags[0]]
    else:
        group = reference.variable.group
        candidates = [item for item in variables.values() if is_flag(item) and item.group == group]
    orders = (tuple(letter for letter in reference.order if letter != "c"), reference.space)
    fitting = [
        Stack(unpacked(item), order)
        for item in candidates
        for order in orders
        if item.sizes == tuple(map(reference.length, order))
        and item.name != reference.variable.name
    ]
    if named and not fitting:
        raise context.error(f"has {candidates[0].describe()}, which does not fit the field.")
    if not fitting:
        return None
    flags, key = fitting[0], fitting[0].variable.label.key
    if hints.flags and not context.options.flag_rule:
        return flags, hints.flags[1]
    assumed = context.options.flag_rule or PLAIN_FLAGS.get(key)
    if assumed not in RULES:
        first = [
            stack.block(slice(0, 1), [slice(None)] * len(reference.space))[0]
            for stack in (flags, *stacks)
        ]
        assumed = likely_rule(first[0][:, 0], np.hstack(first[1:]))
    rule = decide_rule(
        context, f"the variable '{flags.variable.name}'", assumed, key in PLAIN_FLAGS
    )
    return (flags, rule) if rule else None


def _times(variables: Mapping[str, Variable], stack: Stack) -> Times | None:
    """The variable with a time for each snapshot. One in seconds is preferred to a counter."""
    field, axis = stack.variable, stack.axis("t")
    dimension = field.dimensions[axis] if field.dimensions and axis is not None else ""
    axis_name = dimension if dimension_role(dimension, variables) == TIME else None
    found = [
        Times(unpacked(item).whole(), seconds_in(item.label.unit))
        for item in sorted(variables.values(), key=lambda item: item.group != field.group)
        if item.size == stack.length("t")
        and len(item.sizes) <= 1
        and (states_time(item.label) or item.name == axis_name)
    ]
    return min(found, key=lambda times: times.second is None, default=None)
