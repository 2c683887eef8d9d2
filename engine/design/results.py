"""The results of a study, other than a layout."""

from dataclasses import dataclass

from engine.base.arrays import Flags, Floats, Indices
from engine.base.notices import Notice
from engine.evaluation.quality import Curve, Scores, SignalError
from engine.sppiv.replay import Replay


@dataclass(frozen=True, eq=False)
class Survey:
    """Statistics of the chosen snapshots and components. Arrays cover the whole plane."""

    components: tuple[str, ...]
    snapshot_count: int
    valid_fraction: Floats  # (n,)
    mean: Floats  # (n, s) of the measured values, NaN where there are none
    rms: Floats  # (n, s) about that mean
    in_field: Flags  # (n,) valid often enough to be estimated
    reliable: Flags  # (n,) valid often enough to be a sensor
    warnings: tuple[Notice, ...]


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The leading k modes and what they hold. Entry i belongs to mode, or mode count, i + 1."""

    singular_values: Floats  # (k,)
    energy: Floats  # (k,) each mode's fraction of the fluctuation energy
    modes: Floats  # (n, s, k) over the whole plane, NaN where nothing is estimated
    training_projection_error: Floats  # (k,) the projection error
    cv_projection_error: Floats | None  # (k,) the same on unseen snapshots
    suggested_modes: int
    suggestion: str
    """The reason for the suggested number, in a sentence."""
    time_resolved: bool


@dataclass(frozen=True, eq=False)
class Comparison:
    """Several methods on the same modes and folds."""

    curves: dict[str, Curve]
    sensors: dict[str, Indices]
    """Each method's full layout, as points of the plane."""
    efficiency: dict[str, float | None]
    estimators: dict[str, str]
    modes: int
    training_projection_error: float
    cv_projection_error: float | None
    warnings: tuple[Notice, ...]
    latency: int = 0
    """Every error is of a forecast this many frames ahead."""


@dataclass(frozen=True, eq=False)
class Check:
    """A layout's score on some snapshots."""

    error: float
    error_unsquared: float
    projection_error: float
    snapshots: int
    snapshot_errors: Floats  # (m,) NaN where nothing was measured
    failed_readings: float
    """The fraction of the readings that failed."""
    rejected_readings: float | None
    """The fraction that the gate rejected. This and the next are None without a gate."""
    novelty: float | None
    """The median of the gate's novelty: near 1 for a flow like the training data."""
    usable_frames: float
    """The fraction of the frames whose estimate a controller may act on."""
    warnings: tuple[Notice, ...]
    signal_errors: tuple[SignalError, ...] = ()
    error_by_area: float | None = None
    """None if the points' lengths or areas are all the same."""
    error_within_runs: float | None = None
    """On fluctuations about the mean of each checked run, also if there is only one."""
    means_differ: bool = False
    """Whether the runs' means are other than the layout's for a reason, and not only by chance."""

    @property
    def scores(self) -> Scores:
        """Those worth showing. A short run's own mean takes up its slow fluctuations too."""
        within = self.error_within_runs if self.means_differ else None
        return Scores(self.error, self.error_by_area, within)


@dataclass(frozen=True, eq=False)
class ImageCheck:
    """A layout's scores on some snapshots whose image pairs are known."""

    from_images: Check
    """With readings correlated from the images, as on the rig. It holds every warning."""
    from_vectors: Check
    """With the snapshots' own vectors as readings."""
    replay: Replay
