"""The modes' energies, their projection errors, and a suggested number of modes."""

import contextlib

import numpy as np

from engine.base.arrays import Floats
from engine.base.errors import DataError
from engine.base.progress import Progress, part
from engine.data.subsets import SnapshotSubset
from engine.design.case import Case
from engine.design.results import Spectrum
from engine.estimation.time_resolution import is_time_resolved
from engine.pod.errors import average
from engine.pod.pod import Pod
from engine.pod.scoring import Scorer
from engine.pod.training import Training
from engine.settings.hyperparameters import DEFAULT_MODES
from engine.settings.settings import Settings

_MODES_SHOWN = 60
# Where every further mode costs passes over the data, fewer are shown, and only roughly.
_MODES_SHOWN_OF_LARGE_DATA = 20
# The suggestion is the knee: the last mode that adds at least this fraction of what the first did.
_WORTHWHILE = 0.1
_MIN_GAIN = 0.005


def modes_shown(settings: Settings) -> int:
    return max(settings.modes or DEFAULT_MODES, _MODES_SHOWN)


def spectrum(case: Case, progress: Progress) -> Spectrum:
    training = case.training
    cheap = training.is_cheap(progress)
    shown = modes_shown(case.settings) if cheap else _MODES_SHOWN_OF_LARGE_DATA
    pod = training.rough_pod(min(shown, training.affordable_modes()), progress)
    scorer = _scorer(training, pod, training.subset, progress)
    training_projection_error = average(scorer.projection_errors(pod.count, progress))
    cv_projection_error = None
    if cheap and case.folds:
        # A fold that cannot be trained is reported with the layout.
        with contextlib.suppress(DataError):
            cv_projection_error = _cv_projection_error(case, pod.count, progress)
    total = training.data(progress).energy(progress, "Finding the spectrum")
    return Spectrum(
        pod.singular_values,
        pod.singular_values**2 / total,
        np.where(training.estimated[:, None, None], pod.modes.astype(np.float32), np.nan),
        training_projection_error,
        cv_projection_error,
        *suggest_modes(
            training_projection_error if cv_projection_error is None else cv_projection_error,
            cv_projection_error is not None,
        ),
        is_time_resolved(training, progress),
    )


def suggest_modes(errors: Floats, cross_validated: bool) -> tuple[int, str]:
    """The count past which each further mode lowers the error by little, and the reason."""
    gains = -np.diff(errors, prepend=1.0)
    least = max(_WORTHWHILE * min(gains.max(), 0.1), _MIN_GAIN)
    worthwhile = np.flatnonzero(gains >= least)
    count = int(worthwhile[-1]) + 1 if worthwhile.size else 1
    where = "unseen" if cross_validated else "the training"
    modes = "1 mode holds" if count == 1 else f"{count} modes hold"
    reason = f"{modes} {100 * (1 - errors[count - 1]):.0f} % of the energy of {where} snapshots"
    if count < len(errors):
        reason += f", and no further mode adds {100 * least:.2g} %"
    return count, reason + "."


def _scorer(training: Training, pod: Pod, test: SnapshotSubset, progress: Progress) -> Scorer:
    return Scorer(test, training.basis(pod, progress), progress)


def _cv_projection_error(case: Case, count: int, progress: Progress) -> Floats:
    stage, projection_errors = "Finding the projection error", []
    for index, fold in enumerate(case.training.folds(progress)):
        report = part(progress, stage, index, case.folds)
        pod = fold.training.rough_pod(count, report)
        errors = average(
            _scorer(fold.training, pod, fold.held_out, report).projection_errors(pod.count, report)
        )
        projection_errors.append(np.pad(errors, (0, count - pod.count), mode="edge"))
    return average(np.transpose(projection_errors))
