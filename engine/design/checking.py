"""Checking a finished layout on snapshots, which may be from another run, as a rig would use it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import DataError
from engine.base.notices import Notice
from engine.base.progress import Progress, Step, silent
from engine.data.fingerprints import count_known, fingerprints
from engine.data.signals import TargetData, areas_of
from engine.data.snapshots import Snapshots
from engine.data.statistics import run_means
from engine.data.subsets import EVERY, SnapshotRange, SnapshotSubset
from engine.design.campaign_warnings import flattery_warnings
from engine.design.command_warnings import checked_command_warnings
from engine.design.compatibility import inputs_for, require_same_field, truth_for, unused_commands
from engine.design.estimates import training_rows
from engine.design.mean_shift import mean_shift_warnings
from engine.design.results import Check, ImageCheck
from engine.estimation.estimator import Output
from engine.evaluation.model import Model
from engine.evaluation.quality import gate_warnings, poor_result
from engine.evaluation.signal_errors import signal_errors
from engine.layout import OUTDATED_ERROR, Layout
from engine.pod.errors import average, finite_or_none
from engine.pod.scoring import Scorer
from engine.sppiv.pairs import Pair, pairing_warnings, rows_with_images
from engine.sppiv.replay import replay_runs
from engine.sppiv.replay_options import ReplayOptions
from engine.sppiv.replay_review import monitor_warnings, rate_warnings

_MAX_FAILED_FRACTION = 0.2


def estimate_amplitudes(
    layout: Layout, snapshots: Snapshots, progress: Progress = silent
) -> Floats:
    """The estimated amplitudes (m, r) of all snapshots. `layout.field` turns a row into a field."""
    subset = inputs_for(layout, snapshots)
    progress(Step("Estimating", 0, 1))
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
    subset, model = (
        inputs_for(layout, snapshots, selection, memory),
        Model(layout.sensors, layout.estimator),
    )
    readings = subset.readings(layout.sensors)
    output = model.run(readings, subset)
    reference = _Reference(layout, snapshots, subset, target, progress)
    check, warnings = reference.score(readings, output), list(reference.warnings())
    if check.rejected_readings:
        ungated = model.without_gate().run(readings, subset)
        error = float(reference.scorer.errors(ungated.estimates(), progress).mean)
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
    subset = inputs_for(layout, snapshots, (rows.start, rows.stop, rows.step), memory)
    vectors = subset.readings(layout.sensors)
    output = layout.estimator.run(vectors, subset.run_lengths, subset.commands)
    reference = _Reference(layout, snapshots, subset, target, progress)
    from_vectors = reference.score(vectors, output)
    replay, output = replay_runs(
        layout, pairs, subset.runs, options or ReplayOptions(), progress, subset.commands
    )
    check = reference.score(replay.readings, output)
    warnings = [
        *_count_warnings(len(rows), len(range(len(snapshots))[slice(*selection)])),
        *pairing_warnings(replay.readings, vectors),
        *check.warnings,
        *replay.warnings,
        *reference.warnings(),
        # Where the data states its rate, that is the rate of its images too.
        *([] if snapshots.rig.frame_rate else rate_warnings(layout, rows.step)),
    ]
    return ImageCheck(replace(check, warnings=tuple(dict.fromkeys(warnings))), from_vectors, replay)


class _Reference:
    """The measured values that a layout's estimates of some snapshots are scored against."""

    def __init__(
        self,
        layout: Layout,
        snapshots: Snapshots,
        sensed: SnapshotSubset,
        target: TargetData | None,
        progress: Progress,
    ) -> None:
        self._layout, self._snapshots, self._sensed = layout, snapshots, sensed
        self._progress = progress
        truth = truth_for(layout, snapshots, sensed, target)
        self.scorer, self._means = layout.scorer(truth, progress), run_means(truth, progress)
        self._areas = areas_of(snapshots if target is None else target)
        means = run_means(sensed, progress) if layout.target else self._means
        self._moved = list(mean_shift_warnings(layout, snapshots, sensed, means, progress))

    def score(self, readings: Floats, output: Output) -> Check:
        """The error of what the layout's estimator gave for some readings of these snapshots."""
        layout, scorer, progress = self._layout, self.scorer, self._progress
        if max(output.run_lengths) <= output.latency:
            raise DataError(f"A latency of {output.latency} frames needs more snapshots than that.")
        errors = scorer.errors(output.estimates(), progress)
        if np.isnan(errors.mean):
            raise DataError("No snapshot has a valid value that differs from the layout's mean.")
        by_area = None if layout.weights is None else errors
        if by_area is None and self._areas is not None and isinstance(scorer, Scorer):
            by_area = scorer.by_area(output.estimates(), self._areas, progress)
        projection_errors = scorer.projection_errors(layout.mode_count, progress)[-1]
        monitored = layout.monitor(readings, output)
        check = Check(
            error=float(errors.mean),
            error_unsquared=float(average(np.sqrt(errors.by_snapshot))),
            projection_error=float(average(projection_errors)),
            snapshots=len(self._sensed),
            snapshot_errors=errors.by_snapshot,
            failed_readings=float(np.isnan(readings).mean()),
            rejected_readings=None if output.rejected is None else float(output.rejected.mean()),
            novelty=None if monitored.novelty is None else float(np.median(monitored.novelty)),
            usable_frames=float(monitored.usable.mean()),
            warnings=(),
            signal_errors=signal_errors(layout.signals, errors),
            error_by_area=finite_or_none(by_area.mean) if by_area else None,
            error_within_runs=finite_or_none(
                scorer.within_runs(errors, self._means, progress).mean
            ),
            means_differ=bool(self._moved) or len(self._means) > 1 or layout.has_several_runs,
        )
        return replace(check, warnings=(*_score_warnings(check), *monitor_warnings(monitored)))

    def warnings(self) -> Iterator[Notice]:
        """Those about the snapshots, whatever the readings."""
        yield from self._moved
        yield from unused_commands(self._layout) if self._snapshots.commands else ()
        if (layout := self._layout).commands and not layout.target:
            assert isinstance(self.scorer, Scorer)
            states = self.scorer.best_amplitudes(layout.mode_count, self._progress)
            yield from checked_command_warnings(layout, states, self._sensed, self._snapshots)
        yield from (each for each in self._layout.warnings if each.code == OUTDATED_ERROR)
        yield from _data_warnings(self._layout, self._snapshots, self._sensed)


def _score_warnings(check: Check) -> Iterator[Notice]:
    yield from flattery_warnings(check.scores)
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
    if snapshots.source.checksum:
        seen = int(np.isin(subset.rows, training_rows(layout, snapshots)).sum())
    if layout.training_fingerprints is not None:
        prints = fingerprints(subset, layout.fingerprint_points)
        seen = max(seen, count_known(prints, layout.training_fingerprints))
    if seen:
        how_many = f"all {seen:,}" if seen == len(subset) else f"{seen:,} of these {len(subset):,}"
        verdict = "this is a training error" if seen == len(subset) else "this error is too low"
        text = f"The layout was trained on {how_many} snapshots, so {verdict}."
        yield Notice("seen-snapshots", text)
    rates, step = (
        [snapshots.rates[k - 1] for k in np.unique(subset.run_numbers)],
        subset.runs[0].step,
    )
    for rate in dict.fromkeys(rates):
        if rate and not layout.suits_frame_rate(rate / step):
            yield Notice(
                "frame-rate",
                f"The estimator learned its history at {layout.required_frame_rate:g} Hz, but "
                f"this data is at {rate / step:g} Hz.",
            )
