"""Checking a finished layout on snapshots, which may be from another run, as a rig would use it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import DataError
from engine.base.notices import Notice
from engine.base.progress import Progress, Step, silent
from engine.data.fingerprints import count_known, fingerprints
from engine.data.signals import TargetData
from engine.data.snapshots import Snapshots
from engine.data.subsets import EVERY, SnapshotRange, SnapshotSubset
from engine.design.compatibility import require_same_field, truth_for
from engine.design.results import Check, ImageCheck
from engine.estimation.estimator import Output
from engine.evaluation.model import Model
from engine.evaluation.quality import gate_warnings, poor_result
from engine.evaluation.signal_errors import signal_errors
from engine.layout import Layout
from engine.pod.errors import average
from engine.sppiv.pairs import Pair, pairing_warnings, rows_with_images
from engine.sppiv.replay import ReplayOptions, replay_runs
from engine.sppiv.replay_review import monitor_warnings, rate_warnings

_MAX_FAILED_FRACTION = 0.2


def estimate_amplitudes(
    layout: Layout, snapshots: Snapshots, progress: Progress = silent
) -> Floats:
    """The estimated amplitudes (m, r) of all snapshots. `layout.field` turns a row into a field."""
    require_same_field(layout, snapshots)
    progress(Step("Estimating", 0, 1))
    subset = SnapshotSubset.of(snapshots, layout.components)
    return np.nan_to_num(Model(layout.sensors, layout.estimator).estimates(subset))


def check_layout(
    layout: Layout,
    snapshots: Snapshots,
    selection: SnapshotRange = EVERY,
    progress: Progress = silent,
    memory: int | None = None,
    target: TargetData | None = None,
) -> Check:
    """The layout's error on the selected snapshots, about its own mean. Nothing is refitted."""
    require_same_field(layout, snapshots)
    subset = SnapshotSubset.of(snapshots, layout.components, selection, memory)
    readings = subset.readings(layout.sensors)
    output = layout.estimator.run(readings, subset.run_lengths)
    truth = truth_for(layout, snapshots, subset, target)
    check = score_output(layout, truth, readings, output, progress)
    warnings = list(_data_warnings(layout, snapshots, subset))
    if check.rejected_readings:
        ungated = replace(layout.estimator, gate=None).run(readings, subset.run_lengths)
        error = float(layout.scorer(truth, progress).errors(ungated.estimates(), progress).mean)
        warnings += gate_warnings(check.error, check.error - error)
    return replace(check, warnings=(*check.warnings, *warnings))


def check_images(
    layout: Layout,
    snapshots: Snapshots,
    pairs: Sequence[Pair],
    options: ReplayOptions | None = None,
    selection: SnapshotRange = EVERY,
    progress: Progress = silent,
    memory: int | None = None,
    target: TargetData | None = None,
) -> ImageCheck:
    """The error of the rig's whole loop on image pairs, against the snapshots that they gave.

    Pair k belongs to snapshot k. Snapshots after the last pair are left out.
    """
    require_same_field(layout, snapshots)
    if len(pairs) > len(snapshots):
        raise DataError(
            f"There are {len(pairs):,} image pairs, but only {len(snapshots):,} snapshots. Pair k "
            "must belong to snapshot k: check the pairing, or give only these snapshots' images."
        )
    rows = rows_with_images(len(snapshots), len(pairs), selection)
    subset = SnapshotSubset.of(
        snapshots, layout.components, (rows.start, rows.stop, rows.step), memory
    )
    vectors = subset.readings(layout.sensors)
    output = layout.estimator.run(vectors, subset.run_lengths)
    truth = truth_for(layout, snapshots, subset, target)
    from_vectors = score_output(layout, truth, vectors, output, progress)
    replay, output = replay_runs(layout, pairs, subset.runs, options or ReplayOptions(), progress)
    check = score_output(layout, truth, replay.readings, output, progress)
    warnings = [
        *_count_warnings(len(rows), len(range(len(snapshots))[slice(*selection)])),
        *pairing_warnings(replay.readings, vectors),
        *check.warnings,
        *replay.warnings,
        *_data_warnings(layout, snapshots, subset),
        # Where the data states its rate, that is the rate of its images too.
        *([] if snapshots.rig.frame_rate else rate_warnings(layout, rows.step)),
    ]
    return ImageCheck(replace(check, warnings=tuple(dict.fromkeys(warnings))), from_vectors, replay)


def score_output(
    layout: Layout, truth: SnapshotSubset, readings: Floats, output: Output, progress: Progress
) -> Check:
    """The error of what the layout's estimator gave for some readings of these snapshots."""
    scorer = layout.scorer(truth, progress)
    if max(output.run_lengths) <= output.latency:
        raise DataError(f"A latency of {output.latency} frames needs more snapshots than that.")
    errors = scorer.errors(output.estimates(), progress)
    if np.isnan(errors.mean):
        raise DataError("No snapshot has a valid value that differs from the layout's mean.")
    monitored = layout.monitor(readings, output)
    check = Check(
        error=float(errors.mean),
        error_unsquared=float(average(np.sqrt(errors.by_snapshot))),
        projection_error=float(average(scorer.projection_errors(layout.mode_count, progress)[-1])),
        snapshots=len(truth),
        snapshot_errors=errors.by_snapshot,
        failed_readings=float(np.isnan(readings).mean()),
        rejected_readings=None if output.rejected is None else float(output.rejected.mean()),
        novelty=None if monitored.novelty is None else float(np.median(monitored.novelty)),
        usable_frames=float(monitored.usable.mean()),
        warnings=(),
        signal_errors=signal_errors(layout.signals, errors),
    )
    return replace(check, warnings=(*_score_warnings(check), *monitor_warnings(monitored)))


def _score_warnings(check: Check) -> Iterator[Notice]:
    if poor := poor_result("On this data the layout", check.error, bool(check.signal_errors)):
        yield poor
    if check.failed_readings > _MAX_FAILED_FRACTION:
        yield Notice(
            "failed-readings",
            f"{100 * check.failed_readings:.0f} % of the sensors' readings are invalid.",
        )


def _count_warnings(with_images: int, selected: int) -> Iterator[Notice]:
    if with_images < selected:
        yield Notice(
            "few-pairs",
            f"Only the first {with_images:,} of the {selected:,} snapshots have image pairs, "
            "so the errors are of those.",
        )


def _data_warnings(
    layout: Layout, snapshots: Snapshots, subset: SnapshotSubset
) -> Iterator[Notice]:
    seen = 0
    if snapshots.source.checksum and snapshots.source.checksum == layout.source.checksum:
        trained = np.arange(len(snapshots))[slice(*layout.settings.snapshots)]
        seen = int(np.isin(subset.rows, trained).sum())
    if layout.training_fingerprints is not None:
        prints = fingerprints(subset, layout.fingerprint_points)
        seen = max(seen, count_known(prints, layout.training_fingerprints))
    if seen:
        how_many = f"all {seen:,}" if seen == len(subset) else f"{seen:,} of these {len(subset):,}"
        verdict = "this is a training error" if seen == len(subset) else "this error is too low"
        text = f"The layout was trained on {how_many} snapshots, so {verdict}."
        yield Notice("seen-snapshots", text)
    rate, step = snapshots.rig.frame_rate, subset.runs[0].step
    if rate and not layout.suits_frame_rate(rate / step):
        yield Notice(
            "frame-rate",
            f"The estimator learned its history at {layout.required_frame_rate:g} Hz, but this "
            f"data is at {rate / step:g} Hz.",
        )
