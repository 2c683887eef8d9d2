"""`Layout`, and the functions that make and read one."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, SupportsIndex, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.base.arguments import checked_progress, real_array
from engine.base.arrays import Flags, Floats
from engine.base.errors import DataError, SettingsError
from engine.base.progress import Progress
from engine.data.rig import Rig
from engine.data.subsets import SnapshotSubset
from engine.design.compatibility import commands_for, require_same_field, unused_commands
from engine.estimation.estimator import Output
from engine.evaluation.quality import RunError, SignalError
from engine.layout import Layout as EngineLayout
from engine.settings.settings import Settings, Zones
from engine.sppiv.interrogation import interrogation
from fewpoint.api.commands import commands_of
from fewpoint.api.data import Data, unwrap
from fewpoint.api.keyword_types import DesignKeywords, FilePath, GivenCommands
from fewpoint.api.keywords import (
    checked_path,
    checked_paths,
    documenting,
    require_known,
    with_checked_paths,
)
from fewpoint.api.studies import study_for
from fewpoint.api.warning import in_python, naming_keywords, warn_user
from fewpoint.designing import design_layout, layout_warnings
from fewpoint.options import checked
from fewpoint.rigs import under_rig
from io_formats.campaign.targets.commands import CommandInput, frames_of
from io_formats.campaign.targets.target_input import TargetInput
from io_formats.common.plain_values import to_plain
from io_formats.documents import layout_file, layout_parts
from io_formats.writers import write_layout


class Layout:
    """p sensors that read s components each, and the estimator of the field at n points.

    With a target, it estimates that: the n points of another field, or n signals.
    It comes from `design` or `read_layout`, and never changes.
    """

    __slots__ = ("_layout",)

    def __init__(self, layout: EngineLayout) -> None:
        self._layout = layout

    def __repr__(self) -> str:
        layout = self._layout
        kind = "training" if self.cv_error is None else "cross-validated"
        return (
            f"<fewpoint.Layout: {len(layout.sensors)} sensors by {layout.method}, "
            f"{kind} error {layout.quality.error:.3g}>"
        )

    @property
    def positions(self) -> Floats:
        """The x and y of the sensors in rank order, with the shape (p, 2)."""
        return self._layout.sensor_points

    @property
    def points(self) -> Floats:
        """The x and y of the estimated points, with the shape (n, 2). Masked points are absent."""
        return self._layout.estimated.plane.points[self._layout.field_points]

    @property
    def components(self) -> tuple[str, ...]:
        """The names of the s components, in the order of the readings and of the estimate."""
        return self._layout.components

    @property
    def estimated(self) -> tuple[str, ...]:
        """The names of what is estimated, in order: the signals, or else the field's components."""
        layout = self._layout
        return tuple(signal.name for signal in layout.signals) or layout.estimated.components

    @property
    def readout(self) -> dict[str, Any] | None:
        """The pixels that the camera must read, as in the `.json`. None without a rig."""
        readout: dict[str, Any] | None = to_plain(interrogation(self._layout).readout)
        return readout

    @property
    def commands(self) -> tuple[str, ...]:
        """The names of the actuators' commands that the estimator needs, in order."""
        return tuple(command.name for command in self._layout.commands)

    @property
    def plant_errors(self) -> dict[int, float | None]:
        """The cross-validated error of the exported plant, by the frames that it predicts ahead."""
        return {each.frames: each.cv_error for each in self._layout.quality.plant_errors}

    @property
    def signal_errors(self) -> dict[str, SignalError]:
        """By name, each signal's `error` as a fraction of its variance, and its `rms` and `unit`.

        They are cross-validated if there are folds. Empty if a field is estimated.
        """
        return {signal.name: signal for signal in self._layout.quality.signal_errors}

    @property
    def cv_error(self) -> float | None:
        """The cross-validated error, or None without folds. 0 is perfect; 1 is the mean field's."""
        return self._layout.quality.cv_error

    @property
    def cv_error_by_area(self) -> float | None:
        """`cv_error` with each point weighted by its length or area. None if those are the same."""
        return self._layout.quality.cv_error_by_area

    @property
    def cv_error_within_runs(self) -> float | None:
        """`cv_error` on fluctuations about each run's own mean. None with one run."""
        return self._layout.quality.cv_error_within_runs

    @property
    def run_errors(self) -> tuple[RunError, ...]:
        """Each run's `number`, `name`, `condition`, `included`, `training_error`, `cv_error` and
        `cv_error_within_run`. Empty with one run."""
        return self._layout.quality.run_errors

    @property
    def cv_error_spurious(self) -> float | None:
        """The cross-validated error when 2 % of the windows give unflagged spurious vectors.

        If it is far above `cv_error`, design with `gate=True`.
        """
        return self._layout.quality.cv_error_spurious

    @property
    def cv_error_late(self) -> float | None:
        """The cross-validated error one frame later than designed. None without time resolution."""
        return self._layout.quality.cv_error_late

    @property
    def gated(self) -> bool:
        """Whether the estimator has a gate, which treats implausible readings as failed."""
        return self._layout.estimator.gate is not None

    @property
    def training_error(self) -> float:
        """The error on the training snapshots. It is lower than a rig will reach."""
        return self._layout.quality.training_error

    @property
    def hyperparameters(self) -> dict[str, Any]:
        """The tuned values (method, estimator, modes and others), as keywords of `design`."""
        return self._layout.hyperparameters.in_effect()

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to know before using the layout, including the warnings about its data."""
        return in_python((*self._layout.input_warnings, *layout_warnings(self._layout)))

    @property
    def arrays(self) -> dict[str, NDArray[Any]]:
        """Copies of the arrays of the .h5 export, by their names there, such as "gains"."""
        return {name: array.copy() for name, array in layout_parts.arrays(self._layout).items()}

    @naming_keywords
    def with_rig(
        self,
        rig: Mapping[str, Any] | FilePath,
        *,
        readout_bands: SupportsIndex | None = None,
        readout_step: ArrayLike | None = None,
    ) -> "Layout":
        """The same sensors and estimator, with these values in place of those of its rig.

        Args:
            rig: A rig file, or a dict with any of its keys, such as `calibrate` returns.
            readout_bands: As in `design`. The default is the layout's own.
            readout_step: The same.

        Raises:
            FewpointError: A value is wrong, or a window would leave the image.
        """
        given = {"rig": rig, "readout_bands": readout_bands, "readout_step": readout_step}
        layout, doubts = under_rig(self._layout, with_checked_paths(given))
        warn_user(doubts)
        return Layout(layout)

    def readings(self, data: Data) -> Floats:
        """What the sensors read in some data, with the shape (snapshots, p, s) and NaN in gaps.

        Args:
            data: Snapshots on the layout's grid.
        """
        layout, (snapshots, memory) = self._layout, unwrap(data)
        require_same_field(layout, snapshots)
        subset = SnapshotSubset.of(snapshots, layout.components, memory=memory)
        return subset.readings(layout.sensors).reshape(len(subset), len(layout.sensors), -1)

    @naming_keywords
    def estimate(self, readings: ArrayLike, commands: GivenCommands | None = None) -> Floats:
        """The field at `points` in each frame, with the shape (m, n, s).

        For n signals, the shape is (m, n, 1), and the values are in the signals' units.

        Args:
            readings: m consecutive frames of one run, with the shape (m, p, s) or (m, p * s).
                NaN, infinite and masked readings have failed, and are estimated from the others.
                So are those that the gate rejects. Each call starts with no history. With a
                latency, row k of the result is the forecast of frame k + latency.
            commands: For a layout that takes them: (m, c), or as in `design`. Row k acts between
                frames k and k + 1. Those after the last row count as their training mean.
        """
        layout, amplitudes = self._layout, self._run(self._frames(readings), commands).amplitudes
        estimates: Floats = np.tensordot(amplitudes, layout.modes, axes=(1, 2))
        estimates += layout.mean
        return estimates

    @naming_keywords
    def usable(self, readings: ArrayLike, commands: GivenCommands | None = None) -> Flags:
        """Whether a controller may act on each frame's estimate, with the shape (m,).

        It is `state.usable` of the C header: False if most windows have failed or were rejected,
        or if the flow is unlike that of the training snapshots.

        Args:
            readings: As for `estimate`. A frame that never came is a row of NaN.
            commands: As for `estimate`.
        """
        frames = self._frames(readings)
        return self._layout.monitor(frames, self._run(frames, commands)).usable

    def _run(self, frames: Floats, given: GivenCommands | None) -> Output:
        layout, commands = self._layout, None
        if given is not None:
            at_its_rate = frames_of(layout, len(frames)).at_rates([layout.required_frame_rate])
            commands = commands_of({"commands": given}, at_its_rate, layout)
            warn_user(unused_commands(layout))
        return layout.estimator.run(frames, commands=commands_for(layout, commands))

    def _frames(self, readings: ArrayLike) -> Floats:
        """(m, p s), with NaN for the masked readings."""
        values, mask = real_array(readings, "readings")
        p, s = len(self._layout.sensors), len(self.components)
        if values.shape[1:] not in ((p, s), (p * s,)):
            raise DataError(
                f"'readings' must have the shape (frames, {p}, {s}), for {p} sensors that read "
                f"{', '.join(self.components)}, not {values.shape}."
            )
        values = values if mask is None else np.where(mask, np.nan, values)
        return values.reshape(len(values), p * s)

    @naming_keywords
    def refit(
        self,
        data: Data,
        sensors: SupportsIndex | None = None,
        *,
        progress: Progress | None = None,
        **options: Unpack[DesignKeywords],
    ) -> "Layout":
        """A new design with this layout's settings and tuned values. "auto" does not search again.

        On the same data, its error is this layout's plus the change that the new design makes,
        unless another method selects the sensors.

        Args:
            data: The training snapshots.
            sensors: The number of sensors. The default is this layout's.
            progress: Called often with a `Step`. An exception that it raises stops the work.
            options: Keywords of `design` to change. `forbid`, `allow` and `interest` add polygons.
                Where the default is left to the program, as with `gate`, None restores it.
                A layout with a target needs `predict` again, and one with commands `commands`.
        """
        if self._layout.target and options.get("predict") is None:
            raise SettingsError("This layout has a target. Give it again, as predict=.")
        if self._layout.commands and options.get("commands") is None:
            raise SettingsError("This layout takes commands. Give them again, as commands=.")
        return _design(data, self._layout, sensors, progress, options)

    @naming_keywords
    def save(self, *paths: FilePath | Iterable[FilePath]) -> None:
        """Export the layout. Either all files are written, or none is changed.

        Args:
            paths: One or more files. The ending gives the format, as with `fewpoint design -o`:
                .json, .h5, .mat, .csv, .h, .fmu, a figure, a mask or a report.

        Raises:
            FewpointError: A file cannot be written, or `load` or `design` has read it.
        """
        outputs = [Path(path) for path in checked_paths(paths)]
        if not outputs:
            raise SettingsError("Name a file to write, such as 'layout.h5'.")
        write_layout(self._layout, outputs)


@naming_keywords
@documenting(TargetInput, CommandInput, Settings, Zones, Rig)
def design(
    data: Data,
    sensors: SupportsIndex | None = None,
    *,
    progress: Progress | None = None,
    **options: Unpack[DesignKeywords],
) -> Layout:
    """Choose sensors, and fit their estimator. The keywords are the flags of `fewpoint design`.

    Positions are in the unit of the data. A polygon is a list of (x, y) corners. `forbid`, `allow`,
    `interest`, `pin` and `keep` take one item or a list. `zones`, `rig` and `cost` take the path
    of a file or its content, as a dict or as rows.

    Args:
        data: The training snapshots, from `load` or `from_arrays`.
        sensors: The number of sensors.
        progress: Called often with a `Step`. An exception that it raises stops the work.
        target_error: Use the fewest sensors, up to `sensors` or 20, that reach this error.
            It is cross-validated, even with `folds=0`.
        predict: What to estimate instead of the field that the sensors read: a path (or one for
            each run), `Data` with as many snapshots, or a dict of signals such as
            {"lift [N]": values}, which may include "time [s]".
        predict_options: A dict of the keywords of `load`, for the target's files.
        commands: The actuators' commands, whose row k acts between snapshots k and k + 1: a path
            (or one for each run), a dict like that of `predict`, or an array (snapshots, c).
        memory: The memory budget, as text such as "2GB" or in bytes. The default is that of `load`.
        curve: Also find the errors of the first 1, 2, ... sensors, which a report then draws.

    Raises:
        FewpointError: A keyword is wrong, or the data cannot support the design.
    """
    if sensors is None and options.get("target_error") is None:
        require_known(options, DesignKeywords, "design", "sensors", "progress")
        raise SettingsError("Give the number of sensors, such as sensors=20.")
    return _design(data, None, sensors, progress, options)


def read_layout(path: FilePath) -> Layout:
    """Open an exported layout.

    Args:
        path: A .json, .h5 or .mat file that Fewpoint wrote.

    Raises:
        FewpointError: The file cannot be read, or is not a layout.
    """
    return Layout(layout_file.read_layout(checked_path(path)))


def _design(
    data: Data,
    earlier: EngineLayout | None,
    sensors: SupportsIndex | None,
    progress: Progress | None,
    options: Mapping[str, Any],
) -> Layout:
    require_known(options, DesignKeywords, "design", "sensors", "progress")
    target_error = checked(float | None, options.get("target_error"), "target_error")
    curve = bool(checked(bool | None, options.get("curve"), "curve"))
    report = checked_progress(progress)
    study, settings = study_for(data, {**options, "sensors": sensors}, report, earlier)
    same_kind = earlier and (earlier.target is None) == (study.target is None)
    predecessor = earlier.as_predecessor if earlier and same_kind else None
    layout = design_layout(study, settings, predecessor, target_error, curve, report)
    warn_user(layout_warnings(layout))
    return Layout(layout)


def engine_layout(layout: Any) -> EngineLayout:
    if not isinstance(layout, Layout):
        raise DataError(
            "'layout' must come from fewpoint.design or fewpoint.read_layout, but its type is "
            f"{type(layout).__name__}."
        )
    return layout._layout
