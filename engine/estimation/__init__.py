"""The estimators. A new one is a module here and a line in `ESTIMATORS`."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.base.arrays import Indices
from engine.base.errors import SettingsError
from engine.base.progress import Progress
from engine.estimation import history, kalman, least_squares, ridge
from engine.estimation.estimator import Estimator
from engine.pod.training import Training
from engine.settings.hyperparameters import Hyperparameters


@dataclass(frozen=True)
class Kind:
    title: str
    summary: str
    fit: Callable[[Training, Indices, Hyperparameters, Progress], Estimator]
    choose_noise: Callable[[Training, Indices, Hyperparameters, Progress], float] | None = None
    """Finds the noise variance when none is given. None for an estimator that uses none."""
    needs_time: bool = False
    """Such an estimator also takes the actuators' commands, if there are any."""
    serves_targets: bool = False
    """Whether it can estimate something other than the field that the sensors read."""


ESTIMATORS: dict[str, Kind] = {
    "ls": Kind(
        "Least squares",
        "The amplitudes that best match the readings, as in Saito et al.",
        least_squares.fit,
    ),
    "ridge": Kind(
        "Ridge regression",
        "Learns the amplitudes from the readings, allowing for noise and for the truncated modes.",
        ridge.fit,
        ridge.choose_noise,
        serves_targets=True,
    ),
    "kalman": Kind(
        "Kalman filter",
        "Carries the last estimate forward and corrects it. Needs time-resolved data.",
        kalman.fit,
        ridge.choose_noise,
        needs_time=True,
    ),
    "history": Kind(
        "Regression with history",
        "Ridge regression on present and past readings. Needs time-resolved data.",
        history.fit,
        history.choose_noise,
        needs_time=True,
        serves_targets=True,
    ),
}


def estimator_named(name: str) -> Kind:
    if name not in ESTIMATORS:
        raise SettingsError(f"There is no estimator '{name}'. Choose from {', '.join(ESTIMATORS)}.")
    return ESTIMATORS[name]
