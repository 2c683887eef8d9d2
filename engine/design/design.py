"""Settings to a layout: choose the sensors, fit the estimator, and find how good the result is."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.progress import Progress, part
from engine.design.case import Case
from engine.design.warnings import FoldWarnings, layout_warnings
from engine.evaluation.model import Model
from engine.evaluation.quality import Curve, Quality, RunError
from engine.evaluation.trials import Trial, make_curve, over_folds
from engine.layout import Layout
from engine.pod.scoring import average, finite_or_none, point_errors
from engine.selection.certificate import efficiency
from engine.selection.problem import Selection
from engine.settings.hyperparameters import DEFAULT_MODES
from engine.settings.settings import AUTO

_RATING = "Rating the layout"


@dataclass
class _Scores:
    """What is kept of one or more trials, whose test snapshots follow one another."""

    snapshots: list[Floats] = field(default_factory=list)
    curves: list[Floats] = field(default_factory=list)
    points: Floats | float = 0.0

    def add(self, trial: Trial, model: Model, progress: Progress, with_map: bool) -> None:
        amplitudes = model.amplitudes(trial.test)
        self.snapshots.append(trial.errors(iter([amplitudes]), progress)[0])
        if with_map:
            training = trial.training
            basis = training.basis(training.pod(trial.hyperparameters.modes, progress), progress)
            self.points = self.points + point_errors(trial.test, basis, amplitudes, progress)

    def add_curve(self, trial: Trial, sensors: Indices, count: int, progress: Progress) -> None:
        """The errors of the first 1, 2, ... sensors; that of them all is known already."""
        shorter = [sensors[:k] for k in range(1, count)]
        errors = trial.mean_errors(shorter, progress) if shorter else np.empty(0)
        self.curves.append(np.append(errors, average(self.snapshots[-1])))

    def error(self, power: float = 1.0) -> tuple[float | None, float | None]:
        mean, spread = over_folds([float(average(errors**power)) for errors in self.snapshots])
        return finite_or_none(mean), finite_or_none(spread)


def design(case: Case, progress: Progress, curve: bool) -> Layout:
    count = case.settings.sensors
    trial = case.trial(progress)
    selection = trial.select(count, progress)
    sensors = selection.indices
    model = trial.fit(sensors, progress)
    trained = _Scores()
    trained.add(trial, model, part(progress, _RATING, 0, 3), with_map=not case.folds)
    if curve:
        trained.add_curve(trial, sensors, count, part(progress, _RATING, 1, 3))
    quality = _training_quality(trial, model, trained, part(progress, _RATING, 2, 3))

    held_out, fold_warnings = _cross_validate(case, progress, curve)
    if held_out.snapshots:
        error, spread = held_out.error()
        unsquared = held_out.error(0.5)[0]
        quality = replace(
            quality, cv_error=error, cv_error_std=spread, cv_error_unsquared=unsquared
        )
    elif case.folds:
        trained = replace(trained, snapshots=[])
        trained.add(trial, model, progress, with_map=True)
    quality = replace(
        quality,
        run_errors=tuple(_run_errors(case, trained, held_out)),
        paper_cv_error=_paper_error(case, progress) if held_out.snapshots else None,
    )

    training = case.training
    pod = training.pod(trial.hyperparameters.modes, progress)
    points = np.flatnonzero(training.estimated)
    squares, measured = np.asarray((held_out if held_out.snapshots else trained).points)[:, points]
    readings = training.subset.readings(sensors).reshape(len(training), count, -1)
    return Layout(
        settings=case.settings,
        hyperparameters=trial.hyperparameters,
        sensors=sensors,
        estimator=model.estimator,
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
        expected_error=np.sqrt(squares / np.where(measured > 0, measured, np.nan)),
        quality=quality,
        source=case.snapshots.source,
        training_snapshots=len(training),
        noise_variance=model.noise_variance,
        curve=_curve(trial, selection, trained, held_out, progress) if curve else None,
        warnings=(*layout_warnings(case, trial, sensors, quality, progress), *fold_warnings),
    )


def _cross_validate(case: Case, progress: Progress, curve: bool) -> tuple[_Scores, list[str]]:
    """The whole design repeated without each fold, and scored on it; and what went amiss."""
    count = case.settings.sensors
    scores, fold_warnings = _Scores(), FoldWarnings(case)
    with fold_warnings.if_a_fold_fails():
        for trial, report in case.fold_trials(progress, "Cross-validating"):
            sensors = trial.select(count, report).indices
            fold_warnings.note(trial, len(sensors), report)
            scores.add(trial, trial.fit(sensors, report), report, with_map=True)
            if curve:
                scores.add_curve(trial, sensors, count, report)
    return (_Scores() if fold_warnings.failed else scores), fold_warnings.warnings()


def _training_quality(trial: Trial, model: Model, scores: _Scores, progress: Progress) -> Quality:
    modes = trial.training.pod(trial.hyperparameters.modes, progress).modes
    return Quality(
        training_error=float(average(scores.snapshots[0])),
        training_error_unsquared=scores.error(0.5)[0],
        projection_error=float(trial.projection_errors(progress)[-1]),
        log_det=finite_or_none(trial.log_det(model.sensors, progress)),
        efficiency=efficiency(modes, trial.placement.allowed, model.sensors, progress),
        failure_errors=tuple(average(trial.errors(_failures(trial, model), progress)).tolist()),
    )


def _failures(trial: Trial, model: Model) -> Iterator[Floats]:
    """The amplitudes with each window in turn failing in every frame, as a rig would find them."""
    readings = trial.test.readings(model.sensors)
    for columns in np.split(np.arange(readings.shape[1]), len(model.sensors)):
        failed = readings.copy()
        failed[:, columns] = np.nan
        yield model.estimator.amplitudes(failed, trial.test.run_lengths)


def _run_errors(case: Case, trained: _Scores, held_out: _Scores) -> Iterator[RunError]:
    lengths, names = case.snapshots.run_lengths, case.snapshots.source.names
    if len(lengths) < 2:
        return
    runs = np.searchsorted(np.cumsum(lengths), case.training.subset.rows, side="right")
    for run in np.unique(runs).tolist():
        training, unseen = (
            finite_or_none(average(np.concatenate(scores.snapshots)[runs == run]))
            if scores.snapshots
            else None
            for scores in (trained, held_out)
        )
        name = names[run] if len(names) == len(lengths) else f"Run {run + 1}"
        yield RunError(name, training, unseen)


def _paper_error(case: Case, progress: Progress) -> float | None:
    """Beside a recommendation, the error of the paper's method under the same constraints."""
    if case.settings.method != AUTO:
        return None
    modes = case.settings.modes or DEFAULT_MODES
    paper = replace(case, settings=replace(case.settings, method="qd", estimator="ls", modes=modes))
    errors = [
        float(trial.mean_errors([trial.select(case.settings.sensors, report).indices], report)[0])
        for trial, report in paper.fold_trials(progress, "Scoring the paper's method")
    ]
    return finite_or_none(over_folds(errors)[0])


def _curve(
    trial: Trial, selection: Selection, trained: _Scores, held_out: _Scores, progress: Progress
) -> Curve:
    sensors = selection.indices
    log_dets = np.array([trial.log_det(sensors[: k + 1], progress) for k in range(len(sensors))])
    # Times are left out: the same input must give the same layout, to the byte.
    no_times = np.full(len(sensors), np.nan)
    return make_curve(log_dets, trained.curves[0], held_out.curves, no_times)
