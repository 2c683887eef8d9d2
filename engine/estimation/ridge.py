"""Ridge regression of the amplitudes on the readings: a = Zᵀ Y (Yᵀ Y + m V I)⁻¹ y."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.progress import Progress, Step
from engine.estimation.estimator import Estimator
from engine.estimation.lags import ages, lagged
from engine.pod.parts import parts_of
from engine.pod.training import Training
from engine.settings.hyperparameters import Hyperparameters

STAGE = "Fitting the estimator"
# Relative to the mean square reading: the minimum that keeps Yᵀ Y invertible, and those tried.
_MIN_NOISE = 1e-11
_NOISES_TRIED = np.logspace(-8, 2, 31)
_FOLDS = 5


class NormalEquations:
    """The products of a regression of `targets` on `inputs`. They serve every noise variance."""

    def __init__(self, inputs: Floats, targets: Floats) -> None:
        self.gram, self.cross = inputs.T @ inputs, inputs.T @ targets
        self._rows, self._mean_square = len(inputs), _mean_square(inputs)

    def ridge_term(self, noise: float) -> float:
        """λ = m V, but never so small that round-off would decide the answer."""
        return self._rows * max(noise, _MIN_NOISE * self._mean_square)

    def solve(self, noise: float) -> Floats:
        """The K that minimises |targets - inputs K|² + m V |K|², for noise variance V."""
        ridges = self.ridge_term(noise) * np.eye(len(self.gram))
        return np.linalg.solve(self.gram + ridges, self.cross)


class Regression:
    """A regression in which each target is fitted to the rows that measured it, and no others."""

    def __init__(self, inputs: Floats, targets: Floats) -> None:
        self._shape = inputs.shape[1], targets.shape[1]
        self._parts = [(at, NormalEquations(*part)) for at, *part in _measured(inputs, targets)]

    def gains(self, solve: Callable[[NormalEquations, Indices], Floats]) -> Floats:
        """(inputs, targets). `solve` gets the equations of some targets, and their numbers."""
        gains = np.zeros(self._shape)
        for columns, equations in self._parts:
            gains[:, columns] = solve(equations, columns)
        return gains

    def solve(self, noise: float) -> Floats:
        return self.gains(lambda equations, _: equations.solve(noise))


def _measured(inputs: Floats, targets: Floats) -> Iterator[tuple[Indices, Floats, Floats]]:
    """Each set of targets with the same gaps: their numbers, and the rows that measured them.

    Those rows have a mean of their own, which `Model.offset` makes up for.
    """
    for part in parts_of(~np.isnan(targets)):
        own = targets if len(part.columns) == targets.shape[1] else targets[:, part.columns]
        yield part.columns, part.of(inputs), part.of(own)


def fit(
    training: Training, sensors: Indices, hyperparameters: Hyperparameters, progress: Progress
) -> Estimator:
    data, noise = training.data(progress), hyperparameters.noise_variance or 0.0
    equations = lagged_equations(
        training, sensors, hyperparameters.modes, [hyperparameters.latency], np.ones(1), progress
    )
    gains = equations.solve(noise).T
    return Estimator(
        "ridge",
        feedback=np.zeros((len(gains), len(gains))),
        gains=gains[None],
        lags=np.zeros(1, dtype=np.intp),
        reading_mean=data.mean[sensors].ravel(),
        reading_precision=precision(data.readings(sensors), noise),
    )


def lagged_inputs(
    training: Training, sensors: Indices, delays: Sequence[int], weights: Floats, progress: Progress
) -> Floats:
    """(m, L q): the training readings of so many frames earlier, each delay times its weight."""
    readings, age = training.data(progress).readings(sensors), ages(training.subset.run_lengths)
    return lagged(readings, age, delays, weights).reshape(len(age), -1)


def lagged_equations(
    training: Training,
    sensors: Indices,
    modes: int,
    delays: Sequence[int],
    weights: Floats,
    progress: Progress,
    more: Callable[[Floats], Floats] | None = None,
) -> Regression:
    """For the target's amplitudes on `lagged_inputs`, with the columns that `more` adds to them."""

    def make() -> Regression:
        inputs = lagged_inputs(training, sensors, delays, weights, progress)
        inputs = more(inputs) if more else inputs
        return Regression(inputs, training.target.amplitudes(modes, progress))

    key = sensors.tobytes(), modes, tuple(delays), weights.tobytes(), more is None
    return training.fit_caches["equations"].get(key, make)


