"""`regression` as `auto` runs it: for the estimator's own lags, on a shortlist, with exchanges.

A candidate's columns are its readings at several lags, so an upstream point is valued for what it
says of the flow that has since passed it. Neighbouring points say much the same, so little is lost
by considering a sample of them, which is read once and then held in memory.
"""

import time
from copy import copy
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.parallel import for_blocks, slices
from engine.base.progress import Progress, Step, silent
from engine.estimation.lags import ages, fading
from engine.pod.parts import Part
from engine.pod.pod import Pod
from engine.pod.training import Training
from engine.selection.covariances import Unexplained, within_step
from engine.selection.greedy import STAGE, grow
from engine.selection.methods.regression import (
    COMMAND_RIDGE,
    Gains,
    command_columns,
    default_ridge,
    target_parts,
)
from engine.selection.placement import PartialLayout, Placement
from engine.selection.problem import Problem, Selection

# The shortlist's length: at most so many columns, and so many points.
_COLUMNS, _MAX_POINTS = 6400, 2000
_AT_A_TIME, _ROWS_A_PRODUCT = 16, 1024
# The shortlist's points have more variance than most, so the usual rule would shrink too much.
_RIDGE_FRACTION = 0.3
# Taking a sensor out costs the cube of the columns chosen, and one among so many matters little.
_MAX_COLUMNS_TO_EXCHANGE = 400


