"""The matrix X of snapshots minus their mean, which is never held whole.

X is (m, n s), with a point's components in adjacent columns. It spans the whole plane and is zero
at points outside the field, so that a point has one index everywhere in the engine.

Products are in float64 however the values are stored, and add their terms in the same order. So
float32 and float64 copies of the same values give the same digits, and the same sensors.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.base.cache import Cache
from engine.base.parallel import for_blocks, slices, sum_blocks
from engine.base.progress import Progress
from engine.data.subsets import SnapshotSubset, entries_of, gaps_in

SINGLE, DOUBLE = np.dtype(np.float32), np.dtype(np.float64)
# A product that is linear in X may skip the centring while the mean, against the fluctuations,
# is too small to cost digits that matter. These are the largest ratios of their lengths.
_HARMLESS_MEAN = {SINGLE: 4.0, DOUBLE: 1e3}
# BLAS is slow on narrower blocks, however well they fit the cache.
_PRODUCT_COLUMNS = 1024
# The same few sensors are read again and again, and their values lie far apart.
_POINTS_KEPT = 100


@dataclass(frozen=True, eq=False)
class Fill:
    """The values that fill the gaps of X: the entries of `factors @ patterns`."""

    factors: Floats  # (m, k) a constant, then modes in rising order of energy
    patterns: Floats  # (k, n, s)

    def at(self, points: slice | Indices, dtype: np.dtype[Any] = DOUBLE, unit: float = 1) -> Floats:
        """(m, points s): the values for every entry at some points, as multiples of `unit`."""
        patterns = self.patterns[:, points].reshape(len(self.patterns), -1) / unit
        return self.factors.astype(dtype, copy=False) @ patterns.astype(dtype, copy=False)


class _InDouble(SnapshotSubset):
    """Snapshots that are cut into blocks, and read, as if they were stored in float64."""

    @property
    def dtype(self) -> np.dtype[Any]:
        return DOUBLE


@dataclass(frozen=True, eq=False)
class Fluctuations:
    subset: SnapshotSubset
    mean: Floats  # (n, s), zero outside the field
    in_field: Flags  # (n,)
    estimated: Flags  # (n,) in the field and the region of interest: what the POD is of
    complete: Flags  # (n,) in the field and without gaps
    fill: Fill | None = None
    """Without a fill, gaps hold the mean."""
    dtype: np.dtype[Any] = DOUBLE
    """The precision of the products. `SINGLE` serves for a first approximation."""
    weights: Floats | None = None
    """(n,): with these, the products over the estimated points are those of √w X."""
    _columns: Cache = field(default_factory=lambda: Cache(_POINTS_KEPT), init=False)

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.subset.shape

    @property
    def has_gaps(self) -> bool:
        return bool((self.in_field & ~self.complete).any())

    def tile(self, block: slice) -> Floats:
        """The columns of X at a block of points, as a new (m, points s) array."""
        return self.tile_and_gaps(block)[0]

    def tile_and_gaps(self, block: slice) -> tuple[Floats, Indices]:
        """The same, and the flat indices of the entries that were filled."""
        mean = self.mean[block].astype(self.dtype)
        tile = np.empty((len(self.subset), *mean.shape), self.dtype)
        for rows, values in self.subset.pieces(block):
            np.subtract(values, mean, out=tile[rows])
        return tile.reshape(len(tile), -1), self._fill(tile, block)

    def readings(self, points: Indices) -> Floats:
        """Y, the (m, p s) columns of X at some points, in float64."""
        columns = (self._columns.get(i, partial(self._read_point, i)) for i in points.tolist())
        return np.hstack(list(columns))

    def within(self, block: slice, points: Indices) -> Floats:
        """(m, points, s): X at some of the points of a block, in float64."""
        pieces = self.subset.pieces(block)
        picked = [values.take(points - block.start, axis=1) for _, values in pieces]
        values = np.concatenate(picked) - self.mean[points]
        self._fill(values, points)
        return values

    def _read_point(self, point: int) -> Floats:
        return self.within(slice(point, point + 1), np.array([point]))[:, 0]

    def _fill(self, values: Floats, points: slice | Indices) -> Indices:
        in_field = self.in_field[points]
        values[:, ~in_field] = 0
        if (self.complete[points] == in_field).all():
            return np.empty(0, np.intp)
        gaps = entries_of(gaps_in(values), self.shape[2])
        values.put(gaps, 0.0 if self.fill is None else self.fill.at(points).take(gaps))
        return gaps

    def project(self, factors: Floats, progress: Progress, stage: str) -> Floats:
        """(k, n, s): the combinations `factors.T @ X` of the snapshots, for factors (m, k)."""
        _, points, components = self.shape
        across = np.ascontiguousarray((factors - factors.mean(axis=0)).T, self.dtype)
        fields = np.zeros((factors.shape[1], points * components))

        def combine(block: slice) -> None:
            columns = slice(block.start * components, block.stop * components)
            for rows, values in self._operands(block, self.complete):
                fields[:, columns] += across[:, rows] @ values

        for_blocks(combine, self.blocks(self.in_field, _PRODUCT_COLUMNS), progress, stage)
        return fields.reshape(-1, points, components)

    def gram(self, progress: Progress, stage: str) -> Floats:
        """X Xᵀ over the estimated points, (m, m)."""

        def product(block: slice) -> Floats:
            tile = self._estimated_tile(block)
            return tile @ tile.T

        size = self.shape[0]
        blocks = self.blocks(self.estimated, 2 * max(_PRODUCT_COLUMNS, size))
        return recentred(sum_blocks(product, blocks, (size, size), progress, stage))

    def gram_times(
        self, vectors: Floats, progress: Progress, stage: str, one_in: int = 1
    ) -> Floats:
        """X Xᵀ V over the estimated points, or some blocks of them, without forming X Xᵀ."""
        across = np.ascontiguousarray((vectors - vectors.mean(axis=0)).T, self.dtype)
        whole = self.complete & self.estimated

        def product(block: slice) -> Floats:
            if self.weights is None and whole[block].all():
                operands = self._operands(block, whole)
            else:
                operands = [(slice(None), self._estimated_tile(block))]
            fields = sum(across[:, rows] @ values for rows, values in operands)
            return np.concatenate([values @ np.transpose(fields) for _, values in operands])

        blocks = self.blocks(self.estimated, _PRODUCT_COLUMNS)[::one_in]
        total = sum_blocks(product, blocks, vectors.shape, progress, stage)
        return total - total.mean(axis=0)

    def covariance(self, progress: Progress, stage: str) -> Floats:
        """Xᵀ X over the estimated points, for data with fewer of those than snapshots."""

        def product(rows: slice) -> Floats:
            tile = self._some_rows(rows)
            return tile.T @ tile

        size = int(self.estimated.sum()) * self.shape[2]
        return sum_blocks(product, self._row_blocks(), (size, size), progress, stage)

    def times(self, fields: Floats, progress: Progress, stage: str) -> Floats:
        """X W, for W with the rows of `covariance`."""
        products: list[Floats] = []
        for_blocks(
            lambda rows: self._some_rows(rows) @ fields,
            self._row_blocks(),
            progress,
            stage,
            products.append,
        )
        return np.concatenate(products)

    def energy(self, progress: Progress, stage: str) -> float:
        """|X|² over the estimated points."""

        def squares(block: slice) -> Floats:
            tile = self._estimated_tile(block)
            return np.einsum("ij,ij->i", tile, tile)

        blocks = self.blocks(self.estimated)
        return float(sum_blocks(squares, blocks, self.shape[:1], progress, stage).sum())

    def blocks(self, wanted: Flags, min_columns: int = 64) -> list[slice]:
        """The blocks that hold any wanted point."""
        return [block for block in self._operand_subset.blocks(min_columns) if wanted[block].any()]

    def _row_blocks(self) -> list[slice]:
        snapshots, points, components = self.shape
        fitting = self.subset.block_bytes // (points * components * self.dtype.itemsize)
        return slices(snapshots, max(fitting, 512 if self.subset.in_memory else 1))

    def _some_rows(self, rows: slice) -> Floats:
        fill = self.fill and Fill(self.fill.factors[rows], self.fill.patterns)
        subset = self.subset.between(rows.start, rows.stop)
        some = replace(self, subset=subset, fill=fill)
        return some._estimated_tile(slice(0, self.shape[1]))

    def _estimated_tile(self, block: slice) -> Floats:
        tile, wanted = self.tile(block), self.estimated[block]
        if self.weights is not None:
            tile *= np.sqrt(self.weights[block]).repeat(self.shape[2]).astype(tile.dtype)
        return tile if wanted.all() else tile.compress(wanted.repeat(self.shape[2]), axis=1)

    def _operands(self, block: slice, whole: Flags) -> list[tuple[slice, Floats]]:
        """Rows of X up to a constant in each column, with no copy where that is safe."""
        if self._mean_is_harmless and whole[block].all():
            pieces = self._operand_subset.pieces(block)
            return [(rows, values.reshape(len(values), -1)) for rows, values in pieces]
        return [(slice(None), self.tile(block))]

    @cached_property
    def _operand_subset(self) -> SnapshotSubset:
        """The snapshots in the precision of the products."""
        subset = self.subset
        if subset.dtype == self.dtype:
            return subset
        return _InDouble(**vars(subset))

    @cached_property
    def _mean_is_harmless(self) -> bool:
        return self.is_near(np.zeros_like(self.mean), _HARMLESS_MEAN[self.dtype])

    def is_near(self, origin: Floats, ratio: float) -> bool:
        """Whether the mean lies within `ratio` times a snapshot's fluctuation of another field."""
        mean = self.mean[self.complete]
        first = self.subset.between(0, 1).read(slice(0, self.shape[1]))[0, self.complete]
        distance = np.square(mean - origin[self.complete]).sum()
        return bool(distance <= ratio**2 * np.square(first - mean).sum())


def recentred(gram: Floats) -> Floats:
    """Turn a Gram matrix, in place, into that of the same snapshots minus their own mean."""
    gram -= gram.mean(axis=0)
    gram -= gram.mean(axis=1)[:, None]
    return gram
