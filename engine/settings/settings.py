"""One value that describes a design. The window, the command line and projects all build it."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import Any, TypeAlias

from engine.base.arrays import Position
from engine.base.errors import SettingsError
from engine.base.options import Stage, option, options_of, require_within_limits
from engine.data.folds import DEFAULT_FOLDS, RUN, SWEEP, TIME
from engine.data.rig import RATE_LIMITS, Rig
from engine.data.subsets import EVERY, SnapshotRange
from engine.settings.hyperparameters import DEFAULT_LAGS, DEFAULT_MODES, Hyperparameters

Polygon: TypeAlias = tuple[Position, ...]

AUTO = "auto"
MAX_LAG, MAX_BANDS = 10_000, 64
FIELD, SENSORS, TUNING, CONSTRAINTS = "the field", "the sensors", "tuned values", "constraints"
RUNS = "several runs"
"""The groups of `--help`."""
EQUAL, AREA = "equal", "area"

_zone = partial(option, (), metavar="X,Y,X,Y,X,Y", repeated=True)
_of_field, _of_sensors = partial(option, group=FIELD), partial(option, group=SENSORS)
_tuned = partial(option, group=TUNING, stages=Stage.TUNING)
_constraint = partial(option, group=CONSTRAINTS)
_of_runs = partial(option, group=RUNS)
_positions = partial(_constraint, (), metavar="X Y", repeated=True)
_READING = Stage.DATA | Stage.TRAINING | Stage.SEARCH | Stage.SELECTION
_VALIDITY = Stage.TRAINING | Stage.SEARCH | Stage.SELECTION
_SELECTING = Stage.TUNING | Stage.SELECTION
_FROM_0, _FROM_1 = (0, math.inf), (1, math.inf)
_UNLESS_NOISE = "yes, unless a noise variance is given"


@dataclass(frozen=True)
class Zones:
    """Polygons in position units. A point on an edge is inside."""

    forbidden: tuple[Polygon, ...] = _zone(
        "Forbid", "A polygon where no sensor may go, such as on glare.", keyword="forbid"
    )
    allowed: tuple[Polygon, ...] = _zone(
        "Allow", "Sensors go only inside these polygons.", keyword="allow"
    )
    interest: tuple[Polygon, ...] = _zone(
        "Interest", "Only the field inside these polygons is estimated. Sensors may lie outside."
    )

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
class Settings:
    """Everything that decides a layout, apart from the snapshots."""

    sensors: int = _of_sensors(
        20,
        "Number of sensors",
        "The windows or taps that the rig reads.",
        "P",
        limits=_FROM_1,
        blank="up to 20 with a target error",
    )
    modes: int | None = _of_field(
        None,
        "POD modes",
        "The field is estimated as the mean plus this many modes. With least squares, use "
        "fewer modes than readings. The other estimators improve with more.",
        "R",
        _SELECTING,
        _FROM_1,
        f"{DEFAULT_MODES}, or with {AUTO} the number that validates best",
    )
    method: str = _of_sensors(
        "qd",
        "Method",
        "How the sensors are selected.",
        "NAME",
        Stage.TUNING,
        blank="qd, or regression with a target",
    )
    estimator: str | None = _of_sensors(
        None,
        "Estimator",
        "How the field is estimated from the readings.",
        "NAME",
        Stage.TUNING,
        blank="that of the method",
    )
    components: tuple[str, ...] | None = _of_field(
        None,
        "Components",
        "What a sensor reads. Without a target, they are also estimated.",
        "u,v",
        _READING,
        blank="all velocity components",
    )
    snapshots: SnapshotRange = _of_field(
        EVERY, "Snapshots", "Those to use, as a Python slice.", "A:B", _READING
    )
    recording_rate: float | None = _of_field(
        None,
        "Recording rate",
        "Snapshots per second.",
        "HZ",
        limits=RATE_LIMITS,
        blank="what the files state, or else the rig's frame rate",
        unit="Hz",
    )
    folds: int = _of_field(
        DEFAULT_FOLDS,
        "Validation folds",
        "The snapshots are cut into this many folds, and each is estimated from a layout designed "
        "on the others. With none, only the optimistic training error is known.",
        "K",
        Stage.TRAINING | Stage.SEARCH,
    )
    noise_variance: float | None = _tuned(
        None,
        "Noise variance",
        "Of a reading, in squared data units. The larger it is, the less the readings are trusted.",
        "V",
        limits=_FROM_0,
        blank="from the data",
    )
    seed: int = _of_sensors(
        0, "Random seed", "It decides the random methods' sensors.", "N", Stage.SELECTION, _FROM_0
    )
    lags: tuple[int, ...] | None = _tuned(
        None,
        "Lags",
        "The estimator history uses the readings from these numbers of frames ago. Start at 0.",
        "0,1,2",
        blank=",".join(map(str, DEFAULT_LAGS)),
    )
    fading: bool | None = _tuned(
        None, "Fading", "History shrinks the gains of older readings more.", blank=_UNLESS_NOISE
    )
    localised: bool | None = _tuned(
        None,
        "Localised",
        "History shrinks the gains of readings that say little about a part of the field.",
        blank=_UNLESS_NOISE,
    )
    selection_lags: tuple[int, ...] = _tuned(
        (),
        "Selection lags",
        "The method regression chooses from a shortlist of points, and rates each by its readings "
        "at these lags. Start at 0. With none, it rates all points by their present readings.",
        "0,1,2",
        stages=_SELECTING,
    )
    exchange: bool | None = _tuned(
        None,
        "Exchange",
        "Regression then tries once to exchange each sensor for a point of the shortlist.",
        stages=_SELECTING,
        blank="yes",
    )
    latency: int = _of_sensors(
        0,
        "Latency",
        "The frames from the laser pulse to the actuator's response. The field is forecast this "
        "far ahead, and every error is of that forecast. It needs time-resolved data.",
        "FRAMES",
        Stage.SEARCH,
        (0, MAX_LAG),
        unit="frames",
    )
    gate: bool | None = _of_sensors(
        None,
        "Gate",
        "Treat implausible readings, such as spurious vectors, as failed.",
        blank="yes, except with least squares",
    )
    field_share: float = _of_field(
        0.5,
        "Valid fraction, field",
        "A point that is valid less often than this is not estimated.",
        "FRACTION",
        _VALIDITY,
        (0, 1),
    )
    sensor_share: float = _of_field(
        0.8,
        "Valid fraction, sensors",
        "A point that is valid less often than this cannot be a sensor.",
        "FRACTION",
        _VALIDITY,
        (0, 1),
    )
    remove_outliers: bool = _of_field(
        False,
        "Treat outliers as gaps",
        "Drop the vectors that fail the normalised median test. The methods tend to select wrong "
        "vectors that the PIV software did not flag.",
        stages=_READING,
    )
    zones: Zones = _of_field(
        Zones(),
        "Zones",
        "JSON with lists of 'forbidden', 'allowed' and 'interest' polygons.",
        "FILE",
        Stage.PLACEMENT,
    )
    min_spacing: float = _constraint(
        0.0, "Minimum spacing", "Between sensors, in position units.", "D", Stage.PLACEMENT, _FROM_0
    )
    no_overlap: bool = _constraint(
        False,
        "Windows must not overlap",
        "No windows overlap. It needs the rig.",
        "",
        Stage.PLACEMENT,
    )
    pins: tuple[Position, ...] = _positions(
        "Pins", "A sensor that must be there, at the nearest point.", keyword="pin"
    )
    """They come first, unless `kept` lists them too."""
    kept: tuple[Position, ...] = _positions(
        "Kept sensors", "A sensor of an earlier layout, which stays if it fits.", keyword="keep"
    )
    cost: CostMap | None = _constraint(
        None, "Cost map", "Rows of x, y and the cost of a sensor there.", "FILE", Stage.SELECTION
    )
    cost_weight: float = _constraint(
        1.0,
        "Cost weight",
        "The greedy methods multiply a point's gain by exp(-weight * cost).",
        "W",
        Stage.SELECTION,
        _FROM_0,
    )
    rig: Rig = option(Rig(), "Rig", "JSON with any of the rig's values.", "FILE", Stage.PLACEMENT)
    """What the user states of the camera. It overrides the files' headers field by field."""
    fold_by: str = _of_field(
        TIME,
        "Fold by",
        "Which snapshots are held out together.",
        "KIND",
        Stage.TRAINING | Stage.SEARCH,
        blank=TIME,
        choices={
            TIME: "contiguous blocks, for a time series",
            RUN: "each run in turn, for a condition that was not measured",
            SWEEP: "snapshot k is in fold k mod K, for a sweep of an angle or a speed",
        },
    )
    weights: str | None = _of_field(
        None,
        "Weights",
        "How much each point counts in the POD, the regressions and every error.",
        "KIND",
        _VALIDITY,
        blank=EQUAL,
        choices={EQUAL: "all alike", AREA: "by its length or area, for a graded mesh"},
    )
    exclude_runs: tuple[int, ...] = _of_runs(
        (),
        "Excluded runs",
        "The numbers of runs, from 1, that are not trained on. The layout is scored on them.",
        "2,3",
        _READING,
    )
    run_names: tuple[str, ...] = _of_runs(
        (), "Run names", "A name for each run, in place of its files'.", "A,B", Stage.LABELS
    )
    conditions: tuple[float | None, ...] = _of_runs(
        (), "Conditions", "A number for each run, such as its angle.", "0,5,10", Stage.LABELS
    )
    condition_name: str | None = _of_runs(
        None, "Condition", "What the conditions are, such as 'Yaw [deg]'.", "TEXT", Stage.LABELS
    )
    run_rates: tuple[float | None, ...] = _of_runs(
        (),
        "Run rates",
        "A recording rate for each run, where they differ.",
        "HZ,HZ",
        limits=RATE_LIMITS,
    )

    readout_rows: int | None = _constraint(
        None,
        "Readout rows",
        "All windows and search areas lie in at most this many of the camera's rows. Fewer rows "
        "give a higher frame rate.",
        "N",
        Stage.SELECTION,
        _FROM_1,
        "no limit",
        unit="px",
    )
    readout_bands: int = _constraint(
        1,
        "Readout bands",
        "The camera can read this many separate bands of rows.",
        "K",
        Stage.SELECTION,
        (1, MAX_BANDS),
    )
    readout_step: tuple[int, int] = _constraint(
        (1, 1),
        "Readout step",
        "The readout's offsets and sizes are multiples of these numbers of columns and rows.",
        "COLUMNS ROWS",
        Stage.PLACEMENT,
        (1, 100_000),
        "1 1",
        unit="px",
    )

    def __post_init__(self) -> None:
        require_within_limits(self)
        _require(
            self.folds == 0 or self.folds >= 2,
            f"Cross-validation needs at least 2 folds, or 0 for none, not {self.folds}.",
        )
        _require(len(self.readout_step) == 2, "The readout step is two numbers: columns and rows.")
        step = self.snapshots[2]
        _require(step is None or step >= 1, f"The snapshot step must be 1 or more, not {step}.")
        if self.lags is not None:
            _require_lags(self.lags, "lags")
        if self.selection_lags:
            _require_lags(self.selection_lags, "selection lags")
        _require_finite(self.fixed, "A pinned position")
        _require_finite(tuple((each or 0.0,) for each in self.conditions), "A condition")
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

    def of_stage(self, stages: Stage) -> dict[str, Any]:
        """The values, by name, on which any of these stages depends."""
        described = options_of(Settings).items()
        return {name: getattr(self, name) for name, each in described if each.stages & stages}

    def differ(self, other: "Settings", stages: Stage) -> bool:
        return self.of_stage(stages) != other.of_stage(stages)

    def kept_among(self, count: int, pins: tuple[Position, ...]) -> tuple[Position, ...]:
        """The kept sensors that a layout of this count and these pins has room for, by rank."""
        dropped = [each for each in self.kept if each not in pins][max(count - len(pins), 0) :]
        return tuple(each for each in self.kept if each not in dropped)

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
        return replace(self, **Settings(method=self.method).of_stage(Stage.TUNING))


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
