"""The result of a design: all that is needed to draw, export, check and run it."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Source
from engine.estimation.estimator import Estimator
from engine.evaluation.quality import Curve, Quality
from engine.settings.hyperparameters import Hyperparameters
from engine.settings.settings import Settings


@dataclass(frozen=True, eq=False)
class Layout:
    """p sensors of s components, and the estimate of n points through r modes."""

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
    warnings: tuple[str, ...] = ()

    @property
    def method(self) -> str:
        return self.hyperparameters.method

    @property
    def tuned_settings(self) -> Settings:
        """Settings that give these sensors and this estimator again, with no search."""
        return self.settings.with_hyperparameters(self.hyperparameters)

    @property
    def mode_count(self) -> int:
        return self.modes.shape[2]

    @property
    def sensor_points(self) -> Floats:
        return self.plane.points[self.sensors]

    def field(self, amplitudes: Floats) -> Floats:
        """The estimate for one frame's amplitudes (r,), over the whole plane."""
        modes = self.modes.reshape(-1, self.mode_count)
        fluctuation = modes @ amplitudes.astype(modes.dtype)
        return self.on_plane(self.mean + fluctuation.reshape(self.mean.shape))

    def on_plane(self, values: Floats) -> Floats:
        """Values of the estimated points, spread over the whole plane with NaN between."""
        spread = np.full((len(self.plane), *values.shape[1:]), np.nan)
        spread[self.field_points] = values
        return spread
