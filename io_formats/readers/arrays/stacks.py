"""The snapshots in a file of named arrays."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from engine.data.snapshots import VELOCITY_COMPONENTS
from engine.data.units import clean_unit, common_unit, same_unit, seconds_in
from io_formats.common.import_options import option_named
from io_formats.readers.arrays import numpy_files
from io_formats.readers.arrays.axes import Order, choose_order, numpy_orders, snapshot_orders
from io_formats.readers.arrays.choosing import (
    Coordinates,
    choose_field,
    dimension_role,
    direction,
    find_coordinates,
    is_point_list,
)
from io_formats.readers.arrays.flags import find_flags
from io_formats.readers.arrays.neighbours import Neighbours
from io_formats.readers.arrays.packing import positions, unpacked
from io_formats.readers.arrays.positions import stack_point_order
from io_formats.readers.arrays.stack_values import Stack, StackValues
from io_formats.readers.arrays.variables import (
    BARE_NAME,
    TIME,
    Container,
    Variable,
    with_numbered_stacked,
)
from io_formats.readers.core.context import NotSnapshots, ReadContext, Recording
from io_formats.readers.core.names import component_names, lone_component, states_time, words
from io_formats.readers.core.timing import Times
from io_formats.readers.core.validity import Rule

MAX_PEAKS = 4
"""PIV programs store at most the validated vector and three correlation peaks."""
_LAYOUT_VARIABLES = {"feedback", "gains", "lags"}
_UNNAMED = (BARE_NAME, "values", "data", "arr_0")


@dataclass(frozen=True)
class Hints:
    """What a vendor's reader knows about a file, so that the user need not be asked."""

    variables: tuple[str, ...] = ()
    orders: tuple[Order, ...] = ()
    """The axis orders that the vendor writes."""
    flags: Mapping[str, Rule] = field(default_factory=dict)
    """The rule for each of the vendor's flag variables."""


def stack_recording(
    context: ReadContext, container: Container, hints: Hints | None = None
) -> Recording:
    hints, neighbours = hints or Hints(), Neighbours.of(context)
    if container.variables.keys() >= _LAYOUT_VARIABLES:
        raise NotSnapshots(context.path, "an exported layout")
    variables = {
        name: _with_unit(_without_peaks(context, item), container)
        for name, item in with_numbered_stacked(container.variables).items()
    }
    if hints.variables and not context.options.variables:
        chosen = [variables[name] for name in hints.variables]
    else:
        chosen = choose_field(context, variables)
    if not chosen[0].sizes or not chosen[0].size:
        raise context.error(f"has {chosen[0].describe()}, which is not a field.")
    borrows = not any(_is_position(item) for item in variables.values() if item not in chosen)
    known = {**(neighbours.coordinates.variables if borrows else {}), **variables}
    pairs = find_coordinates(context, known, chosen)
    customary = (*hints.orders, *_customary_orders(context, container, chosen))
    order, coordinates = choose_order(context, known, chosen, pairs, customary)
    if borrows and coordinates:
        neighbours.used.update(neighbours.coordinates.files)
    stacks = [
        Stack(unpacked(item, container.format.startswith("netCDF")), order) for item in chosen
    ]
    context.require_points(math.prod(stacks[0].spatial_shape))
    coordinates = coordinates or _dimension_coordinates(variables, stacks[0])
    point_order = stack_point_order(context, stacks[0], coordinates)
    _note_assumptions(context, container, stacks[0], coordinates, pairs)
    flags = find_flags(context, variables, stacks, hints.flags)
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


def _is_position(item: Variable) -> bool:
    return item.size > 1 and (direction(item) is not None or is_point_list(item))


def _without_peaks(context: ReadContext, item: Variable) -> Variable:
    """The variable with only the first peak, if an axis is named for correlation peaks."""
    for axis in item.axes if item.dimensions and not context.options.axes else ():
        if {"peak", "peaks", "npeaks"}.intersection(words(item.dimensions[axis])):
            return first_peak(context, item, axis)
    return item


def first_peak(context: ReadContext, item: Variable, axis: int) -> Variable:
    """The vectors of the first correlation peak, of several along `axis`."""
    context.note(
        "The file holds several correlation peaks, and the first was read. If that axis is time, "
        f"give the {option_named('axes')}.",
        "axes",
    )
    return item.at(axis, 0)


def _with_unit(variable: Variable, container: Container) -> Variable:
    """MATLAB has no attributes, so units are texts beside the array, as in PIVMat's `unitvx`."""
    if not container.texts:
        return variable
    prefix, name = variable.name.replace("*", "1").rpartition("/")[::2]
    for form in (f"unit{name}", f"{name}_unit", f"{name}_units", f"{name}Units"):
        if unit := clean_unit(container.texts.get(f"{prefix}/{form}".lstrip("/"))):
            return variable.in_unit(unit)
    return variable


def _customary_orders(
    context: ReadContext, container: Container, chosen: list[Variable]
) -> tuple[Order, ...]:
    reference, neighbours = chosen[0], Neighbours.of(context)
    is_scalar = len(chosen) > 1 or bool(neighbours.component or lone_component(context.path.stem))
    if neighbours.one_snapshot_each and (orders := snapshot_orders(reference, is_scalar)):
        return orders
    if container.format == numpy_files.FORMAT:
        return numpy_orders(reference)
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
    is_assumed = coordinates is None and not context.options.axes
    if is_assumed and "t" not in stack.order and Neighbours.of(context).one_snapshot_each:
        context.note(
            f"Each file was taken as one snapshot, with the axes {','.join(stack.order)}. If it is "
            f"a run of several, give the {option_named('axes')} with a t.",
            "axes",
        )
    if is_assumed and stack.order == ("t", "y", "x") and stack.length("x") <= 3 < stack.length("y"):
        context.note(
            f"The array was read as a grid {stack.length('x')} points wide. If its last axis "
            f"holds components, set the {option_named('axes')} to t,p,c.",
            "axes",
        )


def _times(variables: Mapping[str, Variable], stack: Stack) -> Times | None:
    """The variable with a time for each snapshot. One in seconds is preferred to a counter."""
    own, axis = stack.variable, stack.axis("t")
    dimension = own.dimensions[axis] if own.dimensions and axis is not None else ""
    axis_name = dimension if dimension_role(dimension, variables) == TIME else None
    found = [
        Times(unpacked(item).whole(), seconds_in(item.label.unit))
        for item in sorted(variables.values(), key=lambda item: item.group != own.group)
        if item.size == stack.length("t")
        and len(item.sizes) <= 1
        and (states_time(item.label) or item.name == axis_name)
    ]
    return min(found, key=lambda times: times.second is None, default=None)
