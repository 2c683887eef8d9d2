"""A design repeated without each fold, and scored on that fold."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.notices import Notice
from engine.base.progress import Progress, part, shares
from engine.data.signals import areas_of
from engine.design.case import Case
from engine.design.warnings import FoldWarnings
from engine.estimation.time_resolution import is_time_resolved
from engine.evaluation.outcome import Outcome
from engine.evaluation.predecessor import ReportedErrors
from engine.evaluation.quality import Scores
from engine.evaluation.trials import Trial
from engine.pod.errors import Errors, finite_or_none, over_folds


def cross_validate(case: Case, progress: Progress) -> tuple[list[Outcome], list[Notice]]:
    """Each fold's outcome, or none if one of them cannot be trained; and the warnings."""
    warnings = FoldWarnings(case)
    with warnings.if_a_fold_fails():
        outcomes = _outcomes(case, progress, "Cross-validating")
        for outcome in outcomes:
            warnings.note(outcome.trial, len(outcome.model.sensors), progress)
    return ([] if warnings.failure else outcomes), list(warnings.warnings())


def held_out_errors(
    case: Case, folds: Sequence[Outcome], modes: int, progress: Progress
) -> ReportedErrors | None:
    """The errors over the folds, also for imperfect readings. `modes` is the layout's number."""
    error, spread = _over_folds(fold.errors for fold in folds)
    if error is None:
        return None
    report, random = part(progress, "Trying imperfect readings", 0, 1), np.random.default_rng(0)
    size = case.spurious_size(modes, report)
    timed = is_time_resolved(case.training, report, modes)
    whole = Errors.joined([fold.errors for fold in folds])
    ends = np.cumsum([len(fold.readings) for fold in folds])[:-1]
    unsquared = np.split(np.sqrt(whole.by_snapshot)[:, None], ends)
    scores = scores_of(case, folds, report)
    return ReportedErrors(
        cv_error=error,
        cv_error_std=spread,
        cv_error_unsquared=_over_folds(map(Errors, unsquared))[0],
        cv_error_spurious=_over_folds(f.spurious_errors(size, random, report) for f in folds)[0],
        cv_error_late=_over_folds(f.late_errors(report) for f in folds)[0] if timed else None,
        by_signal=tuple(map(finite_or_none, whole.by_quantity)) if case.signals else (),
        cv_error_by_area=scores.by_area,
        cv_error_within_runs=scores.within_runs,
    )


def scores_of(case: Case, outcomes: Sequence[Outcome], progress: Progress) -> Scores:
    """The error over some outcomes, also by area and within the runs where those apply."""
    areas = areas_of(case.snapshots if case.target is None else case.target)
    means = case.run_means(progress)
    by_area = [] if areas is None else [each.errors_by_area(areas, progress) for each in outcomes]
    within = [each.errors_within_runs(means, progress) for each in outcomes] if means else []
    error = float(over_folds([each.errors for each in outcomes])[0])
    return Scores(error, _over_folds(by_area)[0], _over_folds(within)[0])


def failure_rises(
    case: Case, folds: Sequence[Outcome], sensors: Indices, progress: Progress
) -> Floats:
    """(p,): the rise in held-out error when each of the layout's windows fails.

    Each fold chose sensors of its own, so here it is fitted to the layout's instead.
    """

    def errors(fold: Outcome, report: Progress) -> Errors:
        trial = replace(fold.trial, hyperparameters=replace(fold.trial.hyperparameters, gate=False))
        same = np.array_equal(fold.model.sensors, sensors)
        return (fold if same else Outcome.of(trial, sensors, report)).failure_errors(report)

    means, _ = over_folds(case.side_by_side(errors, folds, progress, "Trying lost windows"))
    return np.asarray(means[1:] - means[0])


def gate_cost(outcomes: Sequence[Outcome], progress: Progress) -> float:
    """How much the gate raises the error on the readings as they were measured."""
    ungated, _ = over_folds([outcome.ungated_errors(progress) for outcome in outcomes])
    return float(over_folds([outcome.errors for outcome in outcomes])[0] - ungated)


def baseline_error(case: Case, progress: Progress) -> float | None:
    """The error of QD with its default estimator, on the same folds and constraints."""
    baseline = replace(case, settings=replace(case.settings, method="qd", estimator=None))
    folds = _outcomes(baseline, progress, "Scoring QD for comparison")
    return _over_folds(fold.errors for fold in folds)[0]


def _outcomes(case: Case, progress: Progress, stage: str) -> list[Outcome]:
    def design(trial: Trial, report: Progress) -> Outcome:
        selecting, fitting = shares(report, stage, 0.7)
        return Outcome.of(trial, trial.select(case.settings.sensors, selecting).indices, fitting)

    return case.on_folds(design, progress, stage)


def _over_folds(errors: Iterable[Errors]) -> tuple[float | None, float | None]:
    if not (folds := list(errors)):
        return None, None
    mean, spread = over_folds(folds)
    return finite_or_none(mean), finite_or_none(spread)
