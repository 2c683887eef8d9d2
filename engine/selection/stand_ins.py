"""Quick stand-ins for the methods, to rate many placements. Their errors have any unit."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.progress import silent
from engine.estimation import estimator_named
from engine.estimation.lags import ages, lagged
from engine.selection.covariances import within_step
from engine.selection.greedy import Criterion
from engine.selection.methods.qd import Determinant
from engine.selection.methods.regression import target_parts
from engine.selection.methods.shortlist import LaggedRegression, draw, lagged_readings
from engine.selection.placement import PartialLayout, Placement
from engine.selection.problem import Problem

_MAX_MODES, _LAGS = 40, (0, 1, 2, 4)
# Points that are read once, and those of them that are considered in one placement.
_SAMPLE, _FEWEST_CONSIDERED, _CONSIDERED_A_SENSOR = 2000, 120, 8
_RIDGE = 1e-3


class StandIn(Protocol):
    def criterion(self, placement: Placement) -> Criterion: ...

    def solve(self, placement: Placement) -> tuple[Indices, float]:
        """Its sensors, and their error."""


def stand_in_for(problem: Problem) -> StandIn:
    by_regression = problem.hyperparameters.method in ("regression", "bdg")
    return (_Regression if by_regression else _Determinant)(problem)


class _Determinant:
    """`qd`, for the methods that see only the modes."""

    def __init__(self, problem: Problem) -> None:
        assert problem.training is not None
        self._problem, self._training = problem, problem.training
        self._progress = within_step(problem.progress, [], problem.count)
        self._data = problem.training.data(self._progress)
        self._pod = problem.training.pod(problem.hyperparameters.modes, self._progress)

    def criterion(self, placement: Placement) -> Criterion:
        return Determinant(self._problem.modes)

    def solve(self, placement: Placement) -> tuple[Indices, float]:
        points = np.union1d(np.flatnonzero(placement.allowed), placement.pinned).astype(np.intp)
        criterion = Determinant(np.asfortranarray(self._problem.modes[points]))
        sensors = points[_greedy(criterion, placement.among(points), self._problem.count)]
        readings = self._data.readings(sensors)
        if self._problem.hyperparameters.estimator != "ls":
            return sensors, _regression_error(self._problem, readings)
        estimates = readings @ np.linalg.pinv(self._pod.at(sensors), rtol=1e-12).T
        return sensors, float(np.square(estimates - self._pod.amplitudes).sum())


class _Regression:
    """`regression` on a sample of the points, and on the leading modes."""

    def __init__(self, problem: Problem) -> None:
        training, tuned = problem.training, problem.hyperparameters
        assert training is not None
        modes, lags = min(tuned.modes, _MAX_MODES), tuned.selection_lags or (0,)
        problem = replace(problem, hyperparameters=replace(tuned, modes=modes, selection_lags=lags))
        self._problem, progress = problem, within_step(problem.progress, [], problem.count)
        self._pod = training.pod(modes, progress)
        self._readings = lagged_readings(
            problem, self._pod, self._drawn(problem.placement, _SAMPLE), progress
        )

    def _drawn(self, placement: Placement, length: int) -> Indices:
        return np.union1d(draw(self._pod, placement, length), placement.pinned).astype(np.intp)

    def criterion(self, placement: Placement, factor: int = 3) -> LaggedRegression:
        length = factor * max(_FEWEST_CONSIDERED, _CONSIDERED_A_SENSOR * self._problem.count)
        readings = self._readings.only(self._drawn(placement, length))
        return LaggedRegression(self._problem, self._pod, readings, silent)

    def solve(self, placement: Placement) -> tuple[Indices, float]:
        sensors = _greedy(self.criterion(placement, 1), placement, self._problem.count)
        return sensors, _regression_error(self._problem, self._readings.plain(sensors))


def _greedy(criterion: Criterion, placement: Placement, count: int) -> Indices:
    """As many of `count` sensors as it finds room for."""
    partial = PartialLayout(placement, count)
    for rank in range(count):
        is_pinned = rank < len(placement.pinned)
        if not (is_pinned or partial.open.any()):
            break
        if rank:
            criterion.add(partial.sensors[-1])
        partial.take(placement.pinned[rank] if is_pinned else criterion.choose(partial))
    return np.array(partial.sensors, dtype=np.intp)


def _regression_error(problem: Problem, readings: Floats) -> float:
    """What a ridge regression on these readings leaves of the target."""
    assert problem.training is not None
    tuned = problem.hyperparameters
    if estimator_named(tuned.estimator).needs_time:
        stack = lagged(readings, ages(problem.training.subset.run_lengths), _LAGS)
        readings = stack.reshape(len(stack), -1)
    left = 0.0
    for part, targets in target_parts(problem, tuned.latency, silent):
        inputs = part.within(readings)
        gram, cross = inputs.T @ inputs, inputs.T @ targets
        ridge = _RIDGE * (np.trace(gram) / len(gram) or 1.0) * np.eye(len(gram))
        left += np.square(targets).sum() - (cross * np.linalg.solve(gram + ridge, cross)).sum()
    return float(left)
