"""Settings to a layout: choose the sensors, fit the estimator, and find how good the result is."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.base.progress import Progress, part
from engine.design.case import Case
from engine.design.warnings import FoldWarnings, layout_warnings
from engine.evaluation.outcome import Outcome, error_map, mean_error
from engine.evaluation.quality import Curve, Quality, RunError
from engine.evaluation.trials import make_curve, over_folds
from engine.layout import Layout
from engine.pod.scoring import average, finite_or_none
from engine.selection.certificate import efficiency
from engine.settings.settings import AUTO

_RATING = "Rating the layout"


def design(case: Case, progress: Progress, curve: bool) -> Layout:
    """The layout that the case asks for. With `curve`, also the errors of its first k sensors."""
    training, trial = case.training, case.trial(progress)
    sensors = trial.select(case.settings.sensors, progress).indices
    trained = Outcome.of(trial, sensors, part(progress, _RATING, 0, 1))
    held_out, fold_warnings = _cross_validate(case, progress)
    quality = _quality(case, trained, held_out, progress)

    pod = training.pod(trial.hyperparameters.modes, progress)
    points = np.flatnonzero(training.estimated)
    readings = trained.readings.reshape(len(training), len(sensors), -1)
    return Layout(
        settings=case.settings,
        hyperparameters=trial.hyperparameters,
        sensors=sensors,
        estimator=trained.model.estimator,
        plane=case.snapshots.plane,
        components=case.components,
        unit=case.snapshots.unit,
        field_points=points,
        mean=training.data(progress).mean[points],
        modes=pod.modes[points],
        singular_values=pod.singular_values,
        rig=case.rig,
        reading_range=np.stack([np.nanmin(readings, axis=0), np.nanmax(readings, axis=0)], axis=-1),
        valid_fraction=training.statistics.valid_fraction[sensors],
        expected_error=error_map(held_out or [trained], progress)[points],
        quality=quality,
        source=case.snapshots.source,
        training_snapshots=len(training),
        noise_variance=trained.model.noise_variance,
        curve=_curve(trained, held_out, progress) if curve else None,
        warnings=(*layout_warnings(case, trial, sensors, quality, progress), *fold_warnings),
    )


def _cross_validate(case: Case, progress: Progress) -> tuple[list[Outcome], list[str]]:
    """The whole design repeated without each fold and scored on that fold, with any warnings."""
    outcomes, warnings = [], FoldWarnings(case)
    with warnings.if_a_fold_fails():
        for trial, report in case.fold_trials(progress, "Cross-validating"):
            sensors = trial.select(case.settings.sensors, report).indices
            warnings.note(trial, len(sensors), report)
            outcomes.append(Outcome.of(trial, sensors, report))
    return ([] if warnings.failed else outcomes), warnings.warnings()


def _quality(
    case: Case, trained: Outcome, held_out: Sequence[Outcome], progress: Progress
) -> Quality:
    trial, sensors = trained.trial, trained.model.sensors
    report = part(progress, _RATING, 0, 1)
    modes = trial.training.pod(trial.hyperparameters.modes, report).modes
    cv_error, cv_error_std = mean_error(held_out)
    return Quality(
        training_error=trained.error,
        training_error_unsquared=mean_error([trained], power=0.5)[0],
        projection_error=float(trial.projection_errors(report)[-1]),
        log_det=finite_or_none(trial.log_det(sensors, report)),
        efficiency=efficiency(modes, trial.placement.allowed, sensors, report),
        failure_errors=tuple(trained.failure_errors(report).tolist()),
        cv_error=cv_error,
        cv_error_std=cv_error_std,
        cv_error_unsquared=mean_error(held_out, power=0.5)[0],
        run_errors=tuple(_run_errors(case, trained, held_out)),
        paper_cv_error=_baseline_error(case, progress) if held_out else None,
    )


def _run_errors(case: Case, trained: Outcome, held_out: Sequence[Outcome]) -> Iterator[RunError]:
    lengths, names = case.snapshots.run_lengths, case.snapshots.source.names
    if len(lengths) < 2:
        return
    runs = np.searchsorted(np.cumsum(lengths), case.training.subset.rows, side="right")
    unseen: Floats = np.concatenate([each.errors for each in held_out] or [runs * np.nan])
    for run in np.unique(runs).tolist():
        name = names[run] if len(names) == len(lengths) else f"Run {run + 1}"
        errors = (finite_or_none(average(each[runs == run])) for each in (trained.errors, unseen))
        yield RunError(name, *errors)


def _baseline_error(case: Case, progress: Progress) -> float | None:
    """Beside a recommendation, the error of QD with least squares under the same constraints."""
    if case.settings.method != AUTO:
        return None
    baseline = replace(case, settings=replace(case.settings, method="qd", estimator="ls"))
    errors = [
        Outcome.of(trial, trial.select(case.settings.sensors, report).indices, report).error
        for trial, report in baseline.fold_trials(progress, "Scoring QD for comparison")
    ]
    return finite_or_none(over_folds(errors)[0])


def _curve(trained: Outcome, held_out: Sequence[Outcome], progress: Progress) -> Curve:
    trial, sensors = trained.trial, trained.model.sensors
    outcomes, count = (trained, *held_out), len(sensors)
    training, *folds = (
        outcome.errors_by_count(count, part(progress, "Scoring fewer sensors", i, len(outcomes)))
        for i, outcome in enumerate(outcomes)
    )
    log_dets = np.array([trial.log_det(sensors[: k + 1], progress) for k in range(count)])
    # Times are left out: the same input must give the same layout, to the byte.
    return make_curve(log_dets, training, folds, np.full(count, np.nan))
