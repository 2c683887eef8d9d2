"""The vectors of a few snapshots, interpolated at any position."""

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.errors import DataError
from engine.data.plane import Plane
from engine.data.screening.outliers import OutlierTest
from engine.data.snapshots import Snapshots
from engine.data.subsets import SnapshotSubset, gaps_in

# A position gets a value if valid vectors carry at least this much of its interpolation weight.
_MIN_VALID_WEIGHT = 0.7
_MAX_RESAMPLED_POINTS = 256


class VectorField:
    """u and v of m snapshots on ascending axes."""

    def __init__(self, axes: tuple[Floats, Floats], values: Floats) -> None:
        """`values` are (ny * nx, m, 2), with x running fastest and NaN in the gaps."""
        self.axes = axes
        valid = ~gaps_in(values)[..., None]
        self._table = np.where(valid, np.concatenate([values, valid], axis=2), 0)
        used = Plane.from_axes(*axes).points[valid.any(axis=(1, 2))]
        self.bounds: Floats = (
            np.array([used.min(0), used.max(0)]) if len(used) else np.zeros((2, 2))
        )
        """(2, 2) the lowest and the highest position of a valid vector."""

    @classmethod
    def of(cls, snapshots: Snapshots, rows: Indices) -> "VectorField":
        """The snapshots with these numbers, without their outliers and small gaps.

        A number that does not exist gives a snapshot without vectors.
        """
        plane, subset = snapshots.plane, SnapshotSubset.of(snapshots, ("u", "v"))
        outlier_test = OutlierTest.on(subset, plane)
        values = np.full((len(plane), len(rows), 2), np.nan)
        for index in np.flatnonzero((rows >= 0) & (rows < len(snapshots))):
            frame = snapshots.frame(int(rows[index]))[:, list(subset.components)]
            bad = outlier_test.suspects(frame[None])[0] if outlier_test else False
            good = ~(gaps_in(frame) | bad)
            values[good, index] = frame[good]
        if plane.grid is None:
            return cls(*_resampled(plane, values))
        _fill_small_gaps(values.reshape(*plane.grid.shape, -1))
        return cls((plane.grid.x, plane.grid.y), values)

    def at(self, positions: Floats) -> Floats:
        """(n, m, 2) by bilinear interpolation. NaN outside the field and in its gaps."""
        from scipy.sparse import csr_array

        (column, right), (row, up) = map(_cells, self.axes, positions.T)
        count, width = len(positions), len(self.axes[0])
        points = (row * width + column)[:, None] + [0, 1, width, width + 1]
        shares = np.column_stack([a * b for a in (1 - up, up) for b in (1 - right, right)])
        entries = (shares.ravel(), points.ravel(), 4 * np.arange(count + 1))
        matrix = csr_array(entries, shape=(count, len(self._table)))
        sums = (matrix @ self._table.reshape(len(self._table), -1)).reshape(count, -1, 3)
        weights = sums[..., 2:]
        vectors: Floats = sums[..., :2] / np.where(weights >= _MIN_VALID_WEIGHT, weights, np.nan)
        return vectors


def lattice(low: Floats, high: Floats, counts: Indices) -> Plane:
    """Evenly spaced points from one corner of a rectangle to the opposite one."""
    x, y = map(np.linspace, low, high, counts)
    return Plane.from_axes(x, y)


def require_vector_field(snapshots: Snapshots) -> None:
    """Refuse data that one camera cannot have given."""
    if not {"u", "v"} <= set(snapshots.components):
        raise DataError(
            "Calibrating needs the components u and v, but the data has "
            f"{', '.join(snapshots.components)}."
        )
    points = snapshots.plane.points
    if np.linalg.matrix_rank(points - points[0]) < 2:
        raise DataError("Calibrating needs vectors over an area, but these lie on one line.")


def _cells(axis: Floats, positions: Floats) -> tuple[Indices, Floats]:
    """The cell of each position, and how far through it that lies. The latter is NaN outside."""
    index = np.interp(positions, axis, np.arange(len(axis)), np.nan, np.nan)
    cells = np.minimum(np.nan_to_num(index).astype(np.intp), len(axis) - 2)
    return cells, index - cells


def _fill_small_gaps(grid: Floats) -> None:
    """Give each gap in (ny, nx, k) that lies between two values their mean."""
    for lines in 2 * (grid, grid.swapaxes(0, 1)):
        np.copyto(lines[1:-1], (lines[:-2] + lines[2:]) / 2, where=np.isnan(lines[1:-1]))


def _resampled(plane: Plane, values: Floats) -> tuple[tuple[Floats, Floats], Floats]:
    """Scattered values, interpolated onto a grid that is about twice as fine."""
    low, high = plane.points.min(axis=0), plane.points.max(axis=0)
    counts = np.minimum(2 * (high - low) / plane.spacing + 2, _MAX_RESAMPLED_POINTS)
    fine = lattice(low, high, counts.astype(np.intp))
    assert fine.grid is not None
    return (fine.grid.x, fine.grid.y), _interpolated(plane.points, values, fine.points)


def _interpolated(points: Floats, values: Floats, positions: Floats) -> Floats:
    """(n, m, 2) linear within each triangle of the points, and NaN outside them all.

    SciPy's `griddata` does the same, but would add 11 MiB to the packaged program.
    """
    from scipy.spatial import Delaunay

    centre, extent = points.mean(axis=0), np.ptp(points, axis=0)
    mesh, positions = Delaunay((points - centre) / extent), (positions - centre) / extent
    triangles = mesh.find_simplex(positions)
    transforms = mesh.transform[triangles]
    shares = np.einsum("nij,nj->ni", transforms[:, :2], positions - transforms[:, 2])
    shares = np.column_stack([shares, 1 - shares.sum(axis=1)])
    result = np.zeros((len(positions), *values.shape[1:]))
    for corners, share in zip(mesh.simplices[triangles].T, shares.T, strict=True):
        result += share[:, None, None] * values[corners]
    result[triangles < 0] = np.nan
    return result
