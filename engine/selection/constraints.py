"""The settings' zones, spacing, pins, cost and camera, turned into a `Placement`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.base.errors import ConstraintError
from engine.base.notices import Notice, Remedy
from engine.data.plane import Plane, describe_position
from engine.data.rig import WINDOW_FIELDS, Rig
from engine.data.rig_advice import coverage_advice, mirror_advice
from engine.selection.costs import PlacedCosts
from engine.selection.placement import Placement
from engine.selection.row_limit import RowLimit
from engine.selection.separation import Separation
from engine.settings.polygons import inside, touching
from engine.settings.settings import Settings


@dataclass(frozen=True, eq=False)
class _Rule:
    name: str
    fault: str
    passes: Flags


class Constraints:
    """One design's constraints, for the whole data and for each fold's own valid points."""

    def __init__(self, plane: Plane, rig: Rig, settings: Settings) -> None:
        self._plane, self._rig, self._settings = plane, rig, settings
        if settings.no_overlap:
            rig.require(WINDOW_FIELDS, "Keeping windows from overlapping")
        if settings.readout_rows:
            rig.require(WINDOW_FIELDS, "A limit on the camera's rows")
        self._corners = rig.window_corners(plane.points) if rig.places_windows else None
        self._fixed_rules = [*self._zone_rules(), *self._window_rules()]
        self._separations = tuple(self._separation_rules())
        self._fixed = tuple(plane.nearest(position) for position in settings.fixed)
        self._replaced: dict[int, str] = {}
        cost, weight = settings.cost, settings.cost_weight
        self._cost_map = PlacedCosts(cost, plane) if cost and weight else None
        self._costs = self._cost_map.weighted(weight) if self._cost_map else None

    @property
    def limit_readout(self) -> bool:
        """Whether the camera cannot read the pixels of every layout."""
        return bool(self._settings.readout_rows) or cuts_the_image(self._settings, self._rig)

    def placement(
        self,
        in_field: Flags,
        reliable: Flags,
        check_pins: bool = True,
        spans: Indices | None = None,
    ) -> Placement:
        """Refuses a pin that breaks a constraint, and leaves out a kept sensor that does.

        A fold does not check them. Whatever its own gaps, it has those of the whole data.
        `spans` are the pixels that each point needs, for `limit_readout`.
        """
        rules, settings, limit = self._rules(in_field, reliable), self._settings, None
        if spans is not None:
            is_read = (spans[:, :, 1] <= np.asarray(self._rig.image_size)).all(axis=1)
            fault = "needs pixels beyond the readout's last whole step"
            rules.append(_Rule("the readout's steps", fault, is_read | ~self._in_image()))
            if rows := settings.readout_rows:
                step = settings.readout_step[1]
                limit = RowLimit(spans[:, 1], rows, settings.readout_bands, step, check_pins)
        if check_pins:
            self._replaced = self._misfits(rules, limit)
            self._require_pins_to_fit()
        fixed = tuple(p for index, p in enumerate(self._fixed) if index not in self._replaced)
        failures = np.sum([~rule.passes for rule in rules], axis=0)
        placement = Placement(failures == 0, fixed, self._separations, self._costs, row_limit=limit)
        if not failures.any():
            return placement
        # The limiting rule is the one whose removal would free the most points.
        worst = max(
            rules, key=lambda rule: ((~rule.passes & (failures == 1)).sum(), (~rule.passes).sum())
        )
        return replace(placement, limit=worst.name, advice=coverage_advice(self._rig, self._plane))

    def misfits(self, in_field: Flags, reliable: Flags) -> dict[int, str]:
        """The fixed sensors that break a constraint: for each place from 0, its fault in words.

        Of two that are too close, a pin stays before a kept sensor, and then the earlier rank.
        """
        return self._misfits(self._rules(in_field, reliable))

    def warnings(self) -> Iterator[Notice]:
        points = self._plane.points
        for position, point in zip(self._settings.fixed, self._fixed, strict=True):
            if np.hypot(*(points[point] - position)) > 3 * self._plane.spacing:
                yield Notice(
                    "pin-moved",
                    f"The pin at {describe_position(position)} is far from any point, "
                    f"and was moved to {describe_position(points[point])}.",
                )
        for index, fault in sorted(self._replaced.items()):
            place = describe_position(self._settings.fixed[index])
            yield Notice(
                "sensor-replaced", f"The kept sensor at {place} was replaced, because it {fault}."
            )
        zones = self._settings.zones
        for kind, polygons in (("forbidden", zones.forbidden), ("allowed", zones.allowed)):
            for number, polygon in enumerate(polygons, start=1):
                slack = self._plane.tolerance
                low, high = np.min(polygon, axis=0) - slack, np.max(polygon, axis=0) + slack
                if (low > points.max(axis=0)).any() or (high < points.min(axis=0)).any():
                    yield Notice(
                        "zone-outside",
                        f"The {kind} zone {number} lies outside the field. Check its units.",
                    )
        yield from rig_warnings(self._plane, self._rig, self._settings)
        if self._cost_map:
            yield from self._cost_map.warnings()

    def _rules(self, in_field: Flags, reliable: Flags) -> list[_Rule]:
        fraction = f"{100 * max(self._settings.sensor_share, self._settings.field_share):g} %"
        rules = [
            _Rule(
                f"the rule that a sensor is valid in {fraction} of the snapshots",
                f"is valid in less than {fraction} of the snapshots",
                reliable,
            ),
            *self._fixed_rules,
        ]
        if self._corners is not None and not in_field.all():
            clear = self._clear_of(self._plane.points[~in_field])
            rules.append(
                _Rule("the rule that windows avoid the mask", "has a window on the mask", clear)
            )
        return rules

    def _zone_rules(self) -> Iterator[_Rule]:
        zones, points = self._settings.zones, self._plane.points
        if zones.forbidden:
            clear = ~inside(zones.forbidden, points, self._plane.tolerance)
            fault = "lies in a forbidden zone"
            if self._corners is not None:
                clear &= ~touching(zones.forbidden, *self._windows())
                fault = "has a window that meets a forbidden zone"
            yield _Rule("the forbidden zones", fault, clear)
        if zones.allowed:
            within = inside(zones.allowed, points, self._plane.tolerance)
            yield _Rule("the allowed zones", "lies outside the allowed zones", within)

    def _window_rules(self) -> Iterator[_Rule]:
        if self._corners is not None:
            yield _Rule(
                "the rule that windows lie inside the rig's image",
                "has a window that leaves the rig's image",
                self._in_image(),
            )

    def _in_image(self) -> Flags:
        assert self._corners is not None
        far_corners = self._corners + np.asarray(self._rig.window)
        return ((self._corners >= 0) & (far_corners <= np.asarray(self._rig.image_size))).all(1)

    def _windows(self) -> tuple[Floats, Floats]:
        """The windows' centres, and half their size with the coordinates' rounding added."""
        assert self._corners is not None and self._rig.scale is not None
        half = np.asarray(self._rig.window) / 2
        reach = half * np.abs(self._rig.scale) + self._plane.tolerance
        return self._rig.to_positions(self._corners + half), reach

    def _clear_of(self, masked: Floats) -> Flags:
        from scipy.spatial import KDTree

        # Measured in half windows, a window is the unit ball of the maximum norm.
        centres, reach = self._windows()
        tree = KDTree(masked / reach)
        distances, _ = tree.query(centres / reach, p=np.inf, distance_upper_bound=1.5)
        return np.asarray(distances > 1)

    def _separation_rules(self) -> Iterator[Separation]:
        if spacing := self._settings.min_spacing:
            unit = f" {self._plane.unit}" if self._plane.unit else ""
            # Both ends of a distance are rounded.
            reach = max(spacing - 2 * self._plane.tolerance, spacing / 2)
            name = f"the minimum spacing of {spacing:g}{unit}"
            yield Separation(name, self._plane.points, reach)
        if self._settings.no_overlap:
            assert self._corners is not None and self._rig.window is not None
            # In units of a window. Windows that overlap do so by at least a pixel.
            corners, reach = self._corners / self._rig.window, 1 - 0.5 / max(self._rig.window)
            yield Separation("the rule that windows do not overlap", corners, reach, np.inf)

    def _misfits(self, rules: list[_Rule], limit: RowLimit | None = None) -> dict[int, str]:
        pinned, staying = self._settings.pinned, list[int]()
        faults: dict[int, str] = {}
        crowded: dict[int, str] = {}  # the fault of each point that a fitting sensor rules out
        for index in sorted(range(len(self._fixed)), key=lambda index: index not in pinned):
            point = self._fixed[index]
            broken = (rule.fault for rule in rules if not rule.passes[point])
            if fault := next(broken, crowded.get(point)):
                faults[index] = fault
                continue
            # For pins, the selection says how many rows would do.
            if limit and index not in pinned and not limit.beside(staying)[point]:
                faults[index] = "needs more of the camera's rows"
                continue
            staying.append(point)
            for rule in self._separations:
                near = np.intersect1d(rule.too_close(point), self._fixed).tolist()
                crowded |= dict.fromkeys(near, f"and sensor {index + 1} break {rule.name}")
            crowded[point] = f"and sensor {index + 1} fall on the same point"
        return faults

    def _require_pins_to_fit(self) -> None:
        for index in sorted(self._settings.pinned & self._replaced.keys()):
            position = describe_position(self._settings.fixed[index])
            message = f"Sensor {index + 1} pinned at {position} {self._replaced[index]}."
            if self._corners is not None and not self._in_image()[self._fixed[index]]:
                message += f" {coverage_advice(self._rig, self._plane) or ''}"
            unpin = Remedy(f"Unpin sensor {index + 1}", {"pin": ...}, sensor=index)
            raise ConstraintError(message.strip(), index, unpin)


def cuts_the_image(settings: Settings, rig: Rig) -> bool:
    """Whether the readout's steps leave out the last rows or columns."""
    return rig.places_windows and bool(
        np.mod(np.asarray(rig.image_size), settings.readout_step).any()
    )


def rig_warnings(plane: Plane, rig: Rig, settings: Settings) -> Iterator[Notice]:
    """What the field's positions say against a rig, of which `settings` hold the user's part."""
    yield from filter(None, (coverage_advice(rig, plane), mirror_advice(settings.rig, plane)))
