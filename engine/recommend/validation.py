"""The inner validation: hyperparameters tried on contiguous folds of the training snapshots alone.

Sensors are chosen anew without each fold. Picked from thousands of points, they fit their own
training snapshots far too well, above all where those are few or mostly noise.
"""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.cache import Cache
from engine.base.errors import DataError
from engine.base.parallel import side_by_side
from engine.base.progress import Progress, Step
from engine.data.folds import contiguous_folds
from engine.evaluation.trials import Trial
from engine.pod.errors import Errors
from engine.pod.pod import Pod
from engine.pod.training import Fold, Training, train_target
from engine.recommend.subsample import STAGE, Subsample
from engine.settings.hyperparameters import Hyperparameters

Result = TypeVar("Result")

# A short series gets more folds, so that each trains on more of it. Its folds are cheap.
_FOLDS, _FOLDS_WHEN_SHORT, _SHORT = 4, 8, 200
# The time of a search without past readings and with them, and of its parts, in fits of `ridge`.
# Only progress depends on these.
_EXPECTED_WORK = {False: 75, True: 210}
_POD_WORK, _SHORTLIST_WORK, _WORK_A_LAG, _LOCALISED_WORK = 25, 15, 4, 15
# The last modes of filtered data hold only its rounding. This much of the energy decides nothing.
_NEGLIGIBLE = 1e-7


class Validation:
    """The validation errors of candidates. Each candidate is a set of hyperparameters."""

    def __init__(
        self, sample: Subsample, count: int, modes: int, timed: bool, progress: Progress
    ) -> None:
        """Prepare to try candidates for `count` sensors and at most `modes` modes.

        `timed` says whether those with past readings will be among them.
        """
        self._placement, self._count, self._report = sample.placement, count, progress
        self._work, self._expected_work = 0, _EXPECTED_WORK[timed]
        self._sensors: dict[Hashable, dict[Fold, Indices]] = {}
        self._errors: dict[tuple[Hyperparameters, int], float] = {}
        # Enough to return to the best candidate after its neighbours and its rivals were tried.
        self._latest = Cache(10)

        def rank(fold: Fold, progress: Progress) -> int:
            try:
                modal = fold.training.modal
                return _significant(modal.pod(min(modes, modal.affordable_modes()), progress))
            except DataError:
                return 0  # Without this fold the snapshots do not vary.

        snapshots = len(sample.subset)
        folds = contiguous_folds(snapshots, _FOLDS_WHEN_SHORT if snapshots < _SHORT else _FOLDS)
        target = sample.target and train_target(*sample.target, self._progress, folds, modes)
        training = Training(sample.subset, sample.rule, self._progress, folds, modes, None, target)
        self._folds = training.make_folds(self._progress)
        self._modes = self._on_folds(rank, _POD_WORK)
        self._folds = [fold for fold in self._folds if self._modes[fold]]
        self._readings = {fold: Cache() for fold in self._folds}
        self.modes = max(self._modes.values(), default=0)
        """The most modes that any fold has: 0 if the snapshots are too few to validate on."""
        self.snapshots = float(np.mean([len(fold.training) for fold in self._folds] or [0]))
        """The mean number of snapshots that a fold trains on."""

    def error(self, candidate: Hyperparameters, modes: int | None = None) -> float:
        """With `modes`, the error when only the first so many estimated amplitudes are used."""
        key = candidate, modes or candidate.modes
        if key not in self._errors:
            estimates = self._estimates(candidate)

            def score(fold: Fold, progress: Progress) -> Errors:
                scorer = fold.training.target.scorer(fold.held_out, self._modes[fold], progress)
                return scorer.errors(estimates[fold][:, :modes], progress, rough=True)

            errors = Errors.joined(list(self._on_folds(score, work=0).values()))
            self._errors[key] = float(np.nan_to_num(errors.mean, nan=1.0))
        return self._errors[key]

    def reading_variance(self, candidate: Hyperparameters) -> float:
        """The mean square fluctuation at the candidate's sensors: the scale of a noise variance."""
        fold = self._folds[0]
        readings = fold.training.data(self._progress).readings(self._layouts(candidate)[fold])
        return float(np.square(readings).mean()) or 1.0

    def _estimates(self, candidate: Hyperparameters) -> dict[Fold, Floats]:
        layouts = self._layouts(candidate)

        def estimate(fold: Fold, progress: Progress) -> Floats:
            model = self._trial(fold, candidate).fit(layouts[fold], progress)
            readings = self._readings[fold].get(
                model.sensors.tobytes(), lambda: model.readings(fold.held_out)
            )
            return model.run(readings, fold.held_out).estimates()

        work = _LOCALISED_WORK if candidate.localised else 1 + 2 * (candidate.estimator != "ridge")
        return self._latest.get(candidate, lambda: self._on_folds(estimate, work))

    def _layouts(self, candidate: Hyperparameters) -> dict[Fold, Indices]:
        """Each fold's sensors. A shortlist's depend so little on the modes and the noise variance
        that those first tried serve for all."""

        def select(fold: Fold, progress: Progress) -> Indices:
            return self._trial(fold, candidate).select(self._count, progress).indices

        key = candidate.method, candidate.selection_lags or candidate.modes
        if key not in self._sensors:
            lags = len(candidate.selection_lags)
            work = _SHORTLIST_WORK + _WORK_A_LAG * lags if lags else 1
            self._sensors[key] = self._on_folds(select, work)
        return self._sensors[key]

    def _trial(self, fold: Fold, candidate: Hyperparameters) -> Trial:
        candidate = replace(candidate, modes=min(candidate.modes, self._modes[fold]))
        return Trial(fold.training, candidate, self._placement, fold.held_out)

    def _on_folds(self, task: Callable[[Fold, Progress], Result], work: int) -> dict[Fold, Result]:
        def report(step: Step) -> None:
            self._progress(step, work)

        results = side_by_side(task, self._folds, report, STAGE)
        self._work += work
        return dict(zip(self._folds, results, strict=True))

    def _progress(self, step: Step, work: int = 0) -> None:
        done = self._work + work * step.fraction
        self._report(Step(STAGE, done, max(self._expected_work, 1.05 * done)))


def _significant(pod: Pod) -> int:
    """The number of modes, without the last ones if those together hold next to nothing."""
    from_each_on = np.cumsum(pod.singular_values[::-1] ** 2)
    return int((from_each_on > _NEGLIGIBLE * from_each_on[-1]).sum())
