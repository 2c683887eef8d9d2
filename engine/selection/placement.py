"""Where sensors may go. Selectors pick through a `PartialLayout`, which holds the constraints."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.base.errors import ConstraintError

# Gains that differ by less than this fraction are a tie, which goes to the lowest index. Without
# it, round-off in BLAS would choose between identical points, and differently on each machine.
_TIE = 1e-9


@dataclass(frozen=True, eq=False)
class Separation:
    """A rule that keeps sensors apart."""

    name: str
    too_close: Callable[[int], Flags]
    """The points that a sensor at the given point rules out."""


@dataclass(frozen=True, eq=False)
class Placement:
    """The constraints on one layout."""

    allowed: Flags  # (n,)
    pinned: tuple[int, ...] = ()
    separations: tuple[Separation, ...] = ()
    discount: Floats | None = None
    """(n,) factors on the points' gains, from their cost."""
    limit: str = "the number of points"
    """The name of the constraint that excludes the most points from `allowed`."""

    @classmethod
    def anywhere(cls, points: int) -> "Placement":
        return cls(np.ones(points, dtype=bool))

    def require_room(self, count: int) -> None:
        """Refuse, before any work, more sensors than there are allowed points."""
        places = int(self.allowed.sum()) + sum(not self.allowed[pin] for pin in self.pinned)
        if count > places and not (self.separations and places):
            raise ConstraintError(
                f"{count:,} sensors were asked for, but only {places:,} fit: "
                f"the limit is {self.limit}.",
                places,
            )


class PartialLayout:
    """The sensors that are chosen so far, and the points that are still open."""

    def __init__(self, placement: Placement, wanted: int, taken: Iterable[int] = ()) -> None:
        self.placement = placement
        self.wanted = wanted
        self.sensors: list[int] = []
        self.open: Flags = placement.allowed.copy()
        self._closed_by = {rule.name: 0 for rule in placement.separations}
        self._penalty = np.where(self.open, 0.0, -np.inf)
        for point in taken:
            self.take(point)

    def take(self, point: int) -> None:
        self.sensors.append(point)
        self.open[point], self._penalty[point] = False, -np.inf
        ruled_out = [rule.too_close(point) & self.open for rule in self.placement.separations]
        for name, closed in zip(self._closed_by, ruled_out, strict=True):
            self._closed_by[name] += int(closed.sum())
            self.open[closed], self._penalty[closed] = False, -np.inf

    def merits(self, gains: Floats, points: Indices | slice = slice(None)) -> Floats:
        """The points' gains after their cost, and minus infinity for those that are not open."""
        if self.placement.discount is not None:
            gains = gains * self.placement.discount[points]
        return gains + self._penalty[points]

    def best(self, gains: Floats) -> int:
        """The open point of largest merit. Gains are finite, and not below zero by more than
        round-off."""
        merits = self.merits(gains)
        point = _first_largest(merits)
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
        place = _first_largest(merits)
        return place if merits[place] * (1 - _TIE) > max(ceiling, 0) else None

    def require_open(self) -> None:
        """Raise an error that names the limiting constraint, if no point is open."""
        if self.open.any():
            return
        fitted = len(self.sensors)
        limit = self.placement.limit
        if any(self._closed_by.values()):
            limit = max(self._closed_by, key=self._closed_by.__getitem__)
            if not self.placement.allowed.all():
                limit += f", within {self.placement.limit}"
        raise ConstraintError(
            f"{self.wanted:,} sensors were asked for, but only {fitted:,} fit as this method "
            f"places them: the limit is {limit}.",
            fitted,
        )


def _first_largest(merits: Floats) -> int:
    place = int(merits.argmax())
    largest = float(merits[place])
    return int((merits[: place + 1] >= largest - _TIE * abs(largest)).argmax())
