"""Settings to a layout: choose the sensors, fit the estimator, and find how good the result is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Floats
from engine.base.progress import Progress, part
from engine.data.fingerprints import fingerprints
from engine.data.signals import Signals, target_field
from engine.data.subsets import choose_components
from engine.design.campaign_warnings import flattery_warnings
from engine.design.case import Case
from engine.design.cross_validation import (
    baseline_error,
    cross_validate,
    failure_rises,
    gate_cost,
    held_out_errors,
    scores_of,
)
from engine.design.edits import corrected
from engine.design.plant_errors import plant_errors
from engine.design.run_errors import run_errors
from engine.design.warnings import layout_warnings, quality_warnings
from engine.evaluation.outcome import Outcome
from engine.evaluation.predecessor import ReportedErrors
from engine.evaluation.quality import Curve, Quality, gate_warnings
from engine.evaluation.signal_errors import signal_errors
from engine.evaluation.trials import make_curve
from engine.layout import Layout, LayoutTarget
from engine.pod.errors import Errors, average, finite_or_none
from engine.selection.certificate import efficiency
from engine.settings.runs import recorded_rate
from engine.settings.settings import AUTO
from engine.sppiv.interrogation import shift_warnings

_RATING = "Rating the layout"


@dataclass(frozen=True, eq=False)
class FirstStage:
    """A design before its folds: the final sensors and estimator, and their training error."""

    case: Case
    trained: Outcome
    layout: Layout
    """It lacks all that the folds measure, and the warnings. Its error map is NaN."""


def first_stage(case: Case, progress: Progress) -> FirstStage:
    """Choose the sensors and fit the estimator, on all snapshots."""
    training, trial = case.training, case.trial(progress)
    sensors = trial.select(case.settings.sensors, progress).indices
    report = part(progress, _RATING, 0, 1)
    trained = Outcome.of(trial, sensors, report)

    pod = training.target.pod(trial.hyperparameters.modes, progress)
    basis, points = training.target.basis(pod, progress), np.flatnonzero(training.target.estimated)
    readings = trained.readings
    if case.settings.remove_outliers:
        # Outliers must not widen the search areas.
        readings = training.subset.readings(sensors)
    readings = readings.reshape(len(training), len(sensors), -1)
    mean, target = basis.mean[points], _target(case)
    if target and (offset := trained.model.offset) is not None:
        target = replace(target, signal_means=tuple(mean[:, 0].tolist()))
        mean = mean + basis.modes @ offset
    layout = Layout(
        settings=case.settings,
        hyperparameters=trial.hyperparameters,
        sensors=sensors,
        estimator=trained.model.estimator,
        plane=case.snapshots.plane,
        components=case.components,
        unit=case.snapshots.unit,
        field_points=points,
        mean=mean,
        modes=basis.modes[points],
        singular_values=pod.singular_values,
        rig=case.rig,
        reading_range=np.stack([np.nanmin(readings, axis=0), np.nanmax(readings, axis=0)], axis=-1),
        valid_fraction=training.statistics.valid_fraction[sensors],
        expected_error=np.full(len(points), np.nan),
        quality=_training_quality(trained, report),
        source=case.snapshots.source,
        training_snapshots=len(training),
        target=target,
        predecessor=case.predecessor,
        recorded_frame_rate=recorded_rate(case.snapshots, case.settings),
        noise_variance=trained.model.noise_variance,
        commands=case.snapshots.commands.columns if case.snapshots.commands else (),
        weights=None if basis.weights is None else basis.weights[points],
    )
    return FirstStage(case, trained, layout)


def first_layout(first: FirstStage, progress: Progress) -> Layout:
    """The first stage's layout, with the warnings that do not depend on its error."""
    warnings = layout_warnings(first.case, first.trained.trial, first.layout.sensors, progress)
    return replace(first.layout, warnings=(*shift_warnings(first.layout), *warnings))


