"""What `auto` tries, and how it chooses.

Each family of candidates is tuned one setting at a time. The families are then taken from the
simplest up, and a later one wins only by a clear margin. Last, modes that add nothing are dropped.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

from engine.base.progress import Progress, part
from engine.data.folds import RUN
from engine.estimation import estimator_named
from engine.estimation.time_resolution import is_time_resolved
from engine.pod.training import Training
from engine.recommend.subsample import STAGE, subsample
from engine.recommend.validation import Validation
from engine.selection.bands import within_bands
from engine.selection.placement import Placement
from engine.selection.problem import Problem
from engine.settings.hyperparameters import DEFAULT_MODES, Hyperparameters
from engine.settings.settings import Settings

Option = TypeVar("Option")

_MODE_COUNTS = (1, 2, 3, 4, 6, 8, 10, 12, 16, 20, 25, 32, 40, 50, 64, 80, 100, 128, 160, 200, 256)
MAX_MODES = _MODE_COUNTS[-1]
# Past this many snapshots the POD is iterative, and every further mode costs time.
_MANY_SNAPSHOTS, _MODES_OF_MANY = 4000, 64
_KALMAN_MODES = 32
_SELECTION_LAGS = (0, 1, 2, 4)
_LAG_SETS = ((0, 1), (0, 1, 2, 4), (0, 1, 2, 3, 4, 6, 8), (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32))
# Relative to the variance of the readings, the largest first.
_NOISE_FRACTIONS = tuple(10.0**power for power in range(1, -9, -1))
_NOISE_STEP, _MAX_NOISE_STEPS = 3.0, 6
# Errors that differ by less than this fraction are taken as equal, and the simpler candidate wins.
_MARGIN = 0.005
# Which of many similar points a selector happens to take moves an error by up to this fraction.
_SELECTION_LUCK = 0.03
_PERFECT = 1e-6
# With this many snapshots, a search fits its few values to them too little to flatter the folds.
_ENOUGH_FOR_ONE_SEARCH = 1000


def recommend(
    training: Training, placement: Placement, settings: Settings, progress: Progress
) -> Hyperparameters:
    """The hyperparameters that validate best. Values that the settings state are not searched."""
    max_modes = settings.modes or _max_modes(training, progress)
    driven = training.subset.all_commands is not None
    if settings.estimator is None:
        timed = driven or is_time_resolved(training, progress)
    else:
        timed = estimator_named(settings.estimator).needs_time
    placement = _within_likely_bands(training, placement, settings, timed, progress)
    sample = subsample(training, placement, settings.sensors, part(progress, STAGE, 0, 20))
    validation = Validation(sample, settings.sensors, max_modes, timed, progress)
    if validation.modes:
        best = _Search(validation, settings, training).best(timed)
    else:
        estimator = settings.estimator or ("history" if driven else "ridge")
        best = Hyperparameters("qd", estimator, settings.modes or 1, settings.noise_variance)
    best = _with_stated_values(best, settings)
    if settings.noise_variance is None and best.noise_variance is not None:
        # It is the term m V that carries over to more snapshots.
        noise = best.noise_variance * validation.snapshots / len(training)
        best = replace(best, noise_variance=float(noise))
    return replace(
        best,
        seed=settings.seed,
        gate=settings.gate,
        # Exchanges are too slow to try in the search.
        exchange=bool(best.selection_lags) and settings.exchange is not False,
    )


def _within_likely_bands(
    training: Training, placement: Placement, settings: Settings, timed: bool, progress: Progress
) -> Placement:
    """The search keeps to bands that suit a usual winner. Its own winner then chooses anew."""
    if placement.row_limit is None:
        return placement
    pod = training.pod(settings.modes or DEFAULT_MODES, progress)
    estimator = "history" if timed else "ridge"
    usual = Hyperparameters("regression", estimator, pod.count, latency=settings.latency)
    return within_bands(Problem(pod.modes, settings.sensors, placement, usual, training, progress))


def searches_once(training: Training, settings: Settings) -> bool:
    """Whether the folds may take the tuned values of the search on all snapshots."""
    # Neither a few signals nor a few runs average out the luck of one search.
    is_few = training.target is not training.modal or settings.fold_by == RUN
    return len(training) >= _ENOUGH_FOR_ONE_SEARCH and not is_few


def _with_stated_values(candidate: Hyperparameters, settings: Settings) -> Hyperparameters:
    """The candidate, with the values that the settings state in place of its own."""
    stated: dict[str, Any] = {
        "lags": settings.lags,
        "fading": settings.fading,
        "localised": settings.localised,
        "selection_lags": settings.selection_lags or None,
    }
    used = candidate.in_effect()
    values = {name: value for name, value in stated.items() if value is not None and name in used}
    # The gate is slow to try, and changes little on the clean readings of the search.
    return replace(candidate, latency=settings.latency, gate=False, **values)


def _max_modes(training: Training, progress: Progress) -> int:
    modal = training.modal
    if modal is not training.target:
        return DEFAULT_MODES  # Signals have no modes. These only serve the methods.
    cheap = len(training) <= _MANY_SNAPSHOTS or modal.is_cheap(progress)
    return min(MAX_MODES if cheap else _MODES_OF_MANY, modal.affordable_modes())


class _Search:
    def __init__(self, validation: Validation, settings: Settings, training: Training) -> None:
        self._validation, self._settings = validation, settings
        self._readings = settings.sensors * training.subset.shape[2]
        self._own_field = training.target is training
        self._driven = training.subset.all_commands is not None
        """Then only the estimators that take commands may win, since feedback ruins the others."""
        self._has_modes = training.target is training.modal
        # Folds that do not search again would not show a winner's luck.
        self._tie_of_sensors = _SELECTION_LUCK if searches_once(training, settings) else _MARGIN
        self._max_modes = settings.modes or validation.modes

    def best(self, timed: bool) -> Hyperparameters:
        candidate = self._simplest(self._families(timed))
        if (
            self._settings.modes
            or not self._has_modes
            or not candidate.selection_lags
            or candidate.estimator in ("ls", "kalman")
        ):
            return candidate
        errors = {
            count: self._error(candidate, count) for count in self._mode_counts(candidate.modes)
        }
        return replace(candidate, modes=_first_unbeaten(errors))

    def _error(self, candidate: Hyperparameters, modes: int | None = None) -> float:
        return self._validation.error(_with_stated_values(candidate, self._settings), modes)

    def _families(self, timed: bool) -> Iterator[Hyperparameters]:
        asked, noise = self._settings.estimator, self._settings.noise_variance
        baseline = Hyperparameters(
            "qd", "ls", self._settings.modes or min(DEFAULT_MODES, self._max_modes), noise
        )
        if asked == "ls":
            yield from self._least_squares(baseline)
            return
        if asked is None and self._own_field and not self._driven:
            yield baseline
        selectors = [
            baseline,
            replace(baseline, modes=self._settings.modes or min(self._readings, self._max_modes)),
            replace(baseline, method="regression", modes=self._max_modes, selection_lags=(0,)),
        ]
        plain = [self._ridge(selector) for selector in selectors]
        if asked in (None, "ridge") and not self._driven:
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
        rivals = [self._kalman(starts, history)] if self._own_field else []
        for candidate in (history, *rivals):
            if self._driven or _beats(self._error(candidate), self._error(starts[0]), margin):
                yield candidate

    def _least_squares(self, baseline: Hyperparameters) -> Iterator[Hyperparameters]:
        """More modes than readings only ever harm least squares."""
        yield baseline
        counts = self._mode_counts(min(self._readings, self._max_modes))
        for method in ("qd", "bdg"):
            yield self._climb(replace(baseline, method=method, modes=k) for k in counts)

    def _ridge(self, selector: Hyperparameters) -> Hyperparameters:
        candidate = replace(selector, estimator="ridge")
        if self._settings.noise_variance is not None:
            return candidate
        scale = self._validation.reading_variance(_with_stated_values(candidate, self._settings))
        candidates = (
            replace(candidate, noise_variance=fraction * scale) for fraction in _NOISE_FRACTIONS
        )
        return self._noise(self._climb(candidates))

    def _history(self, starts: list[Hyperparameters]) -> Hyperparameters:
        free = self._settings.noise_variance is None
        tried = [
            self._noise(replace(start, estimator="history", lags=_SELECTION_LAGS, fading=free))
            for start in starts
        ]
        # In a tie, sensors chosen with lags are more likely to generalise.
        without, with_lags = tried
        wins = _beats(self._error(without), self._error(with_lags), self._tie_of_sensors)
        start = without if wins else with_lags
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
        more only if it keeps up with `rival` on those."""
        counts = self._mode_counts(self._max_modes)[::-3][::-1]
        few = max([count for count in counts if count <= _KALMAN_MODES] or counts)
        tried = [
            replace(start, estimator="kalman", modes=few if start.selection_lags else start.modes)
            for start in starts
        ]
        candidate = self._noise(min(tried, key=self._error))
        behind = rival and _beats(self._error(rival, few), self._error(candidate), 4 * _MARGIN)
        if behind or not candidate.selection_lags:
            return candidate
        return self._climb(replace(candidate, modes=count) for count in counts)

    def _noise(self, candidate: Hyperparameters) -> Hyperparameters:
        """Step the noise variance up, or failing that down, while the error falls."""
        if self._settings.noise_variance is not None:
            return candidate
        best = candidate
        for factor in (_NOISE_STEP, 1 / _NOISE_STEP):
            for _ in range(_MAX_NOISE_STEPS):
                step = replace(best, noise_variance=(best.noise_variance or 0.0) * factor)
                if not _beats(self._error(step), self._error(best), _MARGIN / 5):
                    break
                best = step
            if best is not candidate:
                break
        return best

    def _climb(self, candidates: Iterable[Hyperparameters]) -> Hyperparameters:
        """The simplest good candidate of a sequence. Stops after two in a row that add nothing."""
        tried: list[Hyperparameters] = []
        for candidate in candidates:
            tried.append(candidate)
            if self._simplest(tried) in tried[:-2]:
                break
        return self._simplest(tried)

    def _simplest(self, candidates: Iterable[Hyperparameters]) -> Hyperparameters:
        return _first_unbeaten({candidate: self._error(candidate) for candidate in candidates})

    def _mode_counts(self, most: int) -> list[int]:
        if self._settings.modes:
            return [self._settings.modes]
        return [*(count for count in _MODE_COUNTS if count < most), most]


def _first_unbeaten(errors: dict[Option, float]) -> Option:
    least = min(errors.values())
    return next(option for option, error in errors.items() if not _beats(least, error))


def _beats(error: float, other: float, margin: float = _MARGIN) -> bool:
    return error < (1 - margin) * other - _PERFECT
