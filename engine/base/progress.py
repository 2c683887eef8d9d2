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
    reached = 0.0

    def report(step: Step) -> None:
        nonlocal reached
        reached = max(reached, step.fraction)
        progress(Step(stage, index + reached, total))

    return report
