"""The result of a design: all that is needed to draw, export, check and run it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Floats, Indices
from engine.base.notices import Notice
from engine.base.progress import Progress
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from engine.data.source import Signal, Source, joint_checksum
from engine.data.subsets import SnapshotSubset
from engine.estimation.estimator import Estimator, Output
from engine.estimation.monitor import AMPLITUDE_LIMIT, Monitored, monitor
from engine.evaluation.predecessor import Predecessor, ReportedErrors
from engine.evaluation.quality import Curve, Quality
from engine.pod.basis import Basis
from engine.pod.scoring import Scorer
from engine.pod.signal_training import SignalScorer
from engine.settings.hyperparameters import Hyperparameters
from engine.settings.runs import for_other_runs, timed
from engine.settings.settings import AUTO, Settings

OUTDATED_ERROR = "outdated-error"
"""The code of the warning that an earlier release made the stored errors too low."""
_SAME_RATE = 0.01


@dataclass(frozen=True, eq=False)
class LayoutTarget:
    """What a layout estimates, where that is not the field that its sensors read."""

    plane: Plane
    """For signals, one point for each."""
    components: tuple[str, ...]
    unit: str | None
    signals: tuple[Signal, ...]
    """Empty for a field."""
    source: Source
    sensed_mean: Floats
    """The mean of the sensors' own field over its whole plane, to draw them on. NaN in its mask."""
    signal_means: tuple[float, ...] = ()
    """Of the measured training values, if gaps make them differ from the layout's `mean`."""
    low_pass: bool | None = None
    """As in `Signals`. Errors are comparable only if other tables are read in the same way."""


