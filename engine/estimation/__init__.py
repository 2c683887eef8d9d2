"""The estimators. A new one is a module here and a line in `ESTIMATORS`."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.arrays import Indices
from engine.errors import SettingsError
from engine.estimation import least_squares
from engine.estimator import Estimator
from engine.progress import Progress
from engine.recipe import Recipe
from engine.training import Training


@dataclass(frozen=True)
class Kind:
    title: str
    summary: str
    fit: Callable[[Training, Indices, Recipe, Progress], Estimator]
    needs_time: bool = False


ESTIMATORS: dict[str, Kind] = {
    "ls": Kind(
        "Least squares",
        "The paper's: the amplitudes that best match the readings.",
        least_squares.fit,
    ),
}


def estimator_named(name: str) -> Kind:
    if name not in ESTIMATORS:
        raise SettingsError(f"There is no estimator '{name}'. Choose from {', '.join(ESTIMATORS)}.")
    return ESTIMATORS[name]
