"""Decoding stored numbers by the CF conventions: fill values, valid ranges and packing."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Floats
from io_formats.readers.arrays.variables import Variable

# netCDF's default fill values, for a variable that does not state its own.
_NETCDF_FILLS = {"i2": -32767, "i4": -2147483647, "f4": 9.969209968386869e36}
_NETCDF_FILLS["f8"] = _NETCDF_FILLS["f4"]


def unpacked(variable: Variable, netcdf: bool = False) -> Variable:
    """The variable as float32 or float64, with NaN where it has no value."""
    scale, offset = _packing(variable)
    dtype = _real_type(variable)
    fills = variable.numbers("_FillValue") + variable.numbers("missing_value")
    if netcdf and not variable.numbers("_FillValue") and variable.dtype.str[1:] in _NETCDF_FILLS:
        fills.append(_NETCDF_FILLS[variable.dtype.str[1:]])
    limits, limits_are_real = _valid_range(variable)
    unsigned = variable.dtype.kind == "i" and variable.attribute_text("_Unsigned") == "true"

    def read(key: tuple[slice, ...]) -> Floats:
        stored = variable.read(key)
        with np.errstate(all="ignore"):
            marks = [stored == _as_stored(fill, stored) for fill in fills]
            if unsigned:
                stored = stored.view(stored.dtype.str.replace("i", "u"))
            values = stored.astype(dtype, copy=False)
            if (scale, offset) != (1, 0):
                values = values * dtype.type(scale) + dtype.type(offset)
            if limits:
                compared = values if limits_are_real else stored
                marks += [compared < limits[0], compared > limits[1]]
        if marks and (missing := np.logical_or.reduce(marks)).any():
            return np.where(missing, np.nan, values)
        return values

    return replace(variable, dtype=dtype, read=read)


def positions(variable: Variable) -> Floats:
    """A coordinate, unpacked. Its valid range is not applied: longitudes often run past theirs."""
    scale, offset = _packing(variable)
    with np.errstate(all="ignore"):
        return variable.whole() * scale + offset


def _packing(variable: Variable) -> tuple[float, float]:
    scale, offset = variable.numbers("scale_factor"), variable.numbers("add_offset")
    return next(iter(scale), 1.0), next(iter(offset), 0.0)


def _as_stored(fill: float, stored: NDArray[Any]) -> Any:
    """A float32 variable's fill value is often float64, and matches only after rounding."""
    return stored.dtype.type(fill) if stored.dtype.kind == "f" else fill


def _real_type(variable: Variable) -> np.dtype[Any]:
    narrow = variable.dtype.itemsize <= (4 if variable.dtype.kind == "f" else 2)
    if variable.dtype.kind != "f" and variable.numbers("scale_factor"):
        narrow &= np.asarray(variable.attributes["scale_factor"]).dtype.itemsize <= 4
    return np.dtype(np.float32 if narrow else np.float64)


def _valid_range(variable: Variable) -> tuple[tuple[float, float] | None, bool]:
    """The limits, and whether they apply after unpacking, as in older NOAA files."""
    names = [name for name in ("valid_range", "valid_min", "valid_max") if variable.numbers(name)]
    if not names or variable.attribute_text("_Unsigned") == "true":
        return None, False
    both = variable.numbers("valid_range")
    low = (both or variable.numbers("valid_min") or [-np.inf])[0]
    high = (both[1:] or variable.numbers("valid_max") or [np.inf])[0]
    stated_as_real = np.asarray(variable.attributes[names[0]]).dtype.kind == "f"
    return (low, high), stated_as_real and variable.dtype.kind != "f"
