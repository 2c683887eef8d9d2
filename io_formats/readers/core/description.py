"""Everything about snapshots except their values and points, as JSON values."""

from dataclasses import asdict
from typing import Any

from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots, Source, Values


def describe(snapshots: Snapshots) -> dict[str, Any]:
    grid = snapshots.plane.grid
    return {
        "components": snapshots.components,
        "grid": grid and grid.shape[::-1],
        "units": {"position": snapshots.plane.unit, "value": snapshots.unit},
        "y_down": snapshots.plane.y_down,
        "run_lengths": snapshots.run_lengths,
        "rig": asdict(snapshots.rig),
        "source": asdict(snapshots.source),
    }


def restore(description: dict[str, Any], points: Any, values: Values) -> Snapshots:
    """Raises ValueError, TypeError or LookupError if the three do not belong together."""
    position, value = (_text(description["units"][name]) for name in ("position", "value"))
    plane = Plane(points.reshape(len(points), 2), None, position, bool(description["y_down"]))
    if grid := description["grid"]:
        nodes = plane.points.reshape(grid[1], grid[0], 2)
        plane = Plane.from_axes(nodes[0, :, 0], nodes[:, 0, 1], position, plane.y_down)
    return Snapshots(
        values,
        plane,
        tuple(map(str, description["components"])),
        value,
        tuple(map(int, description["run_lengths"])),
        Rig(**_with_tuples(description["rig"])),
        Source(**_with_tuples(description["source"])),
    )


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _with_tuples(table: Any) -> dict[str, Any]:
    return {
        name: tuple(item) if isinstance(item, list) else item for name, item in dict(table).items()
    }
