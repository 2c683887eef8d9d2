"""Sensors and an estimator, made from training snapshots with given hyperparameters."""

from dataclasses import dataclass, replace

import numpy as np

from engine import selection
from engine.base.arrays import Floats, Indices
from engine.base.progress import Progress, part
from engine.data.subsets import SnapshotSubset
from engine.estimation import estimator_named
from engine.estimation.estimator import Estimator, Output
from engine.estimation.gate_fitting import fit_gate
from engine.estimation.known_commands import KnownCommands
from engine.estimation.lags import delayed
from engine.estimation.ridge import STAGE
from engine.pod.errors import average
from engine.pod.training import Training
from engine.selection.placement import Placement
from engine.selection.problem import Problem, Selection
from engine.settings.hyperparameters import Hyperparameters


@dataclass(frozen=True, eq=False)
class Model:
    sensors: Indices
    estimator: Estimator
    noise_variance: float | None = None
    """The ridge term that the estimator used."""
    offset: Floats | None = None
    """(r,) to add to the amplitudes of signals that were measured in only some snapshots. The
    estimator's form has no constant, so a layout holds this in its mean."""

    def readings(self, subset: SnapshotSubset) -> Floats:
        """(m, q) as a rig gets them. It has no neighbouring vectors to remove outliers by."""
        return subset.as_measured().readings(self.sensors)

    def estimates(self, subset: SnapshotSubset) -> Floats:
        """(m, r): the estimated amplitudes of any snapshots of the same plane, NaN for none."""
        return self.run(self.readings(subset), subset).estimates()

    def run(self, readings: Floats, subset: SnapshotSubset) -> Output:
        """On any readings of these snapshots, with their runs and their commands."""
        output = self.estimator.run(readings, subset.run_lengths, subset.commands)
        if self.offset is None:
            return output
        return replace(output, amplitudes=output.amplitudes + self.offset)

    def without_gate(self) -> "Model":
        return replace(self, estimator=replace(self.estimator, gate=None))


def choose_sensors(
    training: Training,
    hyperparameters: Hyperparameters,
    placement: Placement,
    count: int,
    progress: Progress,
) -> Selection:
    modes = training.pod(hyperparameters.modes, progress).modes
    return selection.run(Problem(modes, count, placement, hyperparameters, training, progress))


def fit_model(
    training: Training, hyperparameters: Hyperparameters, sensors: Indices, progress: Progress
) -> Model:
    kind = estimator_named(hyperparameters.estimator)
    noise = None
    if kind.choose_noise is not None:
        noise = hyperparameters.noise_variance
        if noise is None:
            report = part(progress, STAGE, 0, 3)
            noise = kind.choose_noise(training, sensors, hyperparameters, report)
    tuned = replace(hyperparameters, noise_variance=noise)
    estimator = kind.fit(training, sensors, tuned, part(progress, STAGE, 1, 3))
    estimator = replace(estimator, latency=hyperparameters.latency)
    offset = _offset(training, hyperparameters.modes, sensors, estimator, progress)
    if hyperparameters.gated:
        report = part(progress, STAGE, 2, 3)
        readings = training.data(report).readings(sensors)
        # The gate must not tie a layout to a frame rate unless its estimator does so already.
        runs = training.subset.run_lengths if estimator.depends_on_time else None
        commands = KnownCommands.of(training.subset) if estimator.command else None
        gate = fit_gate(readings, estimator.reading_precision, len(sensors), runs, report, commands)
        estimator = replace(estimator, gate=gate)
    return Model(sensors, estimator, noise, offset)


def _offset(
    training: Training, modes: int, sensors: Indices, estimator: Estimator, progress: Progress
) -> Floats | None:
    """The mean miss of each target with gaps, on the training rows that measured it."""
    targets = training.target.amplitudes(modes, progress)
    if not (has_gaps := np.isnan(targets).any(axis=0)).any():
        return None
    lengths = training.subset.run_lengths
    readings = training.data(progress).readings(sensors) + estimator.reading_mean
    amplitudes = estimator.amplitudes(readings, lengths, training.subset.commands)
    estimates = delayed(amplitudes, lengths, estimator.latency)
    return np.where(has_gaps, np.nan_to_num(average((targets - estimates).T)), 0.0)
