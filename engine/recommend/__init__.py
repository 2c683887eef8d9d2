"""From settings to a recipe. With `auto`, what the settings leave open is found by validation."""

from engine.base.progress import Progress
from engine.pod.training import Training
from engine.recommend.search import recommend
from engine.selection import method_named
from engine.selection.placement import Placement
from engine.settings.hyperparameters import Recipe
from engine.settings.settings import AUTO, DEFAULT_MODES, Settings


def make_recipe(
    training: Training, placement: Placement, settings: Settings, progress: Progress
) -> Recipe:
    """The recipe that the settings ask for, on these training snapshots."""
    if settings.method == AUTO:
        return recommend(training, placement, settings, progress)
    # A noise variance that is given is the whole ridge term, the same for every gain.
    free = settings.noise_variance is None
    return Recipe(
        settings.method,
        settings.estimator or method_named(settings.method).default_estimator,
        settings.modes or DEFAULT_MODES,
        settings.noise_variance,
        settings.seed,
        fading=free,
        localised=free,
    )
