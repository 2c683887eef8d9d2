"""From settings to a recipe. With `auto`, what the settings leave open is found by validation."""

from engine.base.progress import Progress
from engine.pod.training import Training
from engine.recommend.search import recommend
from engine.selection import method_named
from engine.selection.placement import Placement
from engine.settings.hyperparameters import Hyperparameters
from engine.settings.settings import AUTO, DEFAULT_MODES, Settings


def choose_hyperparameters(
    training: Training, placement: Placement, settings: Settings, progress: Progress
) -> Hyperparameters:
    """The recipe that the settings ask for, on these training snapshots."""
    if settings.method == AUTO:
        return recommend(training, placement, settings, progress)
    # A noise variance that is given is the whole ridge term, the same for every gain.
    free = settings.noise_variance is None
    return Hyperparameters(
        settings.method,
        settings.estimator or method_named(settings.method).default_estimator,
        settings.modes or DEFAULT_MODES,
        settings.noise_variance,
        settings.seed,
        fading=free,
        localised=free,
    )
