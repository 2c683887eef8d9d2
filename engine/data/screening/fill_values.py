"""Values that are no measurements: fill values, and single values far beyond all the rest.

One such value can govern the mean or a mode, and the error then looks far smaller than it is.
Each component is judged by its different values, not by how often they occur, so a fill value is
found even where it is most of the data. Zero is never a fill value.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.progress import Progress
from engine.data.screening.value_summary import EXTREMES, ValueSummary, snapshot_blocks
from engine.data.snapshots import VELOCITY_COMPONENTS, Values

FAR = 10.0
"""A far value lies this many times as far from the middle of the range as any other value."""
# A customary code needs less: this factor, or to be much more frequent than the values beside it.
_FAR_FOR_A_CODE = 2.0
_MIN_REPEATS, _MORE_FREQUENT, _BESIDE = 10, 3, 1.5
# A value must also be this unlikely in a tail as heavy as that of the other values.
_CHANCE = 1e-3
_MIN_DIFFERENT_VALUES = 8
# More far snapshots than this are a feature of the flow.
_MAX_FAR_SNAPSHOTS = 3


@dataclass
class FillValue:
    """One value of one component, and where it occurs."""

    component: int
    value: float
    count: int = 0
    first: tuple[int, int] = (0, 0)
    """The snapshot and the point."""
    similar: int = 0
    """For a customary code, how often the values just beside it occur."""


@dataclass(frozen=True)
class _Range:
    middle: float
    reach: float
    """How far from the middle the values lie, apart from customary codes and far values."""

    def distance(self, values: Floats | float) -> Floats:
        return np.abs(np.subtract(values, self.middle, dtype=np.float64))


def find_fill_values(
    values: Values, components: Sequence[str], summary: ValueSummary, progress: Progress
) -> list[FillValue]:
    """The values to take as gaps. The data is read again only where the summary has suspects."""
    found = []
    with np.errstate(over="ignore"):
        for k, (usual, far) in enumerate(_ranges(components, summary)):
            codes = [FillValue(k, value) for value in summary.codes[k].tolist()]
            others = [FillValue(k, value) for value in far.tolist()]
            if codes or others:
                _count(values, codes, others, summary, progress)
                found += [code for code in codes if _stands_out(code, usual)]
                found += _without_bursts(values, others, usual, summary.codes[k])
    return found


def far_snapshots(components: Sequence[str], summary: ValueSummary) -> Indices:
    """The few snapshots whose values lie far beyond those of all the other snapshots."""
    peaks = np.zeros_like(summary.low)
    with np.errstate(over="ignore"):
        for k, (low, high) in enumerate(zip(summary.low.T, summary.high.T, strict=True)):
            if np.isfinite(low).any():
                middle = np.nanmedian(low / 2 + high / 2)
                peaks[:, k] = np.nan_to_num(np.maximum(high - middle, middle - low))
    found: list[int] = []
    for group in _vectors(components):
        sizes = peaks[:, group].max(axis=1)
        most = min(_MAX_FAR_SNAPSHOTS, int(np.count_nonzero(sizes)) // 4)
        order = np.argsort(-sizes)[: most + 1]
        if (cuts := np.flatnonzero(sizes[order[:-1]] / FAR > sizes[order[1:]])).size:
            found += order[: cuts[-1] + 1].tolist()
    return np.unique(np.array(found, dtype=np.intp))


class WithoutFillValues:
    """Values with a gap for each fill value. A velocity that loses a component loses them all."""

    def __init__(
        self, values: Values, components: Sequence[str], fills: Sequence[FillValue]
    ) -> None:
        self._values, self._vectors = values, _vectors(components)
        self.shape, self.dtype = values.shape, values.dtype
        self._fills = [
            np.array([fill.value for fill in fills if fill.component == k], values.dtype)
            for k in range(len(components))
        ]

    def __getitem__(self, key: tuple[slice, slice], /) -> Floats:
        block = np.array(self._values[key])
        for group in self._vectors:
            gaps = np.logical_or.reduce([np.isin(block[..., k], self._fills[k]) for k in group])
            for k in group:
                block[..., k][gaps] = np.nan
        return block


def _vectors(components: Sequence[str]) -> list[list[int]]:
    """The velocity components together, and each other quantity alone."""
    velocity = [k for k, name in enumerate(components) if name in VELOCITY_COMPONENTS]
    scalars = [[k] for k in range(len(components)) if k not in velocity]
    return [velocity, *scalars] if velocity else scalars


def _ranges(components: Sequence[str], summary: ValueSummary) -> list[tuple[_Range, Floats]]:
    """For each component, its usual range and the values far beyond it."""
    plain = list(map(np.setdiff1d, summary.extremes, summary.codes))
    cores = [_core(values) for values in plain]
    # A weak component is judged by the size of the whole velocity.
    least = {k: max(cores[j].reach for j in group) for group in _vectors(components) for k in group}
    ranges = []
    for k, (values, core) in enumerate(zip(plain, cores, strict=True)):
        distances = core.distance(values)
        limit = _limit(np.sort(distances[values != 0])[::-1], least[k])
        # A value that fills a whole snapshot is as suspect as a customary code.
        fills_one = np.isin(values, summary.low[summary.low[:, k] == summary.high[:, k], k])
        others = distances[~fills_one & (distances <= limit)]
        close = _FAR_FOR_A_CODE * max(others.max(), least[k]) if others.size else np.inf
        is_far = (distances > np.where(fills_one, min(close, limit), limit)) & (values != 0)
        ranges.append((_Range(core.middle, distances[~is_far].max(initial=0.0)), values[is_far]))
    return ranges


def _core(ascending: Floats) -> _Range:
    """The range that is left without the outer quarter of the extremes at each end."""
    if not len(ascending):
        return _Range(0.0, 0.0)
    depth = len(ascending) // 4
    low, high = ascending[depth] / 2, ascending[-1 - depth] / 2
    return _Range(float(high + low), float(high - low))


def _limit(descending: Floats, least: float) -> float:
    """The distance beyond which values are far, from the largest distances of different values."""
    if len(descending) < _MIN_DIFFERENT_VALUES:
        return np.inf
    most = min(len(descending), EXTREMES) // 4
    rest = np.maximum(descending[1 : most + 1], least)
    # Far values of many sizes leave no empty range between them and the rest.
    limit = max(FAR**2 * rest[-1], _end_of_tail(descending, most))
    if (cuts := np.flatnonzero(descending[:most] / FAR > rest)).size:
        below = descending[cuts[-1] + 1 :]
        limit = min(limit, max(FAR * rest[cuts[-1]], _end_of_tail(below, len(below) // 32 + 1)))
    return float(limit)


def _end_of_tail(descending: Floats, rank: int) -> float:
    """What a power-law tail through the distances at `rank` and twice `rank` hardly ever passes."""
    exponent = np.log2(descending[rank] / descending[2 * rank])
    return float(descending[rank] * (rank / _CHANCE) ** exponent)


def _count(
    values: Values,
    codes: list[FillValue],
    others: list[FillValue],
    summary: ValueSummary,
    progress: Progress,
) -> None:
    """Fill in how often and where these values of one component occur."""
    suspects = {item.value: item for item in (*codes, *others)}
    k, wanted = (codes or others)[0].component, np.array(list(suspects))
    for rows in snapshot_blocks(values, progress):
        low, high = summary.low[rows, k, None], summary.high[rows, k, None]
        if not ((low <= wanted + _BESIDE) & (wanted - _BESIDE <= high)).any():
            continue
        column = values[rows, :][..., k].astype(np.float64).ravel()
        places = np.flatnonzero(np.isin(column, wanted))
        found = np.unique(column[places], return_index=True, return_counts=True)
        for value, first, count in zip(*(part.tolist() for part in found), strict=True):
            if not (item := suspects[value]).count:
                row, point = divmod(int(places[first]), values.shape[1])
                item.first = (rows.start + row, point)
            item.count += count
        rest = np.delete(column, places)
        for code in codes:
            # Rounded data may have its next value further away.
            distances = np.abs(rest - code.value)
            beside = np.fmin.reduce(distances, initial=np.inf)
            code.similar += int(np.count_nonzero(distances <= max(beside, _BESIDE)))


def _stands_out(code: FillValue, usual: _Range) -> bool:
    is_frequent = code.count >= max(_MIN_REPEATS, _MORE_FREQUENT * code.similar)
    return is_frequent or bool(usual.distance(code.value) > _FAR_FOR_A_CODE * usual.reach)


def _without_bursts(
    values: Values, far: list[FillValue], usual: _Range, codes: Floats
) -> list[FillValue]:
    """The far values, unless most have other large values next to them, as a real burst has."""

    def is_in_burst(item: FillValue) -> bool:
        rows, points = (slice(max(place - 1, 0), place + 2) for place in item.first)
        around = np.setdiff1d(values[rows, points][..., item.component], [item.value, *codes])
        ratios = usual.distance(around) / usual.distance(item.value)
        return item.count < _MIN_REPEATS and bool(((ratios > 1 / FAR) & (ratios < FAR)).any())

    bursts = [float(usual.distance(item.value)) for item in far if is_in_burst(item)]
    limit = FAR * max(bursts) if 2 * len(bursts) > len(far) else 0.0
    return [item for item in far if usual.distance(item.value) > limit]
