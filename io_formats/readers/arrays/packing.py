"""Decoding stored numbers by the CF conventions: fill values, valid ranges and packing."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Floats
from io_formats.readers.arrays.variables import Variable

# netCDF's default fill values, for a variable that does not state its own. Bytes have none.
_NETCDF_FILLS: dict[str, float] = {"i2": -32767, "i4": -2147483647, "i8": -(2**63) + 2}
_NETCDF_FILLS |= {"u2": 2**16 - 1, "u4": 2**32 - 1, "u8": 2**64 - 2}
_NETCDF_FILLS |= dict.fromkeys(("f4", "f8"), 9.969209968386869e36)
_STORED_ATTRIBUTES = ("_FillValue", "missing_value", "valid_range", "valid_min", "valid_max")


def unpacked(variable: Variable, netcdf: bool = False) -> Variable:
    """The variable as float32 or float64, with NaN where it has no value."""
    variable = _with_stated_sign(variable)
    scale, offset = _packing(variable)
    dtype = _real_type(variable)
    fills = variable.numbers("_FillValue") + variable.numbers("missing_value")
    if netcdf and not variable.numbers("_FillValue") and variable.dtype.str[1:] in _NETCDF_FILLS:
        fills.append(_NETCDF_FILLS[variable.dtype.str[1:]])
    limits, limits_are_real = _valid_range(variable)

    def read(key: tuple[slice, ...]) -> Floats:
        stored = variable.read(key)
        with np.errstate(all="ignore"):
            marks = [stored == _as_stored(fill, stored) for fill in fills]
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
        return _with_stated_sign(variable).whole() * scale + offset


def _with_stated_sign(variable: Variable) -> Variable:
    """Integers, with their fill values and limits, as signed or unsigned as `_Unsigned` says."""
    kind = {"true": "u", "false": "i"}.get(variable.attribute_text("_Unsigned").lower())
    if kind is None or variable.dtype.kind not in "iu":
        return variable
    dtype = np.dtype(f"{kind}{variable.dtype.itemsize}")
    cast = {
        name: value.astype(dtype)
        for name in _STORED_ATTRIBUTES
        if (value := np.asarray(variable.attributes.get(name))).dtype.kind in "iu"
        and (value.itemsize == dtype.itemsize or (kind == "u" and (value < 0).any()))
    }
    return replace(
        variable,
        dtype=dtype,
        read=lambda key: variable.read(key).astype(dtype),
        attributes={**variable.attributes, **cast},
    )


def _packing(variable: Variable) -> tuple[float, float]:
    return variable.number("scale_factor", 1.0), variable.number("add_offset", 0.0)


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
    if not names:
        return None, False
    both = variable.numbers("valid_range")
    low = (both or variable.numbers("valid_min") or [-np.inf])[0]
    high = (both[1:] or variable.numbers("valid_max") or [np.inf])[0]
    stated_as_real = np.asarray(variable.attributes[names[0]]).dtype.kind == "f"
    return (low, high), stated_as_real and variable.dtype.kind != "f"
