"""Checking a finished layout on snapshots, which may be from another run, as a rig would use it."""

from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import DataError
from engine.base.progress import Progress, Step, silent
from engine.data.snapshots import Snapshots
from engine.data.subsets import SnapshotSubset
from engine.data.units import same_unit
from engine.design.results import Check
from engine.evaluation.model import Model
from engine.evaluation.quality import poor_result
from engine.layout import Layout
from engine.pod.scoring import Basis, Scorer, average

_MAX_FAILED_FRACTION = 0.2
_RATE_TOLERANCE = 0.01


def require_same_field(layout: Layout, snapshots: Snapshots) -> None:
    """Refuse data on another grid, in other units or without the layout's components."""
    ours, theirs = layout.plane, snapshots.plane
    for kind, made_in, given_in in (
        ("positions", ours.unit, theirs.unit),
        ("values", layout.unit, snapshots.unit),
    ):
        if not same_unit(made_in, given_in):
            raise DataError(f"The layout's {kind} are in {made_in}, but the data's in {given_in}.")
    if not ours.matches(theirs):
        other = "lie elsewhere" if len(ours) == len(theirs) else f"are {theirs.describe()}"
        raise DataError(
            f"The layout was made on another grid ({ours.describe()}): the data's points {other}."
        )
    if absent := [name for name in layout.components if name not in snapshots.components]:
        raise DataError(
            f"The layout reads {', '.join(absent)}, but the data has only "
            f"{', '.join(snapshots.components)}."
        )


def estimate_amplitudes(
    layout: Layout, snapshots: Snapshots, progress: Progress = silent
) -> Floats:
    """The estimated amplitudes (m, r) of all snapshots. `layout.field` turns a row into a field."""
    require_same_field(layout, snapshots)
    progress(Step("Estimating", 0, 1))
    subset = SnapshotSubset.of(snapshots, layout.components)
    return Model(layout.sensors, layout.estimator).amplitudes(subset)


def check_layout(
    layout: Layout,
    snapshots: Snapshots,
    selection: tuple[int | None, int | None, int | None] = (None, None, None),
    progress: Progress = silent,
    memory: int | None = None,
) -> Check:
    """The layout's error on the selected snapshots, about its own mean. Nothing is refitted."""
    require_same_field(layout, snapshots)
    subset = SnapshotSubset.of(snapshots, layout.components, selection, memory)
    estimated = np.zeros(len(layout.plane), dtype=bool)
    estimated[layout.field_points] = True
    mean, modes = (np.nan_to_num(layout.on_plane(a), False) for a in (layout.mean, layout.modes))
    scorer = Scorer(subset, Basis(mean, modes, estimated), progress)
    readings = subset.readings(layout.sensors)
    amplitudes = layout.estimator.amplitudes(readings, subset.run_lengths)
    errors = scorer.errors(amplitudes, progress)
    if np.isnan(errors).all():
        raise DataError("No snapshot has a valid value that differs from the layout's mean field.")
    check = Check(
        error=float(average(errors)),
        error_unsquared=float(average(np.sqrt(errors))),
        projection_error=float(average(scorer.projection_errors(layout.mode_count, progress)[-1])),
        snapshots=len(subset),
        snapshot_errors=errors,
        failed_readings=float(np.isnan(readings).mean()),
        warnings=(),
    )
    return replace(check, warnings=_warnings(check, layout, snapshots, selection[2] or 1))


def _warnings(check: Check, layout: Layout, snapshots: Snapshots, step: int) -> tuple[str, ...]:
    found = []
    if poor := poor_result("On this data the layout", check.error):
        found.append(poor)
    if check.failed_readings > _MAX_FAILED_FRACTION:
        found.append(f"{100 * check.failed_readings:.0f} % of the sensors' readings are invalid.")
    same_data = snapshots.source.checksum and snapshots.source.checksum == layout.source.checksum
    if same_data and layout.training_snapshots == len(snapshots):
        found.append("The layout was trained on this same data, so this is a training error.")
    estimator = layout.estimator
    made_at, given_at = layout.rig.frame_rate, snapshots.rig.frame_rate
    if (estimator.feedback.any() or estimator.lags.any()) and made_at and given_at:
        made_at, given_at = made_at / (layout.settings.snapshots[2] or 1), given_at / step
        if abs(given_at / made_at - 1) > _RATE_TOLERANCE:
            found.append(
                f"The estimator learned its history at {made_at:g} Hz, but this data is at "
                f"{given_at:g} Hz."
            )
    return tuple(found)
