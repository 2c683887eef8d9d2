"""The settings' zones, spacing, pins, cost and camera, turned into a `Placement`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from engine.base.arrays import Flags, Floats, Position
from engine.base.errors import ConstraintError, SettingsError
from engine.data.plane import Plane
from engine.data.rig import WINDOW_FIELDS, Rig
from engine.selection.placement import Placement, Separation
from engine.settings.polygons import inside, touching
from engine.settings.settings import Settings

# Keeps a costly point's gain above zero, so that such points are still ranked among themselves.
_MAX_LOG_DISCOUNT = 200.0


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
        self._discount = self._cost_discount()

    def placement(self, in_field: Flags, reliable: Flags, check_pins: bool = True) -> Placement:
        """A fold does not check the pins: they are the user's choice, whatever its own gaps."""
        rules = self._rules(in_field, reliable)
        if check_pins:
            self._check_pins(rules)
        failures = np.sum([~rule.passes for rule in rules], axis=0)
        placement = Placement(failures == 0, self._pinned, self._separations, self._discount)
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
                    f"The pin at {_place(position)} is far from any point, "
                    f"and was moved to {_place(points[point])}."
                )
        zones = self._settings.zones
        for kind, polygons in (("forbidden", zones.forbidden), ("allowed", zones.allowed)):
            for number, polygon in enumerate(polygons, start=1):
                low, high = np.min(polygon, axis=0), np.max(polygon, axis=0)
                if (low > points.max(axis=0)).any() or (high < points.min(axis=0)).any():
                    yield f"The {kind} zone {number} lies outside the field. Check its units."
        if self._corners is not None and (fraction := self._in_image().mean()) < 0.5:
            yield (
                f"Only {100 * fraction:.0f} % of the field's points have a whole window inside the "
                "rig's image. Check the rig's origin and the signs of its scale."
            )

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
            clear = ~inside(zones.forbidden, points)
            fault = "lies in a forbidden zone"
            if self._corners is not None:
                half = np.asarray(self._rig.window) / 2
                centres = self._rig.to_positions(self._corners + half)
                clear &= ~touching(zones.forbidden, centres, half * np.abs(self._rig.scale or 0))
                fault = "has a window that meets a forbidden zone"
            yield _Rule("the forbidden zones", fault, clear)
        if zones.allowed:
            within = inside(zones.allowed, points)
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

    def _clear_of(self, masked: Floats) -> Flags:
        from scipy.spatial import KDTree

        assert self._corners is not None
        # Measured in half windows, a window is the unit ball of the maximum norm.
        half = np.asarray(self._rig.window) / 2
        tree = KDTree(self._rig.to_pixels(masked) / half)
        distances, _ = tree.query(self._corners / half + 1, p=np.inf, distance_upper_bound=1.5)
        return np.asarray(distances > 1 + 1e-9)

    def _separation_rules(self) -> Iterator[Separation]:
        if spacing := self._settings.min_spacing:
            x, y = self._plane.points.T.copy()
            unit = f" {self._plane.unit}" if self._plane.unit else ""
            yield Separation(
                f"the minimum spacing of {spacing:g}{unit}",
                lambda i: np.hypot(x - x[i], y - y[i]) < spacing * (1 - 1e-12),
            )
        if self._settings.no_overlap:
            assert self._corners is not None and self._rig.window is not None
            (left, top), (width, height) = self._corners.T.copy(), self._rig.window
            yield Separation(
                "the rule that windows do not overlap",
                lambda i: (np.abs(left - left[i]) < width) & (np.abs(top - top[i]) < height),
            )

    def _cost_discount(self) -> Floats | None:
        if self._settings.cost is None or not self._settings.cost_weight:
            return None
        from scipy.spatial import KDTree

        samples = np.asarray(self._settings.cost.samples)
        costs = samples[KDTree(samples[:, :2]).query(self._plane.points)[1], 2]
        exponents = self._settings.cost_weight * (costs - costs.min())
        return np.exp(-np.minimum(exponents, _MAX_LOG_DISCOUNT))

    def _check_pins(self, rules: list[_Rule]) -> None:
        pins = list(zip(self._settings.fixed, self._pinned, strict=True))
        for rank, (position, point) in enumerate(pins):
            for rule in rules:
                if not rule.passes[point]:
                    message = f"The sensor pinned at {_place(position)} {rule.fault}."
                    raise ConstraintError(message, rank)
        ruled_out = [[rule.too_close(pin) for rule in self._separations] for pin in self._pinned]
        for (rank, (first, a)), (_, (second, b)) in combinations(enumerate(pins), 2):
            both = f"The sensors pinned at {_place(first)} and {_place(second)}"
            if a == b:
                raise SettingsError(f"{both} fall on the same point.")
            for separation, closed in zip(self._separations, ruled_out[rank], strict=True):
                if closed[b]:
                    raise ConstraintError(f"{both} break {separation.name}.", rank + 1)


def _place(position: Position | Floats) -> str:
    return f"({position[0]:g}, {position[1]:g})"
