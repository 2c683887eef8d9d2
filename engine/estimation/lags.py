"""Readings of earlier frames. Time starts again in each run, and what came before it is zero."""

from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Floats, Indices

_FADING_POWER = -0.75


def ages(run_lengths: Sequence[int]) -> Indices:
    """Each snapshot's frame number in its own run."""
    return np.concatenate([np.arange(length) for length in run_lengths])


def lagged(
    values: Floats, age: Indices, lags: Sequence[int], weights: Floats | None = None
) -> Floats:
    """(m, L, q) from (m, q): the values `lags[j]` frames earlier, times `weights[j]`."""
    stack = np.zeros((len(values), len(lags), values.shape[1]), values.dtype)
    for j, lag in enumerate(lags):
        stack[lag:, j] = values[: max(len(values) - lag, 0)]
        stack[age < lag, j] = 0
    if weights is not None:
        stack *= weights[:, None]
    return stack


def delayed(values: Floats, run_lengths: Sequence[int], frames: int, before: float = 0.0) -> Floats:
    """(m, q): the values so many frames earlier, and `before` where the run had not begun."""
    if not frames:
        return values
    rows, moved = np.flatnonzero(ages(run_lengths) >= frames), np.full_like(values, before)
    moved[rows] = values[rows - frames]
    return moved


def advanced(values: Floats, run_lengths: Sequence[int], frames: int) -> Floats:
    """(m, q): the values so many frames later, and zero where the run has ended."""
    return delayed(values[::-1], run_lengths[::-1], frames)[::-1]


def fading(count: int) -> Floats:
    """Weights for successive lags. A ridge term shrinks a gain more if its weight is low."""
    return np.arange(1.0, count + 1) ** _FADING_POWER
