"""How well the plant of a Kalman filter predicts snapshots that it was not fitted to."""

from collections.abc import Sequence

import numpy as np

from engine.base.progress import Progress
from engine.estimation.lags import delayed
from engine.evaluation.outcome import Outcome
from engine.evaluation.quality import PlantError
from engine.pod.errors import Errors, finite_or_none, over_folds
from engine.pod.scoring import Scorer

_FRAMES_AHEAD = (1, 2, 5, 10)


def plant_errors(folds: Sequence[Outcome], progress: Progress) -> tuple[PlantError, ...]:
    """Each fold has a plant of its own. Empty without folds, or without a plant."""
    with_plants = [fold for fold in folds if fold.model.estimator.plant]
    if not with_plants:
        return ()
    errors, _ = over_folds([_errors(fold, progress) for fold in with_plants])
    return tuple(map(PlantError, _FRAMES_AHEAD, map(finite_or_none, errors)))


def _errors(fold: Outcome, progress: Progress) -> Errors:
    estimator, test, scorer = fold.model.estimator, fold.trial.test, fold.trial.scorer(progress)
    plant, term, commands = estimator.plant, estimator.command, test.commands
    assert plant and term and commands is not None and isinstance(scorer, Scorer)
    amplitudes, predictions = scorer.best_amplitudes(len(plant.a), progress), []
    for frames in range(1, _FRAMES_AHEAD[-1] + 1):
        stepped = amplitudes @ plant.a.T + (commands - term.mean) @ plant.b.T
        amplitudes = delayed(stepped, test.run_lengths, 1, np.nan)
        predictions += [amplitudes] * (frames in _FRAMES_AHEAD)
    return fold.trial.errors(predictions, progress)
