"""Progress and cancellation. Long work calls a `Progress` often; raising from it stops the work."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias


class Cancelled(Exception):
    """Raised by a `Progress` callback to abandon the work that called it."""


@dataclass(frozen=True)
class Step:
    """How far one stage has come."""

    stage: str
    done: float
    total: float
    sensors: tuple[int, ...] | None = None
    """While the layout's own sensors are being chosen, the points so far."""

    @property
    def fraction(self) -> float:
        return min(self.done / self.total, 1.0) if self.total > 0 else 0.0


Progress: TypeAlias = Callable[[Step], None]


def silent(step: Step) -> None:
    """A `Progress` that shows nothing and never cancels."""


def part(progress: Progress, stage: str, index: int, total: int) -> Progress:
    """Report nested work as part `index` of `total` in one stage, never moving backwards."""
    return _between(progress, stage, index, index + 1, total)


def shares(progress: Progress, stage: str, first: float) -> tuple[Progress, Progress]:
    """For two pieces of nested work in one stage, of which the first takes this fraction."""
    return _between(progress, stage, 0.0, first, 1), _between(progress, stage, first, 1.0, 1)


def _between(progress: Progress, stage: str, start: float, stop: float, total: float) -> Progress:
    reached = 0.0

    def report(step: Step) -> None:
        nonlocal reached
        reached = max(reached, step.fraction)
        progress(Step(stage, start + reached * (stop - start), total))

    return report
