"""Some snapshots and components of a data set, read a block of points at a time."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.base.errors import SettingsError
from engine.base.memory import default_budget
from engine.base.notices import Remedy
from engine.base.parallel import slices, worker_count
from engine.data.commands import commands_at
from engine.data.snapshots import VELOCITY_COMPONENTS, Snapshots, Values

SnapshotRange: TypeAlias = tuple[int | None, int | None, int | None]
"""The start, stop and step of a slice."""
EVERY: SnapshotRange = (None, None, None)

# A block in memory should stay in a core's cache; one on disk should be worth a read.
_BLOCK_IN_MEMORY = 4 * 2**20
_BLOCK_ON_DISK = 96 * 2**20
# A worker holds a block as read, centred, and perhaps filled or widened to float64.
_COPIES_PER_WORKER = 6


@dataclass(frozen=True, eq=False)
class SnapshotSubset:
    """m snapshots of s components at every point of the plane, with NaN in the gaps."""

    values: Values
    runs: tuple[range, ...]
    """The rows of `values`, as stretches through which time runs unbroken."""
    components: tuple[int, ...]
    memory: int = field(default_factory=default_budget)
    seams: tuple[int, ...] = ()
    """The rows of `values` at which the data set's second and later runs start."""
    in_time_order: bool = True
    """False once the snapshots have been dealt out to the folds of a sweep."""
    all_commands: Floats | None = None
    """For each row of `values`, if there are commands."""

    @classmethod
    def of(
        cls,
        snapshots: Snapshots,
        components: tuple[str, ...] | None = None,
        selection: SnapshotRange = EVERY,
        memory: int | None = None,
        excluded: Collection[int] = (),
    ) -> "SnapshotSubset":
        """`excluded` are the numbers of runs, from 1. `selection` counts their snapshots too."""
        names = choose_components(snapshots.components, components)
        chosen = range(len(snapshots))[slice(*selection)]
        seams = np.cumsum((0, *snapshots.run_lengths)).tolist()
        edges = np.searchsorted(chosen, sorted({*seams, *snapshots.breaks}))
        runs = tuple(chosen[a:b] for a, b in pairwise(edges) if b > a)
        if not runs:
            raise SettingsError(f"The snapshot range holds none of the {len(snapshots)} snapshots.")
        columns = tuple(snapshots.components.index(name) for name in names)
        whole = cls(snapshots.values, runs, columns, memory or default_budget(), tuple(seams[1:-1]))
        if snapshots.commands:
            whole = replace(whole, all_commands=snapshots.commands.values)
        return whole._without_runs(excluded) if excluded else whole

    def _without_runs(self, excluded: Collection[int]) -> "SnapshotSubset":
        count = len(self.seams) + 1
        include_all = Remedy.setting("Include all runs", exclude_runs=())
        if absent := [number for number in excluded if not 1 <= number <= count]:
            raise SettingsError(
                f"There is no run {absent[0]} among {count} to exclude.", include_all
            )
        rest = self.only(~np.isin(self.run_numbers, list(excluded)))
        if not rest.runs:
            raise SettingsError("All of the chosen snapshots are in excluded runs.", include_all)
        return rest

    def __len__(self) -> int:
        return sum(self.run_lengths)

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self), self.values.shape[1], len(self.components)

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(np.float32 if self.values.dtype == np.float32 else np.float64)

    @property
    def run_lengths(self) -> tuple[int, ...]:
        return tuple(map(len, self.runs))

    @property
    def rows(self) -> Indices:
        """The number of each snapshot in the whole data set."""
        return np.concatenate([np.arange(run.start, run.stop, run.step) for run in self.runs])

    @property
    def run_numbers(self) -> Indices:
        """For each snapshot, the number of its run in the data set, from 1."""
        return np.searchsorted(self.seams, self.rows, side="right") + 1

    @property
    def commands(self) -> Floats | None:
        """(m, c): what acts between each snapshot and the next."""
        return None if self.all_commands is None else commands_at(self.all_commands, self.runs)

    @property
    def in_memory(self) -> bool:
        stored = self.values.stored if isinstance(self.values, WithGaps) else self.values
        return isinstance(stored, np.ndarray)

    def as_measured(self) -> "SnapshotSubset":
        """The same snapshots with any removed outliers back in place, as a rig would read them."""
        values = self.values
        return replace(self, values=values.stored) if isinstance(values, WithGaps) else self

    def like(self, other: "SnapshotSubset") -> "SnapshotSubset":
        """These values at the snapshots of another subset, which was recorded with them."""
        return replace(self, runs=other.runs, seams=other.seams, in_time_order=other.in_time_order)

    def only(self, wanted: Flags) -> "SnapshotSubset":
        """The snapshots at which `wanted` (m,) is set."""
        edges = np.flatnonzero(np.diff(wanted, prepend=False, append=False)).reshape(-1, 2)
        return replace(self, runs=tuple(run for ends in edges.tolist() for run in self._cut(*ends)))

    def by_run(self) -> Iterator[tuple[int, Flags, "SnapshotSubset"]]:
        """For each run of the data set: its number, its places here, and its snapshots."""
        numbers = self.run_numbers
        for number in np.unique(numbers).tolist():
            yield number, numbers == number, self.only(numbers == number)

    def every(self, step: int, start: int) -> "SnapshotSubset":
        """The snapshots at the places `start`, `start + step` and so on."""
        cuts = (run[(start - at.start) % step :: step] for at, run in self._runs())
        return replace(self, runs=tuple(run for run in cuts if run))

    def between(self, start: int, stop: int) -> "SnapshotSubset":
        return replace(self, runs=self._cut(start, stop))

    def outside(self, start: int, stop: int) -> "SnapshotSubset":
        return replace(self, runs=self._cut(0, start) + self._cut(stop, len(self)))

    def _cut(self, start: int, stop: int) -> tuple[range, ...]:
        cuts = (run[max(start - at.start, 0) : max(stop - at.start, 0)] for at, run in self._runs())
        return tuple(run for run in cuts if run)

    def _runs(self) -> Iterator[tuple[slice, range]]:
        start = 0
        for run in self.runs:
            yield slice(start, start + len(run)), run
            start += len(run)

    @property
    def block_bytes(self) -> int:
        if self.in_memory:
            return _BLOCK_IN_MEMORY
        return min(_BLOCK_ON_DISK, int(0.6 * self.memory) // (_COPIES_PER_WORKER * worker_count()))

    @property
    def working_bytes(self) -> int:
        """What a pass over the data holds at once, the data included if that is in memory."""
        data = int(np.prod(self.values.shape)) * self.values.dtype.itemsize
        blocks = min(self.block_bytes * worker_count(), data) * _COPIES_PER_WORKER
        return blocks + (data if self.in_memory else 0)

    def blocks(self, min_columns: int = 64) -> list[slice]:
        """Slices that cover the points. Their length is a power of two from 8 up, to suit
        chunks on disk and packed bits."""
        _, points, components = self.values.shape
        rows_read = sum(run[-1] + 1 - run.start for run in self.runs)
        fitting = self.block_bytes // (rows_read * components * self.dtype.itemsize)
        if self.in_memory:
            fitting = max(fitting, min_columns // len(self.components))
        return slices(points, 1 << (max(fitting, 8).bit_length() - 1))

    def pieces(self, block: slice) -> Iterator[tuple[slice, Floats]]:
        """Each run's place among the m snapshots, and its values there. Never write to them."""
        first, last = self.components[0], self.components[-1]
        adjacent = self.components == tuple(range(first, last + 1))
        columns = slice(first, last + 1) if adjacent else list(self.components)
        for rows, run in self._runs():
            values = self.values[run.start : run[-1] + 1, block]
            yield rows, values[:: run.step, :, columns].astype(self.dtype, copy=False)

    def read(self, block: slice) -> Floats:
        """(m, points, s). Never write to it."""
        pieces = [values for _, values in self.pieces(block)]
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)

    def readings(self, points: Indices) -> Floats:
        """(m, p s) in float64, point by point. A vector that lacks a component is all NaN."""
        if isinstance(self.values, np.ndarray):
            picked = self.values[self.rows[:, None], points][:, :, list(self.components)]
        else:
            picked = np.concatenate([self.read(slice(i, i + 1)) for i in points.tolist()], axis=1)
        readings = picked.astype(np.float64)
        readings[gaps_in(readings)] = np.nan
        return readings.reshape(len(self), -1)


class WithGaps:
    """Values with NaN wherever a bit is set, made a block at a time rather than copied."""

    def __init__(self, values: Values, marks: np.ndarray) -> None:
        self.stored, self._marks = values, marks
        self.shape: tuple[int, ...] = values.shape
        self.dtype: np.dtype[Any] = values.dtype

    def __getitem__(self, key: tuple[slice, slice], /) -> Floats:
        start, stop, _ = key[1].indices(self.shape[1])
        bits = np.unpackbits(self._marks[key[0], start // 8 : -(-stop // 8)], axis=1)
        values = np.array(self.stored[key])
        values[bits[:, start % 8 : start % 8 + stop - start].view(bool)] = np.nan
        return values


def gaps_in(values: Floats) -> Flags:
    """Which vectors of (..., s) lack any component."""
    finite = np.isfinite(values)
    if finite.shape[-1] == 2 and finite.flags.c_contiguous:
        # Both flags in one comparison, which is several times quicker than striding over them.
        return np.asarray(finite.view(np.uint16)[..., 0] != 0x0101)
    valid = finite[..., 0]
    for component in range(1, values.shape[-1]):
        valid = valid & finite[..., component]
    return ~valid


def entries_of(gaps: Flags, components: int) -> Indices:
    """The flat indices, in an array of (..., s), of every component of the vectors at the gaps."""
    # Indices are several times quicker than a mask, whose branches cannot be predicted.
    vectors = np.flatnonzero(gaps)
    return np.concatenate([components * vectors + offset for offset in range(components)])


def zero_gaps(values: Floats, gaps: Flags) -> None:
    """Set the vectors of `values` (..., s) at the gaps to zero."""
    values.put(entries_of(gaps, values.shape[-1]), 0.0)


def choose_components(present: tuple[str, ...], wanted: tuple[str, ...] | None) -> tuple[str, ...]:
    """The components asked for, or by default all velocity components or the one scalar."""
    listed = ", ".join(present)
    if wanted is None:
        velocities = tuple(name for name in present if name in VELOCITY_COMPONENTS)
        if not velocities and len(present) > 1:
            raise SettingsError(f"The data holds several quantities. Choose components: {listed}.")
        return velocities or present
    by_lower_case = {name.lower(): name for name in present}
    names = tuple(name if name in present else by_lower_case.get(name.lower()) for name in wanted)
    for name, asked in zip(names, wanted, strict=True):
        if name is None:
            raise SettingsError(f"The data has no component '{asked}'. It has {listed}.")
    if not names or len(set(names)) < len(names):
        raise SettingsError(f"Choose one or more components, each once, from {listed}.")
    return tuple(name for name in names if name is not None)
