"""The settings' zones, spacing, pins, cost and camera, turned into a `Placement`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.base.errors import ConstraintError, SettingsError
from engine.data.plane import Plane, describe_position
from engine.data.rig import WINDOW_FIELDS, Rig
from engine.selection.costs import PlacedCosts
from engine.selection.placement import Placement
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
        self._corners = rig.window_corners(plane.points) if rig.places_windows else None
        self._fixed_rules = [*self._zone_rules(), *self._window_rules()]
        self._separations = tuple(self._separation_rules())
        self._pinned = tuple(plane.nearest(position) for position in settings.fixed)
        cost, weight = settings.cost, settings.cost_weight
        self._cost_map = PlacedCosts(cost, plane) if cost and weight else None
        self._costs = self._cost_map.weighted(weight) if self._cost_map else None

    def placement(self, in_field: Flags, reliable: Flags, check_pins: bool = True) -> Placement:
        """A fold does not check the pins: they are the user's choice, whatever its own gaps."""
        rules = self._rules(in_field, reliable)
        if check_pins:
            self._check_pins(rules)
        failures = np.sum([~rule.passes for rule in rules], axis=0)
        placement = Placement(failures == 0, self._pinned, self._separations, self._costs)
        if not failures.any():
            return placement
        # The limiting rule is the one whose removal would free the most points.
        limit = max(
            rules, key=lambda rule: ((~rule.passes & (failures == 1)).sum(), (~rule.passes).sum())
        )
        return replace(placement, limit=limit.name)

    def warnings(self) -> Iterator[str]:
        points = self._plane.points
        for position, point in zip(self._settings.fixed, self._pinned, strict=True):
            if np.hypot(*(points[point] - position)) > 3 * self._plane.spacing:
                yield (
                    f"The pin at {describe_position(position)} is far from any point, "
                    f"and was moved to {describe_position(points[point])}."
                )
        zones = self._settings.zones
        for kind, polygons in (("forbidden", zones.forbidden), ("allowed", zones.allowed)):
            for number, polygon in enumerate(polygons, start=1):
                slack = self._plane.tolerance
                low, high = np.min(polygon, axis=0) - slack, np.max(polygon, axis=0) + slack
                if (low > points.max(axis=0)).any() or (high < points.min(axis=0)).any():
                    yield f"The {kind} zone {number} lies outside the field. Check its units."
        if self._corners is not None and (fraction := self._in_image().mean()) < 0.5:
            yield (
                f"Only {100 * fraction:.0f} % of the field's points have a whole window inside the "
                "rig's image. Check the rig's origin and the signs of its scale."
            )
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

    def _check_pins(self, rules: list[_Rule]) -> None:
        pins = list(zip(self._settings.fixed, self._pinned, strict=True))
        for rank, (position, point) in enumerate(pins):
            for rule in rules:
                if not rule.passes[point]:
                    message = f"The sensor pinned at {describe_position(position)} {rule.fault}."
                    raise ConstraintError(message, rank)
        ruled_out = [[rule.too_close(pin) for rule in self._separations] for pin in self._pinned]
        for (rank, (first, a)), (_, (second, b)) in combinations(enumerate(pins), 2):
            both = f"The sensors pinned at {' and '.join(map(describe_position, (first, second)))}"
            if a == b:
                raise SettingsError(f"{both} fall on the same point.")
            for separation, closed in zip(self._separations, ruled_out[rank], strict=True):
                if b in closed:
                    raise ConstraintError(f"{both} break {separation.name}.", rank + 1)
