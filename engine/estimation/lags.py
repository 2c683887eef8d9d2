"""Readings of earlier frames. Time starts again in each run, and what came before it is zero."""

from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Floats, Indices

_FADING_POWER = -0.75


def ages(run_lengths: Sequence[int]) -> Indices:
    """Each snapshot's frame number in its own run."""
    return np.concatenate([np.arange(length) for length in run_lengths])


def lagged(values: Floats, age: Indices, lags: Sequence[int], weights: Floats) -> Floats:
    """(m, L, q) from (m, q): the values `lags[j]` frames earlier, times `weights[j]`."""
    stack = np.zeros((len(values), len(lags), values.shape[1]), values.dtype)
    for j, (lag, weight) in enumerate(zip(lags, weights, strict=True)):
        rows = np.flatnonzero(age >= lag)
        stack[rows, j] = weight * values[rows - lag]
    return stack


def fading(count: int) -> Floats:
    """Weights for successive lags. A ridge term shrinks a gain more if its weight is low."""
    return np.arange(1.0, count + 1) ** _FADING_POWER