def select(problem: Problem) -> Selection:
    assert problem.training is not None
    began, placement = time.perf_counter(), problem.placement
    placement.require_room(problem.count)
    progress = within_step(problem.progress, [], problem.count)
    pod = problem.training.pod(problem.hyperparameters.modes, progress)
    width = problem.modes.shape[1] * len(problem.hyperparameters.selection_lags)
    length = max(min(_COLUMNS // width, _MAX_POINTS), 2 * problem.count)
    if len(placement.pinned) == problem.count:
        length = 0
    points = np.union1d(draw(pod, placement, length), placement.pinned).astype(np.intp)
    criterion = LaggedRegression(
        problem, pod, lagged_readings(problem, pod, points, progress), progress
    )
    selection = grow(problem, lambda: criterion)
    if not problem.hyperparameters.exchange or problem.count * width > _MAX_COLUMNS_TO_EXCHANGE:
        return selection
    sensors = _exchange(problem, criterion, selection.indices.tolist())
    order = _ranked(problem, pod, sensors, criterion.ridge)
    problem.progress(Step(STAGE, len(order), len(order), tuple(order.tolist())))
    return Selection(order, (time.perf_counter() - began,) * len(order), nested_from=len(order))


def draw(pod: Pod, placement: Placement, length: int) -> Indices:
    """Up to `length` allowed points, by a seeded draw that favours high variance and low cost."""
    # A point of low variance can be useful too, such as one upstream of a growing wave.
    odds = pod.point_energies + 0.1 * pod.point_energies.mean()
    waits = np.random.default_rng(0).exponential(size=len(odds))
    merits, allowed = placement.merits(odds / waits), np.flatnonzero(placement.allowed)
    return np.sort(allowed[np.argsort(-merits[allowed], kind="stable")[:length]])


def _exchange(problem: Problem, criterion: "LaggedRegression", sensors: list[int]) -> list[int]:
    """Take out each unpinned sensor in turn, and put in the best point, which may be the same."""
    criterion.add(sensors[-1])
    for point in sensors[len(problem.placement.pinned) :]:
        problem.progress(Step(STAGE, len(sensors), len(sensors), tuple(sensors)))
        criterion.remove(point)
        sensors = [other for other in sensors if other != point]
        sensors.append(criterion.choose(PartialLayout(problem.placement, problem.count, sensors)))
        criterion.add(sensors[-1])
    return sensors


def _ranked(problem: Problem, pod: Pod, sensors: list[int], ridge: float) -> Indices:
    """The same sensors, in the order in which the greedy would take them."""
    members = np.zeros(len(problem.modes), dtype=bool)
    members[sensors] = True
    among = replace(
        problem,
        placement=Placement(members, problem.placement.pinned),
        hyperparameters=replace(
            problem.hyperparameters, noise_variance=ridge / len(pod.amplitudes)
        ),
        progress=within_step(problem.progress, sensors, problem.count),
    )
    readings = lagged_readings(among, pod, np.flatnonzero(members), silent)
    return grow(among, lambda: LaggedRegression(among, pod, readings, silent)).indices


def lagged_readings(
    problem: Problem, pod: Pod, points: Indices, progress: Progress
) -> "LaggedReadings":
    assert problem.training is not None
    tuned = problem.hyperparameters
    lags = tuple(lag + tuned.latency for lag in tuned.selection_lags)
    # In these units single precision, which is twice as quick, cannot overflow or underflow.
    return LaggedReadings(problem.training, points, lags, float(pod.singular_values[0]), progress)


class LaggedRegression:
    def __init__(
        self, problem: Problem, pod: Pod, columns: "LaggedReadings", progress: Progress
    ) -> None:
        assert problem.training is not None
        target = problem.training.target.pod(problem.hyperparameters.modes, progress)
        self._columns, self._points, unit = columns, columns.points, columns.unit
        if problem.hyperparameters.noise_variance is None:
            seen = pod.leading(problem.count * problem.modes.shape[1])
            explained = np.square(seen.at(self._points) * seen.singular_values).sum(axis=1).mean()
            self.ridge = _RIDGE_FRACTION * default_ridge(self._columns.energy * unit**2, explained)
        else:
            self.ridge = len(problem.training) * problem.hyperparameters.noise_variance
        self._parts = [
            _PartRegression(
                part, own / target.singular_values[0], self._columns, self.ridge / unit**2, progress
            )
            for part, own in target_parts(problem, 0, progress)
        ]
        if (commands := command_columns(problem, 0)) is not None:
            for part in self._parts:
                part.add_commands(commands)
        # Points off the shortlist serve, by variance, if the constraints leave no other.
        self._last_resort = 1e-30 * pod.point_energies / unit**2

    def choose(self, partial: PartialLayout) -> int:
        gains = self._last_resort.copy()
        for part in self._parts:
            gains[self._points] += part.gains.values()
        return partial.best(gains)

    def add(self, point: int) -> None:
        for part in self._parts:
            part.add(point)

    def remove(self, point: int) -> None:
        for part in self._parts:
            part.remove(point)


class _PartRegression:
    """The regression of one part of the target, on the rows that measured it."""

    def __init__(
        self,
        part: Part,
        amplitudes: Floats,
        columns: "LaggedReadings",
        ridge: float,
        progress: Progress,
    ) -> None:
        self._part, self._amplitudes, self._columns = part, amplitudes, columns
        blocks, cross = columns.blocks(part, progress), columns.times(amplitudes, progress)
        self.gains = Gains(blocks, cross, ridge * part.fraction, np.dtype(np.float32))
        self._ridge = float(self.gains.ridges.max())
        self._chosen: dict[int | None, Floats] = {}
        self._unexplained = Unexplained(len(amplitudes))

    def add(self, point: int) -> None:
        self._chosen[point] = self._part.within(self._columns.of(point))
        self._correct(self._unexplained.add(self._chosen[point], self._ridge), 1.0)

    def add_commands(self, columns: Floats) -> None:
        self._chosen[None] = self._part.within(columns) * np.sqrt(self._ridge / COMMAND_RIDGE)
        self._correct(self._unexplained.add(self._chosen[None], self._ridge), 1.0)

    def remove(self, point: int) -> None:
        """With A = (Hᵀ H + λ I)⁻¹ and j the point's columns, M grows by H Aⱼ Aⱼⱼ⁻¹ Aⱼᵀ Hᵀ."""
        own = self._chosen.pop(point)
        columns, width = np.hstack([own, *self._chosen.values()]), own.shape[1]
        identity = np.eye(columns.shape[1])
        inverse = np.linalg.solve(columns.T @ columns + self._ridge * identity, identity[:, :width])
        energies, axes = np.linalg.eigh(inverse[:width])
        directions = columns @ (inverse @ axes / np.sqrt(energies))
        self._unexplained.change(directions, -1.0)
        self._correct(directions, -1.0)

    def _correct(self, directions: Floats, sign: float) -> None:
        along = self._columns.times(directions, silent)
        self.gains.correct(along, directions.T @ self._amplitudes, sign)


class LaggedReadings:
    """B (m, s L) for each point of a shortlist: its readings at L lags. Only lag 0 is stored."""

    def __init__(
        self,
        training: Training,
        points: Indices,
        lags: tuple[int, ...],
        unit: float,
        progress: Progress,
    ) -> None:
        self._data = data = training.data(progress)
        snapshots, total, components = data.shape
        self.points, self.unit = points, unit
        self._lags = [min(lag, snapshots) for lag in lags]
        # (L, m): each lag's weight, and zero where it would reach back before the start of a run.
        known = ages(training.subset.run_lengths) >= np.array(lags)[:, None]
        self._factors = fading(len(lags))[:, None] * known
        self._readings = np.empty((len(points), components, snapshots), np.float32)

        def gather(block: slice) -> None:
            some = slice(*np.searchsorted(points, (block.start, block.stop)))
            self._readings[some] = (data.within(block, points[some]) / unit).transpose(1, 2, 0)

        for_blocks(gather, data.blocks(np.isin(np.arange(total), points)), progress, STAGE)
        self.energy = snapshots * float(np.square(self._readings).mean(dtype=np.float64))
        """The mean of a reading's sum of squares."""

    def only(self, points: Indices) -> "LaggedReadings":
        """Those of these points that are held, with no further reading."""
        some, held = copy(self), np.isin(self.points, points)
        some.points, some._readings = self.points[held], self._readings[held]
        return some

    def of(self, point: int) -> Floats:
        return self._lagged(self._series(point))[0].T

    def plain(self, points: Indices) -> Floats:
        """(m, p s) with no lags."""
        return np.hstack([self._series(point)[0].T for point in points.tolist()], dtype=float)

    def _series(self, point: int) -> Floats:
        if (place := self.points == point).any():
            return np.asarray(self._readings[place])
        return self._data.readings(np.array([point])).T[None] / self.unit

    def blocks(self, part: Part, progress: Progress) -> Floats:
        """(points, s L, s L): Bᵀ B, over a part's rows."""
        blocks = []
        for some in slices(len(self.points), _AT_A_TIME):
            progress(Step(STAGE, some.start, len(self.points)))
            columns = part.of(self._lagged(self._readings[some]).T).T
            blocks.append(columns @ columns.mT)
        return np.concatenate(blocks)

    def times(self, vectors: Floats, progress: Progress) -> Floats:
        """(points, s L, k): Bᵀ V. Moving V in time instead spares a lagged copy of each B."""
        points, _, snapshots = self._readings.shape
        ahead = np.zeros((snapshots, len(self._lags), vectors.shape[1]), np.float32)
        for j, lag in enumerate(self._lags):
            np.multiply(
                vectors[lag:], self._factors[j, lag:, None], out=ahead[: snapshots - lag, j]
            )
        flat = self._readings.reshape(-1, snapshots)
        products = np.empty((len(flat), ahead[0].size), np.float32)
        for some in slices(len(flat), _ROWS_A_PRODUCT):
            progress(Step(STAGE, some.start, len(flat)))
            np.matmul(flat[some], ahead.reshape(snapshots, -1), out=products[some])
        return products.reshape(points, -1, vectors.shape[1])

    def _lagged(self, readings: Floats) -> Floats:
        """(points, s L, m) in float64, from (points, s, m)."""
        points, components, snapshots = readings.shape
        stack = np.zeros((points, components, len(self._lags), snapshots))
        for j, lag in enumerate(self._lags):
            stack[:, :, j, lag:] = readings[:, :, : snapshots - lag]
        stack *= self._factors
        return stack.reshape(points, -1, snapshots)
