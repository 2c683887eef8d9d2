"""One value that describes a design. The window, the command line and projects all build it."""

import math
from collections.abc import Collection
from dataclasses import asdict, dataclass, field, replace
from itertools import pairwise
from typing import Any, TypeAlias

from engine.base.arrays import Position
from engine.base.errors import SettingsError
from engine.data.rig import Rig
from engine.settings.hyperparameters import NOT_TUNED, Hyperparameters

Polygon: TypeAlias = tuple[Position, ...]

AUTO = "auto"
MAX_LAG = 10_000


@dataclass(frozen=True)
class Zones:
    """Polygons in position units. A point on an edge is inside."""

    forbidden: tuple[Polygon, ...] = ()
    """No sensor goes here, but the field here is still estimated."""
    allowed: tuple[Polygon, ...] = ()
    """If any are given, sensors go only here."""
    interest: tuple[Polygon, ...] = ()
    """If any are given, only the field here is estimated. Sensors may lie outside."""

    def __post_init__(self) -> None:
        for polygon in (*self.forbidden, *self.allowed, *self.interest):
            if len(polygon) < 3:
                raise SettingsError(f"A zone needs at least 3 corners, not {len(polygon)}.")
            _require_finite(polygon, "A zone's corner")


@dataclass(frozen=True)
class CostMap:
    """Samples (x, y, cost). A point costs what its nearest sample does."""

    samples: tuple[tuple[float, float, float], ...]
    path: str = field(default="", compare=False)
    """The file that it was read from, for the record."""
    unit: str | None = None
    """The unit of x and y, if the file states one."""
    on_grid: bool = False
    """Whether x and y are the column and row, from 0, of a matrix on the data's grid."""

    def __post_init__(self) -> None:
        if not self.samples:
            raise SettingsError("The cost map is empty.")
        _require_finite(self.samples, "A cost map's entry")
        if self.on_grid:
            whole = all(index >= 0 and index % 1 == 0 for row in self.samples for index in row[:2])
            _require(whole and len(self.samples) > 1, "A cost matrix needs whole rows and columns.")


@dataclass(frozen=True)
class ReportedErrors:
    """A layout's cross-validated values, under their names in `Quality`."""

    cv_error: float
    cv_error_std: float | None = None
    cv_error_unsquared: float | None = None
    cv_error_spurious: float | None = None
    cv_error_late: float | None = None
    by_signal: tuple[float | None, ...] = ()
    """The error of each signal, which `Quality` holds in its `signal_errors`."""

    def overall(self) -> dict[str, Any]:
        """The values that are of the whole layout."""
        return {name: value for name, value in asdict(self).items() if name != "by_signal"}


@dataclass(frozen=True)
class EditedDesign:
    """The design that an edit started from. See `engine.design.edits` for what it is needed for."""

    settings: "Settings"
    """With its tuned values stated."""
    recommended: bool
    """Whether a search found those values."""
    sensors: tuple[Position, ...]
    checksum: str | None
    """Of the data that it was made on."""
    errors: ReportedErrors


