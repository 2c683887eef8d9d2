"""The public `select_sensors`: sensors from a user's own modes, with no snapshots."""

import reprlib
import secrets

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arguments import checked_progress, real_array
from engine.base.arrays import Floats
from engine.base.errors import DataError, SettingsError
from engine.base.parallel import one_blas_thread
from engine.base.progress import Progress
from engine.selection import run
from engine.selection.placement import Placement
from engine.selection.problem import Problem, Selection
from engine.settings.hyperparameters import Hyperparameters

# Products of six values of up to this size, or down to its inverse, stay within float64.
_SAFE_SCALE = 1e30


@one_blas_thread()
def select_sensors(
    modes: ArrayLike,
    count: int,
    method: str = "qd",
    *,
    seed: int | None = 0,
    progress: Progress | None = None,
) -> Selection:
    """Choose sensors from modes that you have computed yourself.

    Args:
        modes: Shape (points, modes), or (points, components, modes) for vector sensors. In a
            masked array, a point with any masked value is never a sensor, and its values are
            ignored.
        count: The number of sensors.
        method: Any method that needs only the modes: all but "bdg", "regression" and "auto".
        seed: The seed of the random methods. As in NumPy, None is a new one each time.
        progress: Called often with a `Step`. An exception that it raises stops the work.

    Returns:
        A `Selection`, whose `indices` are zero-based points in rank order.

    Raises:
        FewpointError: An argument is wrong, or there are fewer points than sensors.
    """
    seed = secrets.randbits(64) if seed is None else seed
    count, seed = _whole_number(count, "sensor count", 1), _whole_number(seed, "seed", 0)
    if not isinstance(method, str):
        raise SettingsError(f"The method must be a name such as 'qd', not {reprlib.repr(method)}.")
    blocks, placement = _blocks_and_placement(modes)
    placement.require_room(count)
    hyperparameters = Hyperparameters(method, modes=blocks.shape[2], seed=seed)
    return run(Problem(blocks, count, placement, hyperparameters, None, checked_progress(progress)))


def _whole_number(value: object, name: str, minimum: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < minimum:
        raise SettingsError(
            f"The {name} must be a whole number from {minimum} up, not {reprlib.repr(value)}."
        )
    return int(value)


def _blocks_and_placement(modes: ArrayLike) -> tuple[Floats, Placement]:
    """The modes as (points, components, modes) in float64, and the points that are not masked."""
    values, mask = real_array(modes, "modes")
    if values.ndim not in (2, 3) or not values.size:
        raise DataError(
            "The modes must have the shape (points, modes) or (points, components, modes), "
            f"not {values.shape}."
        )
    values = values.reshape(len(values), -1, values.shape[-1])
    if mask is None:
        return _safely_scaled(values), Placement.anywhere(len(values))
    unmasked = np.asarray(~mask.reshape(len(values), -1).any(axis=1))
    if not unmasked.any():
        raise DataError("The modes have a masked value at every point.")
    values = np.where(unmasked[:, None, None], values, 0)
    return _safely_scaled(values), Placement(unmasked, limit="the number of unmasked points")


def _safely_scaled(modes: Floats) -> Floats:
    with np.errstate(over="ignore"):
        modes = modes.astype(np.float64, copy=False)
        flat = modes.ravel(order="K")
        if _SAFE_SCALE**-2 < flat @ flat < _SAFE_SCALE**2:
            return modes
    largest = np.abs(flat).max()
    if not np.isfinite(largest):
        raise DataError("The modes hold NaN or infinite values. Mask or remove those points.")
    if not largest:
        raise DataError("The modes are zero everywhere.")
    return modes / largest
