"""The areas of scattered points, from a Delaunay triangulation that leaves holes open."""

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.data.areas import polygon_areas

# A triangle spans a hole if, at each of its corners, another is this many times smaller: in its
# circumcircle or in its area. The length of an edge would also condemn a boundary layer's cells.
_HOLE_RADIUS, _HOLE_AREA = 3.0, 40.0
# On a lattice, triangles differ in area by less than this fraction, and less than this fraction
# of them lie in a finer or a coarser region.
_EVEN = 0.05
# The corners of a rectangle lie on one circle, which costs Qhull twice the memory.
_SHEAR = np.array([[1, 0], [7e-4, 1.0003]])


def triangulated_areas(points: Floats) -> Floats:
    """The area of each of the distinct points. All are the same on a lattice, even with holes."""
    from scipy.spatial import Delaunay, QhullError

    try:
        mesh = Delaunay(points @ _SHEAR)
    except QhullError:
        return np.zeros(len(points))
    # Qhull may list the point at infinity that it adds.
    triangles = mesh.simplices[(mesh.simplices < len(points)).all(axis=1)].astype(np.intp)
    areas = polygon_areas(points[triangles])
    edges = points[np.roll(triangles, 1, axis=1)] - points[np.roll(triangles, -1, axis=1)]
    squares = np.square(edges).sum(axis=2)
    is_proper = areas > 1e-10 * squares.max(axis=1)
    if not is_proper.any():
        return np.zeros(len(points))
    flat = triangles[~is_proper]
    triangles, areas, squares = triangles[is_proper], areas[is_proper], squares[is_proper]
    if _is_lattice(triangles, areas):
        return np.full(len(points), 2 * np.median(areas))
    radii = np.sqrt(squares.prod(axis=1)) / (4 * areas)
    is_hole = _stands_out(triangles, radii, _HOLE_RADIUS)
    is_hole |= _stands_out(triangles, areas, _HOLE_AREA)
    is_at_edge = np.isin(triangles, np.r_[triangles[is_hole], flat].ravel())
    is_at_edge |= np.isin(triangles, mesh.convex_hull)
    shares = _corner_shares(squares, areas, is_at_edge) * ~is_hole[:, None]
    sizes = np.bincount(triangles.ravel(), shares.ravel(), len(points))
    # Points that are too close for Qhull to tell apart share the area of the one that it kept.
    kept = np.arange(len(points))
    left_out, _, nearest = mesh.coplanar[(mesh.coplanar[:, ::2] < len(points)).all(axis=1)].T
    kept[left_out] = nearest
    return np.maximum(sizes[kept], 0) / np.bincount(kept)[kept]


def _is_lattice(triangles: Indices, areas: Floats) -> bool:
    """Whether most triangles have one area, and the rest touch those, as they do across holes."""
    deviations = np.abs(areas / np.median(areas) - 1)
    is_usual = deviations <= _EVEN
    is_apart = ~np.isin(triangles, triangles[is_usual]).any(axis=1)
    is_small = areas[is_apart].sum() < _EVEN * areas[is_usual].sum()
    # Rounded coordinates scatter the areas, but leave some usual ones everywhere.
    return bool(np.median(deviations) < 2 * _EVEN and is_apart.mean() < _EVEN and is_small)


def _stands_out(triangles: Indices, values: Floats, factor: float) -> Flags:
    """Which triangles have over `factor` times the least value at each of their corners."""
    least = np.full(triangles.max() + 1, np.inf)
    np.minimum.at(least, triangles.ravel(), np.repeat(values, 3))
    return values > factor * least[triangles].max(axis=1)


def _corner_shares(squares: Floats, areas: Floats, is_at_edge: Flags) -> Floats:
    """What each triangle adds to its corners' Voronoi cells, from the squared opposite edges.

    Unlike thirds, these do not depend on which diagonal divides a rectangle. At an edge they may
    reach outside, so there an obtuse corner gets half and the others a quarter.
    """
    cotangents = (squares.sum(axis=1, keepdims=True) - 2 * squares) / (4 * areas[:, None])
    parts, is_obtuse = squares * cotangents / 8, cotangents < 0
    nearest = parts.sum(axis=1, keepdims=True) - parts
    blunt = areas[:, None] * np.where(is_obtuse, 0.5, 0.25)
    return np.where(is_obtuse.any(axis=1, keepdims=True) & is_at_edge, blunt, nearest)
