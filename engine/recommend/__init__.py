"""From settings to hyperparameters. With `auto`, validation finds those that are left open."""

from dataclasses import replace

from engine.base.progress import Progress
from engine.pod.training import Training
from engine.recommend.search import recommend
from engine.selection import method_named
from engine.selection.placement import Placement
from engine.settings.hyperparameters import DEFAULT_LAGS, DEFAULT_MODES, Hyperparameters
from engine.settings.settings import AUTO, Settings


def choose_hyperparameters(
    training: Training, placement: Placement, settings: Settings, progress: Progress
) -> Hyperparameters:
    """The hyperparameters that the settings ask for, on these training snapshots."""
    if settings.method == AUTO:
        return recommend(training, placement, settings, progress)
    driven, has_target = training.subset.all_commands is not None, training.target is not training
    estimator = settings.estimator or default_estimator(driven, has_target)
    return stated_hyperparameters(replace(settings, estimator=estimator))


def default_estimator(has_commands: bool, has_target: bool) -> str | None:
    """The estimator that such data gets whatever the method. None if each method has its own."""
    if has_commands:
        return "history" if has_target else "kalman"
    return "ridge" if has_target else None


def stated_hyperparameters(settings: Settings) -> Hyperparameters:
    """The values that the settings state, with defaults for the rest. Not for `auto`."""
    # A stated noise variance is by default the whole ridge term, the same for every gain.
    varies = settings.noise_variance is None
    return Hyperparameters(
        method=settings.method,
        estimator=settings.estimator or method_named(settings.method).default_estimator,
        modes=settings.modes or DEFAULT_MODES,
        noise_variance=settings.noise_variance,
        seed=settings.seed,
        lags=settings.lags or DEFAULT_LAGS,
        fading=varies if settings.fading is None else settings.fading,
        localised=varies if settings.localised is None else settings.localised,
        selection_lags=settings.selection_lags,
        exchange=bool(settings.selection_lags) and settings.exchange is not False,
        latency=settings.latency,
        gate=settings.gate,
    )
