"""Snapshots that are read, or put together, only when a part of them is asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.data.snapshots import Values
from io_formats.readers.core.validity import blank_invalid


@dataclass(frozen=True, eq=False)
class PerSnapshot:
    """Values of which a whole snapshot, (points, components), must be read at a time."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    read: Callable[[int], Floats]

    def __getitem__(self, key: tuple[slice, slice], /) -> Floats:
        times, points = range(self.shape[0])[key[0]], range(self.shape[1])[key[1]]
        block = np.empty((len(times), len(points), self.shape[2]), dtype=self.dtype)
        for row, time in zip(block, times, strict=True):
            row[...] = self.read(time)[key[1]]
        return block


class Joined:
    """The first `lengths` snapshots of each run, one after another."""

    def __init__(self, runs: Sequence[Values], lengths: Sequence[int]) -> None:
        self._runs = runs
        self._starts = [0, *accumulate(lengths)]
        self.shape = (self._starts[-1], *runs[0].shape[1:])
        self.dtype = np.result_type(*{run.dtype for run in runs})

    def __getitem__(self, key: tuple[slice, slice], /) -> Floats:
        first, last, _ = key[0].indices(self.shape[0])
        parts = [
            run[max(first, start) - start : min(last, stop) - start, key[1]]
            for run, (start, stop) in zip(self._runs, pairwise(self._starts), strict=True)
            if max(first, start) < min(last, stop)
        ] or [self._runs[0][0:0, key[1]]]
        return (parts[0] if len(parts) == 1 else np.concatenate(parts)).astype(
            self.dtype, copy=False
        )


class JoinedComponents:
    """Values whose components come from separate files."""

    def __init__(self, components: Sequence[Values]) -> None:
        self._components = components
        self.shape = (*components[0].shape[:2], len(components))
        self.dtype = np.result_type(*(component.dtype for component in components))

    def __getitem__(self, key: tuple[slice, slice], /) -> Floats:
        block = np.concatenate([component[key] for component in self._components], axis=2)
        blank_invalid(block)
        return block


class Masked:
    """Values with NaN at the points that are not kept."""

    def __init__(self, values: Values, keep: Flags) -> None:
        self._values, self._keep = values, keep
        self.shape, self.dtype = values.shape, values.dtype

    def __getitem__(self, key: tuple[slice, slice], /) -> Floats:
        return np.where(self._keep[key[1], None], self._values[key], np.nan)
