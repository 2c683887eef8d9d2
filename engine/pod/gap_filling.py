"""Gaps filled from the leading modes, repeatedly.

Each round is one pass over the data that improves both the modes (a step of subspace iteration) and
the fill. A mode is shrunk by the fraction of its energy that lies below a threshold. That starts
high and falls, so that weak modes join only after the errors of the fill are smaller than they are.
It stops at the energy that noise alone would give a mode, so that data which is mostly noise is
filled with little more than its mean.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.parallel import for_blocks
from engine.base.progress import Progress, part
from engine.pod.fluctuations import DOUBLE, SINGLE, Fill, Fluctuations

_STAGE = "Filling gaps"
_MAX_MODES = 50
_USUAL_ROUNDS, _MAX_ROUNDS = 9, 30
# Rounds that only turn the random start towards the leading modes.
_WARM_UP = 1
# Stop when a round lowers the energy outside the modes by less than this fraction.
_SETTLED = 0.005
_THRESHOLD_FALL = 0.25
_LOWEST_THRESHOLD = 1e-8
# Rounds are in float32 while this fraction of the energy lies outside the modes. The error of the
# fill itself is then far above its round-off.
_SMALLEST_IN_SINGLE = 1e-3
# For a kept tile: a value in float64, and an index for every second one.
_BYTES_A_VALUE = 12


def fill_modes(snapshots: int, columns: int) -> int:
    """Few enough modes that the measured values, not the fill itself, decide them."""
    return max(min(_MAX_MODES, snapshots // 4, columns // 4), 1)


def fill_gaps(data: Fluctuations, progress: Progress) -> Fluctuations:
    """The same data with a fill, centred on the mean of the filled snapshots."""
    snapshots, _, components = data.shape
    columns = int(data.in_field.sum()) * components
    count = fill_modes(snapshots, columns)
    short, long = sorted((snapshots - 1, columns))
    # The strongest mode of pure noise, as a fraction of the energy outside the modes.
    noise_fraction = (1 + np.sqrt(short / long)) ** 2 / max(short - count, 1)
    images: Floats = np.random.default_rng(0).standard_normal((snapshots, count))
    unexplained = float(np.finfo(float).max)
    tiles, fill = _Tiles(data, SINGLE), None
    for round_ in range(_MAX_ROUNDS):
        # The constant comes first: its pattern is how far the fill moves the mean.
        basis = np.linalg.qr(np.column_stack([np.ones(snapshots), images]))[0]
        report = part(progress, _STAGE, round_, max(round_ + 2, _USUAL_ROUNDS))
        patterns, images, energy = tiles.sweep(fill, basis, report)
        held = basis.T @ images
        images = images[:, 1:]
        if round_ < _WARM_UP:
            continue
        before, unexplained = unexplained, max(energy - np.trace(held), 0.0)
        falling = energy * _THRESHOLD_FALL ** (round_ + 1)
        floor = max(noise_fraction * unexplained, _LOWEST_THRESHOLD * energy)
        fill = _shrunk(basis, patterns, held, max(falling, floor))
        if falling <= floor and before - unexplained <= _SETTLED * max(before, floor):
            break
        if tiles.dtype == SINGLE and unexplained < _SMALLEST_IN_SINGLE * energy:
            tiles = _Tiles(data, DOUBLE)
    assert fill is not None
    shift = tiles.mean(fill, part(progress, _STAGE, round_ + 1, round_ + 2))
    fill.patterns[0] -= shift / fill.factors[0, 0]
    return replace(data, mean=data.mean + shift, fill=fill)


def _shrunk(basis: Floats, patterns: Floats, held: Floats, threshold: float) -> Fill:
    """The constant, and the modes within the basis that pass the threshold, shrunk by it."""
    energies, directions = np.linalg.eigh(held[1:, 1:])
    strong = energies > threshold
    rotation = np.zeros((len(held), 1 + strong.sum()))
    rotation[0, 0], rotation[1:, 1:] = 1, directions[:, strong]
    factors = np.append(1, 1 - threshold / energies[strong])
    return Fill(basis @ rotation * factors, np.tensordot(rotation.T, patterns, axes=1))


class _Tile(NamedTuple):
    values: Floats  # (m, points s) multiples of `unit`, so that float32 cannot overflow
    gaps: Indices
    unit: float


class _Tiles:
    """X, a block at a time. If it can be kept in memory, a round writes only to its gaps."""

    def __init__(self, data: Fluctuations, dtype: np.dtype[Any]) -> None:
        self._data, self.dtype = data, dtype
        self._blocks = data.blocks(data.in_field)
        self._can_keep = _BYTES_A_VALUE * math.prod(data.shape) <= data.subset.memory // 8
        self._kept: dict[int, _Tile] = {}

    def sweep(
        self, fill: Fill | None, basis: Floats, progress: Progress
    ) -> tuple[Floats, Floats, float]:
        """Vᵀ X, X Xᵀ V and |X|², for X with this fill."""
        across = np.ascontiguousarray(basis.T, self.dtype)
        patterns = np.zeros((len(across), *self._data.mean.shape))
        images = np.zeros_like(basis)
        energies = []

        def products(block: slice) -> tuple[Floats, float]:
            values, gaps, unit = self._tile(block)
            if fill is not None and gaps.size:
                values.put(gaps, fill.at(block, self.dtype, unit).take(gaps))
            fields = across @ values
            patterns[:, block] = fields.reshape(len(across), -1, patterns.shape[2])
            patterns[:, block] *= unit
            squares = np.vecdot(values, values).sum(dtype=float)
            return unit**2 * (values @ fields.T).astype(float), unit**2 * float(squares)

        def collect(result: tuple[Floats, float]) -> None:
            np.add(images, result[0], out=images)
            energies.append(result[1])

        for_blocks(products, self._blocks, progress, _STAGE, collect)
        return patterns, images, sum(energies)

    def mean(self, fill: Fill, progress: Progress) -> Floats:
        """(n, s): the mean of X with this fill. The measured values add up to zero already."""
        data = self._data
        mean = np.zeros_like(data.mean)

        def average(block: slice) -> None:
            gaps, columns = self._tile(block).gaps, mean[block].size
            sums = np.bincount(gaps % columns, fill.at(block).take(gaps), columns)
            mean[block] = sums.reshape(-1, data.shape[2]) / data.shape[0]

        for_blocks(average, data.blocks(data.in_field & ~data.complete), progress, _STAGE)
        return mean

    def _tile(self, block: slice) -> _Tile:
        if block.start in self._kept:
            return self._kept[block.start]
        values, gaps = self._data.tile_and_gaps(block)
        unit = float(max(values.max(), -values.min())) or 1.0
        scaled = np.multiply(values, 1 / unit, out=np.empty(values.shape, self.dtype))
        tile = _Tile(scaled, gaps, unit)
        if self._can_keep:
            self._kept[block.start] = tile
        return tile
