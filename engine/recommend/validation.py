"""The inner validation: recipes tried on contiguous folds of the training snapshots alone.

Sensors are chosen anew without each fold. Picked from thousands of points, they fit their own
training snapshots far too well, above all where those are few or mostly noise.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Indices
from engine.errors import DataError
from engine.evaluation import Trial
from engine.placement import Placement
from engine.progress import Progress, Step
from engine.recipe import Recipe
from engine.recommend.miniature import STAGE
from engine.scoring import average
from engine.training import Fold, Training

# A short series gives up less of itself to each fold, and its folds are cheap.
_FOLDS, _FOLDS_WHEN_SHORT, _SHORT = 4, 8, 200
# Layouts and fits that a full search makes, roughly; only the progress bar depends on it.
_EXPECTED_WORK = 80


class Validation:
    def __init__(
        self, training: Training, placement: Placement, count: int, modes: int, progress: Progress
    ) -> None:
        """Prepare to try recipes for `count` sensors and at most `modes` modes."""
        self._placement, self._count, self._report = placement, count, progress
        self._work = 0.0
        self._sensors: dict[Hashable, list[Indices]] = {}
        self._errors: dict[Recipe, float] = {}
        self._folds: list[Fold] = []
        self.modes = 0
        """The most modes that any fold has. None has any if the snapshots are too few."""
        folds = min(_FOLDS_WHEN_SHORT if len(training) < _SHORT else _FOLDS, len(training))
        for fold in training.folds(folds, self._progress) if folds > 2 else ():
            try:
                wanted = min(modes, fold.training.affordable_modes())
                self.modes = max(self.modes, fold.training.pod(wanted, self._progress).count)
            except DataError:
                continue  # Without this fold the snapshots do not vary.
            self._folds.append(fold)
            self._work += 2
        self.snapshots = np.mean([len(fold.training) for fold in self._folds] or [0])
        """How many a fold trains on."""

    def error(self, recipe: Recipe) -> float:
        if recipe not in self._errors:
            self._errors[recipe] = float(self.truncated_errors(recipe, [recipe.modes])[0])
        return self._errors[recipe]

    def truncated_errors(self, recipe: Recipe, counts: Sequence[int]) -> Floats:
        """The errors when only the first so many of the estimated amplitudes are used."""
        errors = []
        for trial, sensors in zip(self._trials(recipe), self._layouts(recipe), strict=True):
            amplitudes = trial.fit(sensors, self._progress).amplitudes(trial.test)
            modes = np.arange(amplitudes.shape[1])
            errors.append(trial.errors((amplitudes * (modes < k) for k in counts), self._progress))
            self._work += 1 / len(self._folds)
        return np.nan_to_num(average(np.concatenate(errors, axis=1)), nan=1.0)

    def reading_variance(self, recipe: Recipe) -> float:
        """The mean square fluctuation at the recipe's sensors: the scale of a noise variance."""
        data = self._folds[0].training.data(self._progress)
        return float(np.square(data.readings(self._layouts(recipe)[0])).mean()) or 1.0

    def _trials(self, recipe: Recipe) -> list[Trial]:
        trials = []
        for fold in self._folds:
            modes = min(recipe.modes, self.modes)
            trials.append(
                Trial(fold.training, replace(recipe, modes=modes), self._placement, fold.held_out)
            )
        return trials

    def _layouts(self, recipe: Recipe) -> list[Indices]:
        """Each fold's sensors. A shortlist's depend so little on the modes and the noise variance
        that those first tried serve for all."""
        key = recipe.method, recipe.shortlist_lags or recipe.modes
        if key not in self._sensors:
            self._sensors[key] = []
            for trial in self._trials(recipe):
                self._sensors[key].append(trial.select(self._count, self._progress).indices)
                self._work += len(recipe.shortlist_lags)
        return self._sensors[key]

    def _progress(self, step: Step) -> None:
        self._report(Step(STAGE, self._work, max(_EXPECTED_WORK, self._work + 1)))
