"""The held-out error of `auto` on readings as a rig gives them: noisy, spurious and late.

The readings are spoiled here, independently of the values that a layout reports for itself.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats
from engine.data.snapshots import Snapshots
from engine.layout import Layout
from engine.settings.settings import AUTO, Settings
from engine.study import Study

_SENSORS, _FOLDS, _DRAWS = 20, 5, 4


@dataclass(frozen=True)
class Readings:
    """Noise and spurious vectors are relative to the peak speed of the mean flow."""

    title: str
    noise: float = 0.0
    spurious: float = 0.0
    late: int = 0


CASES = (
    Readings("Clean"),
    Readings("2 % noise", noise=0.02),
    Readings("2 % spurious", spurious=0.02),
    Readings("5 % spurious", spurious=0.05),
    Readings("One frame late", late=1),
    Readings("Two frames late", late=2),
    Readings("2 % noise, 2 % spurious, one frame late", 0.02, 0.02, 1),
)


def rows(snapshots: Snapshots) -> Iterator[tuple[str, float, float]]:
    """Each case's error without the gate and the latency, and with both."""
    values = np.asarray(snapshots.values[:, :], dtype=np.float64)
    peak = float(np.linalg.norm(values.mean(axis=0), axis=1).max())
    errors = np.zeros((len(CASES), 2))
    for seed, held in enumerate(np.array_split(np.arange(len(values)), _FOLDS)):
        runs = tuple(filter(None, (int(held[0]), len(values) - int(held[-1]) - 1)))
        rest = np.delete(values, held, axis=0)
        study = Study(Snapshots(rest, snapshots.plane, snapshots.components, run_lengths=runs))
        layouts = {
            latency: study.design(Settings(_SENSORS, method=AUTO, folds=0, latency=latency))
            for latency in sorted({case.late for case in CASES})
        }
        plain = study.design(replace(layouts[0].tuned_settings, gate=False))
        for row, case in zip(errors, CASES, strict=True):
            row += [
                _error(layout, values[held], case, peak, seed) / _FOLDS
                for layout in (plain, layouts[case.late])
            ]
    for case, (without, with_both) in zip(CASES, errors, strict=True):
        yield case.title, without, with_both


def _error(layout: Layout, truth: Floats, case: Readings, peak: float, seed: int) -> float:
    random, errors = np.random.default_rng(seed), []
    fluctuations = (truth[:, layout.field_points] - layout.mean).reshape(len(truth), -1)[
        case.late :
    ]
    for _ in range(_DRAWS):
        readings = truth[:, layout.sensors]
        readings = readings + case.noise * peak * random.standard_normal(readings.shape)
        mean = layout.estimator.reading_mean.reshape(readings.shape[1:])
        wrong = random.random((*readings.shape[:2], 1)) < case.spurious
        readings = np.where(wrong, mean + random.uniform(-peak, peak, readings.shape), readings)
        amplitudes = layout.estimator.amplitudes(readings.reshape(len(readings), -1))
        estimates = amplitudes[: len(fluctuations)] @ layout.modes.reshape(-1, layout.mode_count).T
        misses = np.square(fluctuations - estimates).sum(axis=1)
        errors.append((misses / np.square(fluctuations).sum(axis=1)).mean())
    return float(np.mean(errors))
