"""Large arrays inside JSON: base64 of the little-endian bytes, last index fastest."""

import base64
import math
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from io_formats.common.plain_values import DocumentError, entry

_TYPES = ("<f4", "<f8", "<i4")


def pack(array: NDArray[Any]) -> dict[str, Any]:
    """An array as a JSON object with its type, shape, checksum and bytes."""
    kind = array.dtype.newbyteorder("<").str
    kind = kind if kind in _TYPES else "<f8"
    content = np.ascontiguousarray(array, kind).reshape(-1).view(np.uint8).data
    return {
        "dtype": kind,
        "shape": list(array.shape),
        "crc32": zlib.crc32(content),
        "base64": base64.b64encode(content).decode("ascii"),
    }


def unpack(packed: Any, place: str) -> NDArray[Any]:
    """The array that `pack` stored. `place` is the entry that an error names."""
    kind = entry(packed, "dtype", str, place)
    shape = entry(packed, "shape", tuple[int, ...], place)
    text = entry(packed, "base64", str, place)
    if kind not in _TYPES:
        raise DocumentError(f"'{place}.dtype' must be one of {', '.join(_TYPES)}.")
    try:
        content = base64.b64decode(text, validate=True)
    except ValueError as error:
        raise DocumentError(f"'{place}' is not valid base64.") from error
    if zlib.crc32(content) != entry(packed, "crc32", int, place):
        raise DocumentError(f"'{place}' does not match its checksum.")
    valid_shape = 1 <= len(shape) <= 3 and min(shape) >= 1
    if not valid_shape or math.prod(shape) * np.dtype(kind).itemsize != len(content):
        raise DocumentError(f"'{place}' does not hold as many values as its shape says.")
    return np.frombuffer(content, kind).reshape(shape)
