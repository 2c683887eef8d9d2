"""What `auto` tries, and how it chooses.

Each family of recipes is tuned one setting at a time. The families are then taken from the
simplest up, and a later one wins only by a clear margin. Last, modes that add nothing are dropped.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from engine.base.progress import Progress, part
from engine.estimation import estimator_named
from engine.estimation.time_resolution import is_time_resolved
from engine.pod.training import Training
from engine.recommend.subsample import STAGE, subsample
from engine.recommend.validation import Validation
from engine.selection.placement import Placement
from engine.settings.hyperparameters import DEFAULT_MODES, Hyperparameters
from engine.settings.settings import Settings

Option = TypeVar("Option")

_MODE_COUNTS = (1, 2, 3, 4, 6, 8, 10, 12, 16, 20, 25, 32, 40, 50, 64, 80, 100, 128, 160, 200, 256)
# Past this many snapshots the POD is iterative, and every further mode costs time.
_MANY_SNAPSHOTS, _MODES_OF_MANY = 4000, 64
_KALMAN_MODES = 32
_SELECTION_LAGS = (0, 1, 2, 4)
_LAG_SETS = ((0, 1), (0, 1, 2, 4), (0, 1, 2, 3, 4, 6, 8), (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32))
# Against the variance of the readings, the most cautious first.
_NOISE_FRACTIONS = tuple(10.0**power for power in range(1, -9, -1))
_NOISE_STEP, _MAX_NOISE_STEPS = 3.0, 6
# Errors that differ by less than this share are taken as equal, and the simpler recipe wins.
_MARGIN = 0.005
_PERFECT = 1e-6


def recommend(
    training: Training, placement: Placement, settings: Settings, progress: Progress
) -> Hyperparameters:
    """The recipe that validates best, of those that the settings allow."""
    most = settings.modes or _most_modes(training, progress)
    if settings.estimator is None:
        timed = is_time_resolved(training, progress)
    else:
        timed = estimator_named(settings.estimator).needs_time
    sample, room = subsample(training, placement, settings.sensors, part(progress, STAGE, 0, 20))
    validation = Validation(sample, room, settings.sensors, most, progress)
    if not validation.modes:
        estimator = settings.estimator or "ridge"
        hyperparameters = Hyperparameters(
            "qd", estimator, settings.modes or 1, settings.noise_variance
        )
    else:
        readings = settings.sensors * training.subset.shape[2]
        hyperparameters = _Search(validation, settings, readings).best(timed)
    if settings.noise_variance is None and hyperparameters.noise_variance is not None:
        # It is the term m V that carries over to more snapshots.
        noise = hyperparameters.noise_variance * validation.snapshots / len(training)
        hyperparameters = replace(hyperparameters, noise_variance=float(noise))
    modes = training.pod(hyperparameters.modes, progress).count
    return replace(
        hyperparameters,
        modes=modes,
        seed=settings.seed,
        exchange=bool(hyperparameters.selection_lags),
    )


def _most_modes(training: Training, progress: Progress) -> int:
    cheap = len(training) <= _MANY_SNAPSHOTS or training.is_cheap(progress)
    return min(_MODE_COUNTS[-1] if cheap else _MODES_OF_MANY, training.affordable_modes())


class _Search:
    def __init__(self, validation: Validation, settings: Settings, readings: int) -> None:
        self._validation, self._settings, self._readings = validation, settings, readings
        self._error = validation.error
        self._most = settings.modes or validation.modes

    def best(self, timed: bool) -> Hyperparameters:
        hyperparameters = self._simplest(self._families(timed))
        if (
            self._settings.modes
            or not hyperparameters.selection_lags
            or hyperparameters.estimator in ("ls", "kalman")
        ):
            return hyperparameters
        errors = {
            count: self._error(hyperparameters, count)
            for count in self._mode_counts(hyperparameters.modes)
        }
        return replace(hyperparameters, modes=_first_unbeaten(errors))

    def _families(self, timed: bool) -> Iterator[Hyperparameters]:
        asked, noise = self._settings.estimator, self._settings.noise_variance
        paper = Hyperparameters(
            "qd", "ls", self._settings.modes or min(DEFAULT_MODES, self._most), noise
        )
        if asked == "ls":
            yield from self._least_squares(paper)
            return
        if asked is None:
            yield paper
        selectors = [
            paper,
            replace(paper, modes=self._settings.modes or min(self._readings, self._most)),
            replace(paper, method="regression", modes=self._most, selection_lags=(0,)),
        ]
        plain = [self._ridge(selector) for selector in selectors]
        if asked in (None, "ridge"):
            yield from plain
        if timed:
            lagged = self._ridge(replace(selectors[-1], selection_lags=_SELECTION_LAGS))
            starts = [min(plain, key=self._error), lagged]
            yield from self._with_time(starts)

    def _with_time(self, starts: list[Hyperparameters]) -> Iterator[Hyperparameters]:
        asked = self._settings.estimator
        if asked is not None:
            yield self._kalman(starts, None) if asked == "kalman" else self._history(starts)
            return
        history = self._history(starts)
        # These have more gains to learn, and on a short series may validate well by luck.
        margin = max(_MARGIN, 2 / self._validation.snapshots)
        for hyperparameters in (history, self._kalman(starts, history)):
            if _beats(self._error(hyperparameters), self._error(starts[0]), margin):
                yield hyperparameters

    def _least_squares(self, paper: Hyperparameters) -> Iterator[Hyperparameters]:
        """More modes than readings only ever harm least squares."""
        yield paper
        counts = self._mode_counts(min(self._readings, self._most))
        for method in ("qd", "bdg"):
            yield self._climb(replace(paper, method=method, modes=k) for k in counts)

    def _ridge(self, selector: Hyperparameters) -> Hyperparameters:
        hyperparameters = replace(selector, estimator="ridge")
        if self._settings.noise_variance is not None:
            return hyperparameters
        scale = self._validation.reading_variance(hyperparameters)
        ladder = (
            replace(hyperparameters, noise_variance=share * scale) for share in _NOISE_FRACTIONS
        )
        return self._noise(self._climb(ladder))

    def _history(self, starts: list[Hyperparameters]) -> Hyperparameters:
        free = self._settings.noise_variance is None
        tried = [
            self._noise(replace(start, estimator="history", lags=_SELECTION_LAGS, fading=free))
            for start in starts
        ]
        # In a tie, sensors chosen with lags are the better bet.
        start = self._simplest(reversed(tried))
        plain = self._noise(self._climb(replace(start, lags=lags) for lags in _LAG_SETS))
        if not free:
            return plain
        # Localising is slow to try, but makes further lags cheaper: so try the next set too.
        lag_sets = _LAG_SETS[_LAG_SETS.index(plain.lags) :][:2]
        localised = self._simplest(replace(plain, lags=lags, localised=True) for lags in lag_sets)
        return self._simplest([plain, self._noise(localised)])

    def _kalman(
        self, starts: list[Hyperparameters], rival: Hyperparameters | None
    ) -> Hyperparameters:
        """The filter's cost grows with the cube of its modes. It is tuned on a few, and given
        more only if it keeps up with its rival on those."""
        counts = self._mode_counts(self._most)[::-3][::-1]
        few = max([count for count in counts if count <= _KALMAN_MODES] or counts)
        tried = [
            replace(start, estimator="kalman", modes=few if start.selection_lags else start.modes)
            for start in starts
        ]
        hyperparameters = self._noise(min(tried, key=self._error))
        behind = rival and _beats(
            self._error(rival, few), self._error(hyperparameters), 4 * _MARGIN
        )
        if behind or not hyperparameters.selection_lags:
            return hyperparameters
        return self._climb(replace(hyperparameters, modes=count) for count in counts)

    def _noise(self, hyperparameters: Hyperparameters) -> Hyperparameters:
        """Step the noise variance up, or failing that down, while the error falls."""
        if self._settings.noise_variance is not None:
            return hyperparameters
        best = hyperparameters
        for factor in (_NOISE_STEP, 1 / _NOISE_STEP):
            for _ in range(_MAX_NOISE_STEPS):
                step = replace(best, noise_variance=(best.noise_variance or 0.0) * factor)
                if not _beats(self._error(step), self._error(best), _MARGIN / 5):
                    break
                best = step
            if best is not hyperparameters:
                break
        return best

    def _climb(self, ladder: Iterable[Hyperparameters]) -> Hyperparameters:
        """The simplest good recipe of a ladder, which is left after two rungs that add nothing."""
        rungs: list[Hyperparameters] = []
        for hyperparameters in ladder:
            rungs.append(hyperparameters)
            if self._simplest(rungs) in rungs[:-2]:
                break
        return self._simplest(rungs)

    def _simplest(self, recipes: Iterable[Hyperparameters]) -> Hyperparameters:
        return _first_unbeaten(
            {hyperparameters: self._error(hyperparameters) for hyperparameters in recipes}
        )

    def _mode_counts(self, most: int) -> list[int]:
        if self._settings.modes:
            return [self._settings.modes]
        return [*(count for count in _MODE_COUNTS if count < most), most]


def _first_unbeaten(errors: dict[Option, float]) -> Option:
    least = min(errors.values())
    return next(option for option, error in errors.items() if not _beats(least, error))


def _beats(error: float, other: float, margin: float = _MARGIN) -> bool:
    return error < (1 - margin) * other - _PERFECT