@dataclass(frozen=True)
class Settings:
    """Everything that decides a layout, apart from the snapshots."""

    sensors: int = 20
    modes: int | None = None
    """None is `DEFAULT_MODES`, or with `AUTO` the number that validates best."""
    method: str = "qd"
    estimator: str | None = None
    """None is the method's default estimator."""
    components: tuple[str, ...] | None = None
    """None is all velocity components, or the one scalar."""
    snapshots: tuple[int | None, int | None, int | None] = (None, None, None)
    """Start, stop and step of a Python slice."""
    recording_rate: float | None = None
    """Snapshots per second. None is what the files state, or else the rig's frame rate."""
    folds: int = 5
    noise_variance: float | None = None
    seed: int = 0

    lags: tuple[int, ...] | None = None
    """This and the next four are described in `Hyperparameters`. None leaves it to the program."""
    fading: bool | None = None
    localised: bool | None = None
    selection_lags: tuple[int, ...] = ()
    exchange: bool | None = None
    latency: int = 0
    """The estimate that is made from frame k is of frame k + latency, and so is every error."""
    gate: bool | None = None
    """Whether implausible readings are treated as failed. None is yes, except with `ls`."""

    field_share: float = 0.5
    """Points valid in a smaller fraction of the snapshots leave the field."""
    sensor_share: float = 0.8
    """Points valid in a smaller fraction cannot be sensors."""
    remove_outliers: bool = False

    zones: Zones = field(default_factory=Zones)
    min_spacing: float = 0.0
    no_overlap: bool = False
    pins: tuple[Position, ...] = ()
    """Sensors that must be there. They come first, unless `kept` lists them too."""
    kept: tuple[Position, ...] = ()
    """Sensors of an earlier layout, in rank order. One that breaks a constraint is replaced."""
    edit_of: EditedDesign | None = None
    """The design whose sensors or tuned values these settings take over, if that is known."""
    cost: CostMap | None = None
    cost_weight: float = 1.0
    """A point's gain is multiplied by exp(-cost_weight * cost)."""
    rig: Rig = field(default_factory=Rig)
    """What the user states of the camera. It overrides the files' headers field by field."""

    def __post_init__(self) -> None:
        _require(self.sensors >= 1, f"At least 1 sensor is needed, not {self.sensors}.")
        _require(
            self.modes is None or self.modes >= 1, f"At least 1 mode is needed, not {self.modes}."
        )
        _require(
            self.folds == 0 or self.folds >= 2,
            f"Cross-validation needs at least 2 folds, or 0 for none, not {self.folds}.",
        )
        step = self.snapshots[2]
        _require(step is None or step >= 1, f"The snapshot step must be 1 or more, not {step}.")
        _require(
            self.recording_rate is None or 1e-15 <= self.recording_rate <= 1e15,
            f"The recording rate must be above zero, not {self.recording_rate}.",
        )
        _require(self.seed >= 0, f"The seed must not be negative, as {self.seed} is.")
        for name, value in (
            ("noise variance", self.noise_variance or 0.0),
            ("minimum spacing", self.min_spacing),
            ("cost weight", self.cost_weight),
        ):
            _require(0 <= value < math.inf, f"The {name} must be zero or more, not {value}.")
        for value in (self.field_share, self.sensor_share):
            _require(0 <= value <= 1, f"A valid fraction must lie between 0 and 1, not {value}.")
        _require(
            0 <= self.latency <= MAX_LAG,
            f"The latency must be 0 to {MAX_LAG:,} frames, not {self.latency}.",
        )
        _require(
            self.edit_of is None or self.edit_of.settings.edit_of is None,
            "An edit must refer to a design, not to another edit.",
        )
        if self.lags is not None:
            _require_lags(self.lags, "lags")
        if self.selection_lags:
            _require_lags(self.selection_lags, "selection lags")
        _require_finite(self.fixed, "A pinned position")
        _require(
            len(self.fixed) <= self.sensors,
            f"{len(self.fixed)} sensors are pinned, but the layout has only {self.sensors}.",
        )

    @property
    def fixed(self) -> tuple[Position, ...]:
        """The positions that the selector must take, in rank order."""
        return tuple(pin for pin in self.pins if pin not in self.kept) + self.kept

    @property
    def pinned(self) -> frozenset[int]:
        """The places of the pins in `fixed`, and so in the layout, from 0."""
        pins = set(self.pins)
        return frozenset(index for index, position in enumerate(self.fixed) if position in pins)

    @property
    def fixes_sensors(self) -> bool:
        """Whether the sensors are taken over, and not chosen by the method around a few pins."""
        return bool(self.kept) or len(self.pins) == self.sensors

    def kept_among(self, count: int, pins: tuple[Position, ...]) -> tuple[Position, ...]:
        """The kept sensors that a layout of this count and these pins has room for, by rank."""
        dropped = [each for each in self.kept if each not in pins][max(count - len(pins), 0) :]
        return tuple(each for each in self.kept if each not in dropped)

    def snapshot_rate(self, headers: Rig) -> float | None:
        """The rate of snapshots whose files state `headers`. The rig's is the last resort."""
        return self.recording_rate or headers.frame_rate or self.rig.frame_rate

    def fixing(self, positions: tuple[Position, ...], pinned: Collection[int]) -> "Settings":
        """Settings that give exactly these sensors in this order. `pinned` are places from 0."""
        pins = tuple(positions[index] for index in sorted(pinned))
        pins_lead = positions[: len(pins)] == pins
        kept = positions[len(pins) :] if pins_lead else positions
        return replace(self, sensors=len(positions), pins=pins, kept=kept)

    def with_hyperparameters(self, hyperparameters: Hyperparameters) -> "Settings":
        """These settings with every tuned value stated, so that nothing is searched for."""
        return replace(self.without_tuned_values(), **hyperparameters.in_effect())

    def without_tuned_values(self) -> "Settings":
        """These settings with every choice that `auto` can make left open, except the method."""
        blank = asdict(Settings())
        names = asdict(Hyperparameters()).keys() - {"method", *NOT_TUNED}
        return replace(self, **{name: blank[name] for name in names})


def _require_lags(lags: tuple[int, ...], name: str) -> None:
    _require(
        lags[:1] == (0,) and all(a < b for a, b in pairwise(lags)) and lags[-1] <= MAX_LAG,
        f"The {name} must start at 0 and ascend to at most {MAX_LAG:,} frames, such as 0,1,2,4, "
        f"not '{','.join(map(str, lags))}'.",
    )


def _require(condition: bool, message: str) -> None:
    if not condition:
        raise SettingsError(message)


def _require_finite(rows: tuple[tuple[float, ...], ...], what: str) -> None:
    for row in rows:
        if not all(map(math.isfinite, row)):
            raise SettingsError(f"{what} must be finite, not {row}.")
