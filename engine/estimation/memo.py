"""The parts of a fit that do not depend on the sensors, kept because a curve makes many fits."""

from collections.abc import Callable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from engine.base.progress import Progress
from engine.pod.training import Training

Result = TypeVar("Result")

_kept: WeakKeyDictionary[Training, dict[object, tuple[int, Any]]] = WeakKeyDictionary()


def remembered(
    training: Training,
    make: Callable[[Training, int, Progress], Result],
    modes: int,
    progress: Progress,
) -> Result:
    """`make(training, modes, progress)`, made again only when the number of modes changes."""
    kept = _kept.setdefault(training, {})
    if make not in kept or kept[make][0] != modes:
        kept[make] = modes, make(training, modes, progress)
    result: Result = kept[make][1]
    return result
