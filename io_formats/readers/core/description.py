"""Everything about snapshots except their values and points, as JSON values."""

from dataclasses import dataclass, replace
from typing import Any

from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Instants, Snapshots, Values
from engine.data.source import Source
from io_formats.common.plain_values import from_plain, to_plain


@dataclass(frozen=True)
class _Units:
    position: str | None
    value: str | None


@dataclass(frozen=True)
class _Description:
    """The field names are the JSON keys of converted files."""

    components: tuple[str, ...]
    grid: tuple[int, int] | None  # (nx, ny)
    units: _Units
    y_down: bool
    run_lengths: tuple[int, ...]
    rig: Rig
    source: Source
    breaks: tuple[int, ...] = ()
    channels: tuple[str, ...] = ()
    instants: Instants | None = None
    run_rates: tuple[float | None, ...] = ()


def describe(snapshots: Snapshots) -> dict[str, Any]:
    """The JSON object from which `restore` rebuilds the snapshots."""
    plane = snapshots.plane
    description = _Description(
        components=snapshots.components,
        grid=(len(plane.grid.x), len(plane.grid.y)) if plane.grid else None,
        units=_Units(plane.unit, snapshots.unit),
        y_down=plane.y_down,
        run_lengths=snapshots.run_lengths,
        rig=snapshots.rig,
        source=snapshots.source,
        breaks=snapshots.breaks,
        channels=plane.channels,
        instants=snapshots.instants,
        run_rates=snapshots.run_rates,
    )
    document: dict[str, Any] = to_plain(description)
    return document


def restore(document: Any, points: Any, values: Values, sizes: Any = None) -> Snapshots:
    """Rebuild snapshots. Raises ValueError if the description is damaged or does not fit."""
    stored = from_plain(_Description, document, "description", strict=False)
    plane = Plane(points.reshape(len(points), 2), None, stored.units.position, stored.y_down)
    if stored.grid:
        nx, ny = stored.grid
        nodes = plane.points.reshape(ny, nx, 2)
        plane = Plane.from_axes(nodes[0, :, 0], nodes[:, 0, 1], plane.unit, plane.y_down)
    return Snapshots(
        values,
        replace(plane, channels=stored.channels, sizes=sizes),
        stored.components,
        stored.units.value,
        stored.run_lengths,
        stored.rig,
        stored.source,
        stored.breaks,
        stored.instants,
        stored.run_rates,
    )