def choose_noise(
    training: Training, sensors: Indices, hyperparameters: Hyperparameters, progress: Progress
) -> float:
    inputs = lagged_inputs(training, sensors, [hyperparameters.latency], np.ones(1), progress)
    return noise_for(inputs, training, hyperparameters.modes, progress)


def noise_for(inputs: Floats, training: Training, modes: int, progress: Progress) -> float:
    """The noise variance for regressing the amplitudes on these inputs.

    Validation alone gives too little, because the sensors were picked to fit these very snapshots.
    So it is at least what a Gaussian prior on the gains would give if the inputs explained all
    that the modes hold: their total variance over m, times the truncated over the retained energy.
    """
    amplitudes = training.target.amplitudes(modes, progress)
    truncated = training.target.truncated_ratio(modes, progress)
    least = np.square(inputs).sum() / len(inputs) ** 2 * truncated
    return max(validated_noise(inputs, amplitudes, progress), float(least))


def regress(inputs: Floats, targets: Floats, noise: float) -> Floats:
    return NormalEquations(inputs, targets).solve(noise)


def precision(readings: Floats, noise: float) -> Floats:
    """The inverse covariance of readings that carry this much more noise than in training.

    Replacing a failed reading through it gives the ridge estimate from the other readings alone.
    """
    covariance = readings.T @ readings / len(readings)
    covariance[np.diag_indices_from(covariance)] += max(noise, 1e-9 * _mean_square(readings))
    inverse = np.linalg.inv(covariance)
    return (inverse + inverse.T) / 2


def validated_noise(inputs: Floats, targets: Floats, progress: Progress) -> float:
    """The noise variance with which `regress` best predicts held-out stretches of the rows."""
    noises = _NOISES_TRIED * _mean_square(inputs)
    losses = np.zeros(len(noises))
    for _, rows, measured in _measured(inputs, targets):
        # A target counts in full, however few rows measured it.
        losses += len(inputs) / len(rows) * _losses(rows, measured, noises, progress)
    return float(noises[losses.argmin()])


def _losses(inputs: Floats, targets: Floats, noises: Floats, progress: Progress) -> Floats:
    """The held-out squared error with each noise variance, less a constant."""
    losses = np.zeros(len(noises))
    for done, held in enumerate(np.array_split(np.arange(len(inputs)), min(_FOLDS, len(inputs)))):
        progress(Step(STAGE, done, _FOLDS + 1))
        rest = np.delete(inputs, held, axis=0)
        energies, directions = _principal_directions(rest)
        cross = directions.T @ (rest.T @ np.delete(targets, held, axis=0))
        unseen = inputs[held] @ directions
        # The squared error is a quadratic in the factors 1 / (energy + λ), one for each direction.
        linear = np.einsum("kr,kr->k", unseen.T @ targets[held], cross)
        quadratic = (unseen.T @ unseen) * (cross @ cross.T)
        factors = 1 / (energies + len(inputs) * noises[:, None])
        losses += (factors * (factors @ quadratic - 2 * linear)).sum(axis=1)
    return losses


def _principal_directions(inputs: Floats) -> tuple[Floats, Floats]:
    if inputs.shape[1] > len(inputs):
        _, lengths, directions = np.linalg.svd(inputs, full_matrices=False)
        return lengths**2, directions.T
    energies, directions = np.linalg.eigh(inputs.T @ inputs)
    return np.maximum(energies, 0), directions


def _mean_square(inputs: Floats) -> float:
    return float(np.square(inputs).mean()) or 1.0
