"""A cost map laid on the data's points."""

import re
from collections.abc import Iterator

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import SettingsError
from engine.base.notices import Notice
from engine.data.plane import Plane, describe_position
from engine.data.units import is_in_pixels, metres_in
from engine.settings.settings import CostMap

# No two float64 gains have a ratio as large as exp of this, so a wider gap decides nothing more.
_DECISIVE_GAP = 1500.0
# A map may reach beyond the field by this fraction of the field's size without a warning.
_OVERHANG = 0.25


class PlacedCosts:
    """A cost map on one plane. A map that cannot be meant for that plane is refused."""

    def __init__(self, cost: CostMap, plane: Plane) -> None:
        self._cost, self._plane = cost, plane
        file_name = re.split(r"[\\/]", cost.path)[-1]
        self._name = f"The cost map {file_name}".strip()
        samples = np.asarray(cost.samples, dtype=np.float64)
        self._values = samples[:, 2]
        place = self._on_grid if cost.on_grid else self._in_data_unit
        self._positions = place(samples[:, :2])

    def weighted(self, weight: float) -> Floats:
        """(n,): the weight times the cost of each point's nearest sample, counted from the lowest.

        Very wide gaps between costs are narrowed. That changes no choice, and leaves digits for
        the gains to rank the points of one huge cost.
        """
        from scipy.spatial import KDTree

        costs = self._values[KDTree(self._positions).query(self._plane.points)[1]]
        levels, level_of_point = np.unique(costs, return_inverse=True)
        with np.errstate(over="ignore"):
            gaps = np.minimum(weight * np.diff(levels), _DECISIVE_GAP)
        return np.append(0.0, np.cumsum(gaps))[level_of_point]

    def warnings(self) -> Iterator[Notice]:
        cost, plane = self._cost, self._plane
        if cost.on_grid:
            along = "x" if self._positions[0, 1] == self._positions[1, 1] else "y"
            yield Notice(
                "cost-map",
                f"{self._name} has no coordinates, so its first value was placed at "
                f"{describe_position(self._positions[0])}, with its rows along {along}. "
                "Check its orientation.",
            )
        if cost.unit and (not plane.unit or plane.factor_from(cost.unit) is None):
            yield Notice(
                "cost-map",
                f"{self._name} has its positions in {cost.unit}, and the data in "
                f"{plane.unit or 'no stated unit'}. They were not converted.",
            )
        if self._has_another_extent():
            yield Notice(
                "cost-map",
                f"{self._name} covers {Plane(self._positions).describe_extent()}, but the "
                f"field {plane.describe_extent()}. Each point costs what its nearest sample "
                "does. Check the map's unit and origin.",
            )

    def _in_data_unit(self, positions: Floats) -> Floats:
        unit = self._cost.unit
        factor = self._plane.factor_from(unit)
        if factor is None and (metres_in(unit) or is_in_pixels(unit)):
            raise SettingsError(
                f"{self._name} has its positions in {unit}, which cannot be converted to the "
                f"data's {self._plane.unit}."
            )
        return positions * (factor or 1.0)

    def _on_grid(self, cells: Floats) -> Floats:
        """The positions of a matrix's (column, row). It is transposed if only then it fits."""
        grid, (columns, rows) = self._plane.grid, cells.max(axis=0) + 1
        if grid is None or grid.shape not in ((rows, columns), (columns, rows)):
            raise SettingsError(
                f"{self._name} is a matrix of {rows:.0f} rows and {columns:.0f} columns, which "
                f"does not fit the data's {self._plane.describe()}. Give one value for each node "
                "of a grid, or a table with columns named x, y and cost."
            )
        i, j = cells.astype(np.intp).T[:: 1 if grid.shape == (rows, columns) else -1]
        return np.column_stack([grid.x[i], grid.y[j]])

    def _has_another_extent(self) -> bool:
        """Whether the samples stop short of the field, or reach far beyond it."""
        samples, points = self._positions, self._plane.points
        beyond = np.array(
            [points.min(axis=0) - samples.min(axis=0), samples.max(axis=0) - points.max(axis=0)]
        )
        step = max(Plane(samples).spacing, self._plane.spacing)
        wrong = (beyond < -step) | (beyond > _OVERHANG * np.ptp(points, axis=0).max())
        # Samples along one line give a cost that changes in that direction only.
        return bool(wrong[:, np.ptp(samples, axis=0) > 0].any())
