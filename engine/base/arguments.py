"""Checks of the arguments that users pass to the public Python functions."""

import reprlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Flags
from engine.base.errors import DataError, SettingsError
from engine.base.progress import Progress, silent


def real_array(value: Any, name: str) -> tuple[NDArray[Any], Flags | None]:
    """The numbers of an array or of nested lists, and their mask if any of them is masked.

    The result may share memory with `value`, so it must not be changed.
    """
    try:
        array = _masked(value)
    except (TypeError, ValueError) as error:
        raise DataError(
            f"'{name}' must be an array of real numbers, with rows of equal length."
        ) from error
    if array.dtype.kind not in "fiu":
        found = f"of {array.dtype}" if array.ndim else reprlib.repr(value)
        raise DataError(f"'{name}' must be an array of real numbers, not {found}.")
    return np.asarray(array.data), np.ma.getmaskarray(array) if np.ma.is_masked(array) else None


def _masked(value: Any) -> "np.ma.MaskedArray[Any, Any]":
    """NumPy itself drops the masks of arrays that are nested in lists."""
    nested = list | tuple | np.ma.MaskedArray
    if isinstance(value, list | tuple) and any(isinstance(item, nested) for item in value):
        return np.ma.stack([_masked(item) for item in value])
    return np.ma.asarray(value, order="K")  # The default order would copy a transpose.


def checked_progress(progress: Progress | None) -> Progress:
    """The user's progress callback, or one that does nothing."""
    if progress is not None and not callable(progress):
        raise SettingsError(
            f"'progress' must be a function of one argument, not {reprlib.repr(progress)}."
        )
    return silent if progress is None else progress