@dataclass(frozen=True, eq=False)
class Layout:
    """p sensors of s components, and the estimate of n points through r modes.

    `plane`, `components` and `unit` describe what the sensors read. With a `target`, the estimated
    points, their mean, modes and errors belong to that.
    """

    settings: Settings
    """The settings as the user gave them."""
    hyperparameters: Hyperparameters
    """The values that made the layout: with `auto`, those that were chosen."""
    sensors: Indices  # (p,) points of the plane, in rank order
    estimator: Estimator

    plane: Plane
    components: tuple[str, ...]
    unit: str | None
    field_points: Indices  # (n,) the points of the plane that are estimated, ascending
    mean: Floats  # (n, s)
    modes: Floats  # (n, s, r), orthonormal
    singular_values: Floats  # (r,)

    rig: Rig
    """The user's rig over the files' headers."""
    reading_range: Floats  # (p, s, 2) the minimum and maximum value measured in training
    valid_fraction: Floats  # (p,)
    expected_error: Floats  # (n,) RMS length of the error vector, on unseen snapshots if folds ran
    quality: Quality
    source: Source
    training_snapshots: int
    noise_variance: float | None = None
    """The ridge term that the estimator used."""
    curve: Curve | None = None
    """The errors and determinants of the first 1, 2, ... p sensors."""
    warnings: tuple[Notice, ...] = ()
    training_fingerprints: NDArray[np.int32] | None = None
    """(m, 2), by which a check knows the training snapshots. Older files have none."""
    recorded_frame_rate: float | None = None
    """The rate of the training snapshots, unless only the rig's frame rate tells it."""
    target: LayoutTarget | None = None
    predecessor: Predecessor | None = None
    """The design whose sensors or tuned values the settings take over, if that is known."""
    weights: Floats | None = None
    """(n,) with a mean of 1, if the modes are orthonormal and the errors are under weights."""
    commands: tuple[Signal, ...] = ()
    """The actuators' commands that the estimator takes, in its order."""

    @property
    def estimated(self) -> "Layout | LayoutTarget":
        """Has the `plane`, `components` and `unit` of what is estimated."""
        return self.target or self

    @property
    def signals(self) -> tuple[Signal, ...]:
        """The signals that are estimated, in the order of the points. Empty for a field."""
        return self.target.signals if self.target else ()

    @property
    def input_warnings(self) -> tuple[Notice, ...]:
        """What was skipped or assumed in reading the data and the target."""
        return (*self.source.warnings, *(self.target.source.warnings if self.target else ()))

    @property
    def checksum(self) -> str | None:
        """Of all the data that the layout was made on."""
        return joint_checksum(self.source, self.target.source if self.target else None)

    @property
    def fingerprint_points(self) -> Indices:
        """The points of the sensors' plane that `training_fingerprints` were taken from."""
        if self.target is None:
            return self.field_points
        return np.flatnonzero(np.isfinite(self.target.sensed_mean).all(axis=1))

    @property
    def has_several_runs(self) -> bool:
        """Whether it was trained on more than one run."""
        return sum(run.included for run in self.quality.run_errors) > 1

    @property
    def method(self) -> str:
        return self.hyperparameters.method

    @property
    def tuned_settings(self) -> Settings:
        """Settings that give this layout again with no search, and can be changed to refit it."""
        return self.settings.with_hyperparameters(self.hyperparameters)

    @property
    def as_predecessor(self) -> Predecessor | None:
        """The predecessor of an edit of this layout. None if it has no error to start from."""
        settings, earlier = self.settings, self.predecessor
        if any(each.code == OUTDATED_ERROR for each in self.warnings):
            return None
        if self.quality.cv_error is None:
            return earlier
        if earlier and settings.fixes_sensors:
            if settings.method != AUTO and len(settings.fixed) == settings.sensors:
                return earlier
            # An edit that chose further sensors or new tuned values is a design of its own. Its
            # error allows for the fixed sensors, except those that the earlier design had fixed.
            settings = replace(
                settings, pins=earlier.settings.fixed[: settings.sensors - 1], kept=()
            )
        errors = {name: getattr(self.quality, name) for name in ReportedErrors(0.0).overall()}
        by_signal = tuple(signal.error for signal in self.quality.signal_errors)
        return Predecessor(
            settings.with_hyperparameters(self.hyperparameters),
            settings.method == AUTO or bool(earlier and earlier.recommended),
            tuple((x, y) for x, y in self.sensor_points.tolist()),
            self.checksum,
            ReportedErrors(**errors, by_signal=by_signal),
        )

    def at_its_run_rates(self, snapshots: Snapshots) -> Snapshots:
        """With the rates that the design was given for runs of the same names."""
        rates = for_other_runs(self.settings, self.source.names, snapshots.source.names).run_rates
        return timed(snapshots, Settings(run_rates=rates))

    @property
    def training_rate(self) -> float | None:
        """The rate of the recording that the layout was made on."""
        return self.recorded_frame_rate or self.rig.frame_rate

    @property
    def required_frame_rate(self) -> float | None:
        """The frames per second that the estimator needs. None if any serves, or it is unknown."""
        if not self.training_rate or not self.estimator.depends_on_time:
            return None
        return self.training_rate / (self.settings.snapshots[2] or 1)

    @property
    def frame_step(self) -> int:
        """The rig gives the estimator one of its frames in this many."""
        if self.required_frame_rate and self.rig.frame_rate:
            return max(round(self.rig.frame_rate / self.required_frame_rate), 1)
        return self.settings.snapshots[2] or 1

    def suits_frame_rate(self, rate: float) -> bool:
        """Whether the estimator may get its readings at this rate, as far as that is known."""
        required = self.required_frame_rate
        return required is None or abs(rate / required - 1) <= _SAME_RATE

    @property
    def amplitude_limit(self) -> float:
        """Amplitudes that are longer than this are no estimate of the training flow."""
        rms = np.linalg.norm(self.singular_values) / np.sqrt(max(self.training_snapshots, 1))
        return AMPLITUDE_LIMIT * float(rms)

    def monitor(self, readings: Floats, output: Output) -> Monitored:
        """Which frames a controller may act on, given their readings (m, q) and their output."""
        by_window = readings.reshape(len(readings), len(self.sensors), len(self.components))
        return monitor(self.estimator, by_window, output, self.amplitude_limit)

    @property
    def mode_count(self) -> int:
        return self.modes.shape[2]

    @property
    def sensor_points(self) -> Floats:
        return self.plane.points[self.sensors]

    def basis(self) -> Basis:
        """The mean and the modes over the whole plane, zero where nothing is estimated."""
        estimated = np.zeros(len(self.estimated.plane), dtype=bool)
        estimated[self.field_points] = True
        mean, modes = (np.nan_to_num(self.on_plane(a), False) for a in (self.mean, self.modes))
        weights = None if self.weights is None else np.nan_to_num(self.on_plane(self.weights))
        return Basis(mean, modes, estimated, weights)

    def scorer(self, truth: SnapshotSubset, progress: Progress) -> Scorer | SignalScorer:
        """Scores the layout's estimates against measured values of what it estimates."""
        basis = self.basis()
        if not (self.target and self.signals):
            return Scorer(truth, basis, progress)
        return SignalScorer(truth, basis, np.array(self.target.signal_means or self.mean[:, 0]))

    def field(self, amplitudes: Floats) -> Floats:
        """The estimate for one frame's amplitudes (r,), over the whole plane."""
        modes = self.modes.reshape(-1, self.mode_count)
        fluctuation = modes @ amplitudes.astype(modes.dtype)
        return self.on_plane(self.mean + fluctuation.reshape(self.mean.shape))

    def on_plane(self, values: Floats) -> Floats:
        """Values of the estimated points, spread over the whole plane with NaN between."""
        spread = np.full((len(self.estimated.plane), *values.shape[1:]), np.nan)
        spread[self.field_points] = values
        return spread
