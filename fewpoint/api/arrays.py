"""A user's NumPy arrays as `Snapshots`. The values are always copied."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.base.arguments import real_array
from engine.base.arrays import Floats
from engine.base.errors import DataError
from engine.base.progress import silent
from engine.data.snapshots import VELOCITY_COMPONENTS, Snapshots
from engine.data.source import Source
from fewpoint.api.labelled import in_plain_order
from io_formats.campaign.screening import screen
from io_formats.common.import_options import ImportOptions
from io_formats.readers.core.checksums import checksum
from io_formats.readers.core.point_order import PointOrder, find_point_order
from io_formats.readers.core.validity import blank_invalid


def snapshots_from_arrays(
    x: Any, y: Any, fields: Mapping[str, Any], options: ImportOptions
) -> Snapshots:
    """The arguments are described in `from_arrays`."""
    x, y, fields = in_plain_order(x, y, _by_component(fields))
    arrays = {name: real_array(value, name) for name, value in fields.items()}
    count, *shape = _common_shape({name: array for name, (array, _) in arrays.items()})
    order = _point_order(x, y, tuple(shape))
    single = all(array.dtype.kind == "f" and array.itemsize <= 4 for array, _ in arrays.values())
    values = np.full((count, len(order.plane), len(arrays)), np.nan, "f4" if single else "f8")
    for column, (array, mask) in enumerate(arrays.values()):
        for k in range(count):
            snapshot = array[k] if mask is None else np.where(mask[k], np.nan, array[k])
            values[k, order.slots, column] = snapshot.ravel()
    values[np.isinf(values)] = np.nan
    if velocities := len(arrays.keys() & VELOCITY_COMPONENTS):
        blank_invalid(values[..., :velocities])
    source = Source(checksum=checksum([hashlib.sha256(values.data).digest()]))
    plane = replace(order.plane, unit=options.position_unit)
    snapshots = Snapshots(values, plane, tuple(arrays), options.value_unit, source=source)
    return screen(snapshots, options, silent, sink=values).snapshots


def _by_component(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The velocities first, as u, v and w whatever their order and case; then the others."""
    given = {name: value for name, value in fields.items() if value is not None}
    if not given:
        raise DataError("Give the values as keywords, such as u=u, v=v or pressure=p.")
    lower = {name.lower(): name for name in given}
    if len(lower) < len(given):
        raise DataError(f"The names {', '.join(given)} must differ by more than their case.")
    velocities = {name: given.pop(lower[name]) for name in VELOCITY_COMPONENTS if name in lower}
    return velocities | given


def _common_shape(arrays: Mapping[str, NDArray[Any]]) -> tuple[int, ...]:
    first, shape = next((name, array.shape) for name, array in arrays.items())
    for name, array in arrays.items():
        if array.ndim not in (2, 3) or not array.size:
            raise DataError(
                f"'{name}' must have the shape (snapshots, y, x) or (snapshots, points), "
                f"not {array.shape}."
            )
        if array.shape != shape:
            raise DataError(f"'{name}' has the shape {array.shape}, but '{first}' has {shape}.")
    return shape


def _point_order(x: Any, y: Any, shape: tuple[int, ...]) -> PointOrder:
    """Where the points of one snapshot, of this shape, lie."""
    if len(shape) == 2:
        xs = _coordinates(np.arange(shape[1]) if x is None else x, "x", shape, axis=1)
        ys = _coordinates(np.arange(shape[0]) if y is None else y, "y", shape, axis=0)
    else:
        xs = _coordinates(np.arange(shape[0]) if x is None else x, "x", shape, axis=0)
        ys = _coordinates(np.zeros(shape) if y is None else y, "y", shape, axis=0)
    if repeated := len(xs) - len(np.unique(xs + 1j * ys)):
        raise DataError(f"'x' and 'y' give {repeated:,} points the position of another point.")
    return find_point_order(xs, ys, sort=False)


def _coordinates(value: Any, name: str, shape: tuple[int, ...], axis: int) -> Floats:
    """One coordinate of every point, from a full array or from its values along one axis."""
    array, mask = real_array(value, name)
    if mask is not None or not np.isfinite(array).all():
        raise DataError(f"'{name}' must be finite and not masked. Mark gaps in the values instead.")
    line = tuple(length if index == axis else 1 for index, length in enumerate(shape))
    if array.shape == (shape[axis],):
        array = array.reshape(line)
    if array.shape not in (shape, line):
        axes = "y, x" if len(shape) == 2 else "points"
        wanted = " or ".join(map(str, dict.fromkeys([(shape[axis],), shape])))
        raise DataError(
            f"'{name}' must have the shape {wanted}, not {array.shape}, because the values are "
            f"taken as (snapshots, {axes}) and each snapshot has the shape {shape}."
        )
    return np.broadcast_to(array, shape).astype(np.float64).ravel()
