"""Methods side by side, for every sensor count, on the same modes and folds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.errors import SettingsError
from engine.base.notices import Notice, Remedy
from engine.base.progress import Progress, part, shares
from engine.data.folds import FOLD_BY_TIME, SWEEP
from engine.data.signals import TargetData
from engine.design.campaign_warnings import flattery_warnings, sweep_hint
from engine.design.case import Case
from engine.design.cross_validation import gate_cost, scores_of
from engine.design.results import Comparison
from engine.design.warnings import FoldWarnings, data_warnings, estimator_warnings
from engine.estimation import ESTIMATORS, estimator_named
from engine.evaluation.outcome import Outcome
from engine.evaluation.quality import Curve, gate_warnings, poor_result
from engine.evaluation.trials import Trial, make_curve
from engine.pod.errors import Errors, average, finite_or_none
from engine.selection import METHODS, objection
from engine.selection.certificate import efficiency
from engine.settings.hyperparameters import DEFAULT_MODES
from engine.settings.settings import AUTO, Settings

RANDOM_TRIALS = 20
# `dg` repeats `qd`, and `qr` and `auto` take long; they run when asked for by name.
_ON_REQUEST = ("dg", "qr")


@dataclass(frozen=True, eq=False)
class _MethodResult:
    curve: Curve
    trial: Trial
    sensors: Indices
    warnings: list[Notice]


def default_methods(components: int, settings: Settings) -> tuple[str, ...]:
    """The methods that can serve this design and are quick."""
    has_cost = settings.cost is not None
    return tuple(
        name
        for name in METHODS
        if name not in _ON_REQUEST and not objection(name, components, has_cost)
    )


def compare(case: Case, methods: Sequence[str], progress: Progress) -> Comparison:
    names = tuple(dict.fromkeys(methods)) or default_methods(len(case.components), case.settings)
    driven = case.snapshots.commands is not None
    for name in names:
        require_known(
            replace(case.settings, method=name), len(case.components), case.target, driven
        )
    entries = {
        name: _sweep(
            replace(case, settings=replace(case.settings, method=name)),
            part(progress, f"Comparing: {name}", index, len(names)),
        )
        for index, name in enumerate(names)
    }
    first = next(iter(entries.values()))
    modes = case.training.target.pod(case.settings.modes or DEFAULT_MODES, progress).count
    plain = replace(case, settings=replace(case.settings, method="qd", estimator=None))
    projection_errors = []
    if first.curve.cv_error[-1] is not None:
        projection_errors = plain.on_folds(
            _projection_error, progress, "Finding the projection error"
        )
    warnings = [warning for entry in entries.values() for warning in entry.warnings]
    warnings += [*case.constraints.warnings(), *data_warnings(case, progress)]
    warnings += filter(None, [sweep_hint(case)])
    return Comparison(
        curves={name: entry.curve for name, entry in entries.items()},
        sensors={name: entry.sensors for name, entry in entries.items()},
        efficiency={name: _efficiency(entry, progress) for name, entry in entries.items()},
        estimators={name: entry.trial.hyperparameters.estimator for name, entry in entries.items()},
        modes=modes,
        training_projection_error=_projection_error(plain.trial(progress), progress),
        cv_projection_error=finite_or_none(average(np.array(projection_errors))),
        warnings=tuple(dict.fromkeys(warnings)),
        latency=case.settings.latency,
    )


def curve_of(case: Case, progress: Progress) -> Curve:
    """The errors of the case's own method, for every count up to the case's sensors."""
    return _sweep(case, progress).curve


def require_known(
    settings: Settings, components: int, target: TargetData | None, driven: bool
) -> None:
    """Refuse a method or an estimator that does not exist or cannot serve, before any work.

    `driven` says whether the snapshots have commands.
    """
    if settings.estimator is not None:
        kind = estimator_named(settings.estimator)
        if driven and not kind.needs_time:
            able = " or ".join(name for name, kind in ESTIMATORS.items() if kind.needs_time)
            raise SettingsError(
                f"The estimator {settings.estimator} cannot take commands. Use {able}.",
                Remedy.setting("Use history", estimator="history"),
            )
        if target is not None and not kind.serves_targets:
            serving = (name for name, kind in ESTIMATORS.items() if kind.serves_targets)
            able = " or ".join(
                name for name in serving if ESTIMATORS[name].needs_time or not driven
            )
            raise SettingsError(
                f"The estimator {settings.estimator} can estimate only the field that the sensors "
                f"read. For a target, use {able}."
            )
    if settings.fold_by == SWEEP and (use := "commands" if driven else _use_of_time(settings)):
        raise SettingsError(
            f"The folds of a sweep cannot score {use}: they break the order of time, and would "
            "hold out snapshots whose neighbours were trained on.",
            FOLD_BY_TIME,
        )
    if settings.method != AUTO and (
        reason := objection(settings.method, components, settings.cost is not None)
    ):
        raise SettingsError(reason)


def _use_of_time(settings: Settings) -> str | None:
    if settings.estimator and ESTIMATORS[settings.estimator].needs_time:
        return f"the estimator {settings.estimator}"
    if settings.method in (AUTO, "regression") and any(settings.selection_lags):
        return "selection lags"
    return "a latency" if settings.latency else None


def _projection_error(trial: Trial, progress: Progress) -> float:
    return float(trial.projection_errors(progress)[-1])


def _sweep(case: Case, progress: Progress) -> _MethodResult:
    count, name = case.settings.sensors, case.settings.method
    report, rest = shares(progress, name, 1 / (1 + case.folds))
    trial = case.trial(report)
    layouts, seconds = _layouts(trial, count, report)
    log_dets = np.array([trial.log_det(sensors, report) for sensors in layouts])
    over_draws = partial(_mean_over_draws, count=count)
    training = trial.errors_of(layouts, report).map(over_draws)

    def score(fold: Trial, report: Progress) -> tuple[Outcome, Errors]:
        unseen, _ = _layouts(fold, count, report)
        return Outcome.of(fold, unseen[count - 1], report), fold.errors_of(unseen, report)

    outcomes, folds, fold_warnings = [], [], FoldWarnings(case)
    with fold_warnings.if_a_fold_fails():
        for outcome, errors in case.on_folds(score, rest, name):
            fold_warnings.note(outcome.trial, len(outcome.model.sensors), rest)
            outcomes.append(outcome)
            folds.append(errors.map(over_draws))
    curve = make_curve(
        over_draws(log_dets), training, [] if fold_warnings.failure else folds, over_draws(seconds)
    )
    warnings = [*fold_warnings.warnings(), *estimator_warnings(case, trial.hyperparameters, rest)]
    error = curve.cv_error[-1] or curve.training_error[-1]
    subject, of_signals = f"With {count} sensors, {name}", bool(case.signals)
    if error is not None and (poor := poor_result(subject, error, of_signals)):
        warnings.append(poor)
    if error is not None and outcomes and not fold_warnings.failure:
        doubts = gate_warnings(error, gate_cost(outcomes, rest))
        doubts += flattery_warnings(scores_of(case, outcomes, rest))
        warnings += (doubt.about(subject) for doubt in doubts)
    return _MethodResult(curve, trial, layouts[count - 1], warnings)


def _layouts(trial: Trial, count: int, progress: Progress) -> tuple[list[Indices], Floats]:
    """Layouts of every count, for each random draw in turn, and the time that each took."""
    hyperparameters = trial.hyperparameters
    draws = RANDOM_TRIALS if METHODS[hyperparameters.method].is_random else 1
    timed = []
    for draw in range(draws):
        drawn = replace(
            trial, hyperparameters=replace(hyperparameters, seed=hyperparameters.seed + draw)
        )
        timed += drawn.each_count(count, part(progress, hyperparameters.method, draw, 2 * draws))
    return [sensors for sensors, _ in timed], np.array([seconds for _, seconds in timed])


def _mean_over_draws(values: Floats, count: int) -> Floats:
    return values.reshape(-1, count, *values.shape[1:]).mean(axis=0)


def _efficiency(entry: _MethodResult, progress: Progress) -> float | None:
    trial = entry.trial
    modes = trial.training.pod(trial.hyperparameters.modes, progress).modes
    return efficiency(modes, trial.placement.allowed, entry.sensors, progress)
