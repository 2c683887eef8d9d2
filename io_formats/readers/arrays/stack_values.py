"""Arrays of any axis order, read as (snapshots, points, components)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from engine.base.arrays import Floats, Indices
from io_formats.readers.arrays.variables import Variable
from io_formats.readers.core.context import Access
from io_formats.readers.core.validity import Rule, blank_invalid

# The typical number of points in one block of a pass over the data.
_TYPICAL_BLOCK = 2048


@dataclass(frozen=True, eq=False)
class Stack:
    """A variable, with a letter for each of its axes that is longer than 1."""

    variable: Variable
    order: tuple[str, ...]

    def axis(self, letter: str) -> int | None:
        return self.variable.axes[self.order.index(letter)] if letter in self.order else None

    def length(self, letter: str) -> int:
        axis = self.axis(letter)
        return 1 if axis is None else self.variable.shape[axis]

    @property
    def space(self) -> tuple[str, ...]:
        return tuple(letter for letter in self.order if letter in "xyp")

    @property
    def spatial_shape(self) -> tuple[int, ...]:
        """The shape of one component of one snapshot."""
        return tuple(map(self.length, self.space))

    def block(self, times: slice, box: Sequence[slice]) -> Floats:
        """(snapshots, points of the box in C order, components)."""
        key = [slice(None)] * len(self.variable.shape)
        for letter, part in zip(("t", *self.space), (times, *box), strict=True):
            if (axis := self.axis(letter)) is not None:
                key[axis] = part
        block = self.variable.read(tuple(key))
        wanted = [axis for k in ("t", *self.space, "c") if (axis := self.axis(k)) is not None]
        count = 1 if (time := self.axis("t")) is None else block.shape[time]
        moved = np.moveaxis(block, wanted, list(range(len(wanted))))
        return moved.reshape(count, -1, self.length("c"))


class StackValues:
    def __init__(
        self, stacks: Sequence[Stack], sources: Indices, flags: Sequence[tuple[Stack, Rule]] = ()
    ) -> None:
        """`sources` gives each point's flat index in a stored snapshot, or -1 if it has none."""
        self._stacks, self._sources, self._flags = stacks, sources, flags
        self.shape = (stacks[0].length("t"), len(sources), sum(s.length("c") for s in stacks))
        self.dtype = np.result_type(*(stack.variable.dtype for stack in stacks))

    def __getitem__(self, key: tuple[slice, slice], /) -> Floats:
        times, sources = range(self.shape[0])[key[0]], self._sources[key[1]]
        if not times or sources.max(initial=-1) < 0:
            return np.full((len(times), len(sources), self.shape[2]), np.nan, dtype=self.dtype)
        box, within = self._box(sources)

        def read(stack: Stack) -> Floats:
            block = stack.block(slice(times.start, times.stop), box)
            return block[:, within] if isinstance(within, slice) else block.take(within, axis=1)

        if len(self._stacks) == 1:
            values = np.ascontiguousarray(read(self._stacks[0]))
        else:
            values = np.empty((len(times), len(sources), self.shape[2]), dtype=self.dtype)
            for index, stack in enumerate(self._stacks):
                values[..., index] = read(stack)[..., 0]
        if sources.min() < 0:
            values[:, sources < 0] = np.nan
        marks = [np.logical_and.reduce(rule(read(flag)), axis=2) for flag, rule in self._flags]
        blank_invalid(values, reduce(np.logical_and, marks) if marks else None)
        return values

    def _box(self, sources: Indices) -> tuple[list[slice], Indices | slice]:
        """The smallest block of a snapshot that holds these points, and their indices in it."""
        places = np.unravel_index(
            np.where(sources < 0, sources.max(), sources), self._stacks[0].spatial_shape
        )
        box = [slice(int(place.min()), int(place.max()) + 1) for place in places]
        offsets = [place - part.start for place, part in zip(places, box, strict=True)]
        within = np.ravel_multi_index(offsets, [part.stop - part.start for part in box])
        in_order = (np.diff(within) == 1).all()
        return box, slice(within[0], within[-1] + 1) if in_order else within

    def access(self) -> Access:
        stack = self._stacks[0]
        variable, time = stack.variable, stack.axis("t")
        if time is None:
            return Access()
        if variable.chunk_shape:
            return self._chunked_access(variable.chunk_shape, time)
        stored = [letter for letter in stack.order if letter != "c"][
            :: -1 if variable.column_major else 1
        ]
        if stored[0] != "t":
            return Access("points")
        middle = self._sources[len(self._sources) // 2 :][:_TYPICAL_BLOCK]
        places = np.unravel_index(middle.clip(min=0), stack.spatial_shape)[
            -1 if variable.column_major else 0
        ]
        line = math.prod(stack.spatial_shape) // stack.length(stored[1])
        compact = (np.ptp(places) - 1) * line <= 2 * _TYPICAL_BLOCK
        others = [*self._stacks, *(flag for flag, _ in self._flags)]
        plain = all(other.variable.on_disk and not other.variable.chunk_shape for other in others)
        return Access(direct=bool(compact and plain))

    def _chunked_access(self, chunk: tuple[int, ...], time: int) -> Access:
        """Step along the direction in which one compressed chunk covers the smaller fraction."""
        stack = self._stacks[0]
        rows = stack.axis("y" if "y" in stack.order else "p") or 0
        fraction = chunk[rows] / stack.variable.shape[rows]
        if chunk[time] / self.shape[0] <= fraction:
            return Access(chunk_length=chunk[time])
        return Access("points", chunk_length=math.ceil(fraction * self.shape[1]))
