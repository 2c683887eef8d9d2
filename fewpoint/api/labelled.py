"""Labelled arrays, such as xarray's, in the order that plain arrays would have."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from io_formats.readers.core.names import coordinate_axis, is_time, words

_IMAGE_AXES = {"col": 0, "cols": 0, "column": 0, "columns": 0, "row": 1, "rows": 1}


def in_plain_order(x: Any, y: Any, fields: Mapping[str, Any]) -> tuple[Any, Any, dict[str, Any]]:
    """With the axes as (time, y, x), and each axis in the order of `x`, `y` or the first field."""
    places = {dims[0]: axis for axis, each in enumerate((x, y)) if len(dims := _dims(each)) == 1}
    orders = {k: each for k, each in enumerate((x, y)) if each is not None and len(_dims(each)) < 2}

    def plain(value: Any, has_time: bool) -> Any:
        if has_time and isinstance(value, list | tuple) and any(map(_dims, value)):
            return [plain(each, has_time=False) for each in value]
        if not (dims := _dims(value)):
            return value
        axes = {name: places.get(name, _axis_named(str(name))) for name in dims}
        for name, axis in axes.items():
            if axis is not None and name in getattr(value, "coords", ()):
                value = _sorted_like(value, name, orders.setdefault(axis, value[name]))
        return _transposed(value, axes, has_time)

    return plain(x, False), plain(y, False), {name: plain(v, True) for name, v in fields.items()}


def _dims(value: Any) -> tuple[Any, ...]:
    """The names of the axes of a labelled array. Empty for any other."""
    return dims if isinstance(dims := getattr(value, "dims", ()), tuple) else ()


def _axis_named(name: str) -> int | None:
    first = next(iter(words(name)), "")
    found = (coordinate_axis(name), coordinate_axis(first), _IMAGE_AXES.get(first))
    return next((axis for axis in found if axis is not None), None)


def _sorted_like(value: Any, name: Any, wanted: Any) -> Any:
    """The array with one axis in the order of the same coordinates. Others change nothing."""
    with suppress(ValueError, TypeError):  # they are refused later, by name
        own, wanted = np.asarray(value[name], float), np.asarray(wanted, float)
        if not np.array_equal(own, wanted) and np.array_equal(np.sort(own), np.sort(wanted)):
            return value.isel({name: np.argsort(own)[np.argsort(np.argsort(wanted))]})
    return value


def _transposed(value: Any, axes: Mapping[Any, int | None], has_time: bool) -> Any:
    times = [name for name in axes if has_time and axes[name] is None and is_time(str(name))]
    unknown = [name for name in axes if axes[name] is None and name not in times]
    # Axes with other names fill the places that are left, in their order.
    times = times or unknown[:has_time]
    ranks: dict[int | None, int] = {1: 1, 0: 3}
    space = [name for name in axes if name not in times]
    rank_of_others = 0 if 0 in axes.values() else 2
    return value.transpose(*times, *sorted(space, key=lambda n: ranks.get(axes[n], rank_of_others)))