def complete(
    first: FirstStage, progress: Progress, curve: bool, unedited: ReportedErrors | None = None
) -> Layout:
    """The layout, cross-validated. With `curve`, also the errors of its first k sensors.

    If the case edits an earlier design, `unedited` is what the folds give for no change.
    """
    case, trained, layout = first.case, first.trained, first.layout
    folds, fold_warnings = cross_validate(case, progress)
    layout = replace(
        layout,
        quality=_quality(first, folds, progress),
        expected_error=_error_map(case, folds or [trained], progress)[layout.field_points],
        curve=_curve(case, trained, folds, progress) if curve else None,
        training_fingerprints=fingerprints(case.training.subset, layout.fingerprint_points),
    )
    if case.predecessor and unedited:
        layout = corrected(layout, case.predecessor.errors, unedited)
    warnings = (
        *quality_warnings(case, trained.trial, layout.quality),
        *flattery_warnings(layout.quality.scores),
        *gate_warnings(layout.quality.error, gate_cost(folds or [trained], progress)),
        *shift_warnings(layout),
        *layout_warnings(case, trained.trial, layout.sensors, progress),
        *fold_warnings,
    )
    return replace(layout, warnings=warnings)


def _target(case: Case) -> LayoutTarget | None:
    if case.target is None:
        return None
    field, training = target_field(case.target, case.snapshots), case.training
    return LayoutTarget(
        field.plane,
        choose_components(field.components, None),
        field.unit,
        case.signals,
        field.source,
        np.where(training.in_field[:, None], training.statistics.mean, np.nan),
        low_pass=case.target.low_pass if isinstance(case.target, Signals) else None,
    )


def _training_quality(trained: Outcome, progress: Progress) -> Quality:
    trial, sensors = trained.trial, trained.model.sensors
    modes = trial.training.pod(trial.hyperparameters.modes, progress).modes
    return Quality(
        training_error=trained.error,
        training_error_unsquared=finite_or_none(average(np.sqrt(trained.errors.by_snapshot))),
        projection_error=float(trial.projection_errors(progress)[-1]),
        log_det=finite_or_none(trial.log_det(sensors, progress)),
        efficiency=efficiency(modes, trial.placement.allowed, sensors, progress),
    )


def _quality(first: FirstStage, folds: Sequence[Outcome], progress: Progress) -> Quality:
    case, trained, report = first.case, first.trained, part(progress, _RATING, 0, 1)
    held_out = held_out_errors(case, folds, trained.trial.hyperparameters.modes, progress)
    if held_out:
        failure_errors = held_out.cv_error + failure_rises(
            case, folds, trained.model.sensors, progress
        )
    else:
        means = trained.failure_errors(report).mean
        failure_errors = trained.error + (means[1:] - means[0])
    scored = Errors.joined([each.errors for each in (folds if held_out else [trained])])
    in_training = scores_of(case, [trained], report)
    compared = held_out and case.settings.method == AUTO
    return replace(
        first.layout.quality,
        folds=len(folds) if held_out else 0,
        failure_errors=tuple(failure_errors.tolist()),
        run_errors=run_errors(case, trained, folds, report),
        training_error_by_area=in_training.by_area,
        training_error_within_runs=in_training.within_runs,
        plant_errors=plant_errors(folds, report),
        signal_errors=signal_errors(case.signals, scored),
        paper_cv_error=baseline_error(case, progress) if compared else None,
        **(held_out.overall() if held_out else {}),
    )


def _error_map(case: Case, outcomes: Sequence[Outcome], progress: Progress) -> Floats:
    """(n,): the RMS length of the error vector at each point. NaN where nothing was scored."""
    totals = case.side_by_side(Outcome.point_errors, outcomes, progress, "Mapping the error")
    squares, counts = np.sum(totals, axis=0)
    return np.asarray(np.sqrt(squares / np.where(counts > 0, counts, np.nan)))


def _curve(case: Case, trained: Outcome, folds: Sequence[Outcome], progress: Progress) -> Curve:
    trial, sensors = trained.trial, trained.model.sensors
    outcomes, count = (trained, *folds), len(sensors)
    training, *unseen = case.side_by_side(
        lambda outcome, report: outcome.errors_by_count(count, report),
        outcomes,
        progress,
        "Scoring fewer sensors",
    )
    log_dets = np.array([trial.log_det(sensors[: k + 1], progress) for k in range(count)])
    # Times are left out: the same input must give the same layout, to the byte.
    return make_curve(log_dets, training, unseen, np.full(count, np.nan))
