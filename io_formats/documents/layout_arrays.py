"""The named arrays of a layout file, checked for their type, shape and range."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Floats, Indices
from io_formats.common.plain_values import DocumentError

Arrays = Mapping[str, NDArray[Any]]


def shaped_array(arrays: Arrays, name: str, shape: tuple[int, ...]) -> Floats:
    require(name in arrays, f"'{name}' is missing.")
    array = arrays[name]
    require(array.dtype.kind in "fiu", f"'{name}' must hold numbers only.")
    # MATLAB adds and drops axes of length one.
    fits = array.size and array.squeeze().shape == tuple(size for size in shape if size != 1)
    require(fits, f"'{name}' has shape {array.shape}, but {shape} is needed.")
    precision = np.float32 if array.dtype == np.float32 else np.float64
    return np.ascontiguousarray(array.reshape(shape), dtype=precision)


def finite_array(arrays: Arrays, name: str, shape: tuple[int, ...]) -> Floats:
    array = shaped_array(arrays, name, shape)
    require(np.isfinite(array).all(), f"'{name}' must be finite.")
    return array


def vector(arrays: Arrays, name: str) -> Floats:
    return finite_array(arrays, name, (max(np.size(arrays.get(name, ())), 1),))


def index_array(arrays: Arrays, name: str, end: int) -> Indices:
    values = vector(arrays, name)
    require(
        ((values >= 0) & (values < end) & (values == np.floor(values))).all(),
        f"'{name}' must hold whole numbers from 0 to {end - 1}.",
    )
    return values.astype(np.intp)


def require(condition: object, message: str) -> None:
    if not condition:
        raise DocumentError(message)


def precision_matrix(arrays: Arrays, name: str, size: int) -> Floats:
    matrix = finite_array(arrays, name, (size, size))
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError as error:
        raise DocumentError(f"'{name}' must be positive definite.") from error
    return matrix
