"""Where sensors may go. Selectors pick through a `PartialLayout`, which holds the constraints."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.base.errors import ConstraintError
from engine.base.notices import Notice
from engine.selection.packing import tight_packing
from engine.selection.row_limit import RowLimit
from engine.selection.separation import Separation, ruled_out

# Gains that differ by less than this fraction are a tie, which goes to the lowest index. Without
# it, round-off in BLAS would choose between identical points, and differently on each machine.
_TIE = 1e-9


class NoOpenPoint(Exception):
    """The sensors so far rule out every other point, although a tighter layout may fit."""


@dataclass(frozen=True, eq=False)
class Placement:
    """The constraints on one layout."""

    allowed: Flags  # (n,)
    pinned: tuple[int, ...] = ()
    separations: tuple[Separation, ...] = ()
    costs: Floats | None = None
    """(n,): each point's gain counts exp(-cost) times."""
    limit: str = "the number of points"
    """The name of the constraint that excludes the most points from `allowed`."""
    advice: Notice | None = None
    """Sentences that end a refusal for lack of room, if the rig is the likely cause."""
    reserved: tuple[int, ...] = ()
    """A packing. If one is given, each sensor must leave enough of it for those still to come."""
    row_limit: RowLimit | None = None
    """No method sees it: `within_bands` first turns it into allowed points."""

    @classmethod
    def anywhere(cls, points: int) -> "Placement":
        return cls(np.ones(points, dtype=bool))

    @property
    def free(self) -> Flags:
        """The allowed points that no pin rules out."""
        free = self.allowed.copy()
        for pin in self.pinned:
            free[ruled_out(self.separations, pin)] = False
        return free

    @cached_property
    def packing(self) -> Indices:
        """As many points as were found to fit beside the pins."""
        free = self.free
        return tight_packing(free, self.separations) if self.separations else np.flatnonzero(free)

    def among(self, points: Indices) -> "Placement":
        """The same for some ascending points that include the pins, numbered from 0 again."""
        return Placement(
            self.allowed[points],
            tuple(np.searchsorted(points, self.pinned).tolist()),
            tuple(rule.among(points) for rule in self.separations),
            None if self.costs is None else self.costs[points],
            self.limit,
        )

    def require_room(self, count: int) -> None:
        """Refuse, before any work, more sensors than there are allowed points."""
        if count > self.allowed.sum():
            self.require_packing(count)

    def require_packing(self, count: int) -> None:
        """Refuse more sensors than the pins and the packing. Every method can place that many."""
        sensors = [*self.pinned, *self.packing.tolist()]
        if count <= len(sensors):
            return
        fit, limit = "fit", self.limit
        if self.separations and len(sensors) < self.allowed.sum():
            widest = max(
                self.separations, key=lambda rule: sum(len(rule.too_close(i)) for i in sensors)
            )
            fit = "fit in the tightest packing that was found"
            limit = widest.name if self.allowed.all() else f"{widest.name}, within {limit}"
        raise ConstraintError(
            f"{count:,} sensors were asked for, but only {len(sensors):,} {fit}: "
            f"the limit is {limit}. {self.advice or ''}".strip(),
            len(sensors),
            self.advice.remedy if self.advice else None,
        )

    def merits(self, gains: Floats, points: Indices | slice = slice(None)) -> Floats:
        """What the points are ranked by: their gains or, with costs, log(gain) - cost."""
        if self.costs is None:
            return gains
        return np.log(np.maximum(gains, np.finfo(np.float64).tiny)) - self.costs[points]

    def lowered(self, merit: float, fraction: float) -> float:
        """The merit of a gain that is lower by a small fraction."""
        return merit - fraction * (abs(merit) if self.costs is None else 1.0)


class PartialLayout:
    """The sensors that are chosen so far, and the points that are still open."""

    def __init__(self, placement: Placement, wanted: int, taken: Iterable[int] = ()) -> None:
        self.placement = placement
        self.wanted = wanted
        self.sensors: list[int] = []
        self.open: Flags = placement.allowed.copy()
        self._penalty = np.where(self.open, 0.0, -np.inf)
        self._reserve = _Reserve(placement) if placement.reserved else None
        self.take(*taken)

    def take(self, *points: int) -> None:
        for point in points:
            self.sensors.append(point)
            self.close(ruled_out(self.placement.separations, point))
        if self._reserve and len(self.sensors) >= len(self.placement.pinned):
            self._reserve.update(self.open)
            self.close(self._reserve.wasteful(self.wanted - len(self.sensors)))

    def close(self, points: Indices) -> None:
        self.open[points], self._penalty[points] = False, -np.inf

    def merits(self, gains: Floats, points: Indices | slice = slice(None)) -> Floats:
        """The placement's merits, with minus infinity for the points that are not open."""
        return self.placement.merits(gains, points) + self._penalty[points]

    def best(self, gains: Floats) -> int:
        """The open point of largest merit. Gains are finite, and not below zero by more than
        round-off."""
        merits = self.merits(gains)
        point = self._first_largest(merits)
        if not np.isfinite(merits[point]):
            self.require_open()
            raise ArithmeticError("A selector's gains are not finite.")
        return point

    def best_among(self, points: Indices, gains: Floats, ceiling: float) -> int | None:
        """The place in `points`, which ascend, of the best of all points, given that no other's
        merit passes `ceiling`. None if that leaves it in doubt."""
        if not points.size:
            return None
        merits = self.merits(gains, points)
        place = self._first_largest(merits)
        clear = gains[place] > 0 and self.placement.lowered(merits[place], _TIE) > ceiling
        return place if clear else None

    def require_open(self) -> None:
        if not self.open.any():
            raise NoOpenPoint

    def _first_largest(self, merits: Floats) -> int:
        place = int(merits.argmax())
        tie = self.placement.lowered(float(merits[place]), _TIE)
        return int((merits[: place + 1] >= tie).argmax())


class _Reserve:
    """Open points that fit together, and so prove that a partial layout can be completed."""

    def __init__(self, placement: Placement) -> None:
        self._separations = placement.separations
        self._near: dict[int, Indices] = {}
        self._uses = np.zeros(len(placement.allowed), dtype=np.intp)
        """For each point, how many reserved points a sensor there would rule out."""
        for point in placement.reserved:
            self._add(point)

    def update(self, open_points: Flags) -> None:
        """Give up the points that have closed, and reserve others where that leaves room."""
        for point in [point for point in self._near if not open_points[point]]:
            self._uses[self._near.pop(point)] -= 1
        for point in np.flatnonzero(open_points & (self._uses == 0)).tolist():
            if not self._uses[point]:
                self._add(point)

    def wasteful(self, needed: int) -> Indices:
        """The points at which the next of `needed` sensors would leave too few for the others."""
        return np.flatnonzero(len(self._near) - self._uses < needed - 1)

    def _add(self, point: int) -> None:
        self._near[point] = ruled_out(self._separations, point)
        self._uses[self._near[point]] += 1
