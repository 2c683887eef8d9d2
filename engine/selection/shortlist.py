"""`regression` as `auto` runs it: for the estimator's own lags, on a shortlist, with exchanges.

A candidate's columns are its readings at several lags, so an upstream point is valued for what it
says of the flow that has since passed it. Neighbouring points say much the same, so little is lost
by considering a sample of them, which is read once and then held in memory.
"""

import time
from dataclasses import replace

import numpy as np

from engine.arrays import Flags, Floats, Indices
from engine.estimation.lags import ages, fading, lagged
from engine.fluctuations import Fluctuations
from engine.parallel import for_blocks
from engine.placement import Board, Placement
from engine.pod import Pod
from engine.progress import Progress, Step, silent
from engine.selection.covariances import Span, standing_still
from engine.selection.greedy import STAGE, grow
from engine.selection.problem import Problem, Selection
from engine.selection.regression import Gains, default_ridge

_COLUMNS = 6400
"""The shortlist's length, in readings at one lag each."""
_MOST_POINTS = 2000
# Taking a sensor out costs the cube of the columns chosen, and one among so many matters little.
_MOST_COLUMNS_TO_EXCHANGE = 400


def select(problem: Problem) -> Selection:
    assert problem.training is not None
    began, placement = time.perf_counter(), problem.placement
    placement.require_room(problem.count)
    progress = standing_still(problem.progress, [], problem.count)
    pod = problem.training.pod(problem.modes.shape[2], progress)
    width = problem.modes.shape[1] * len(problem.recipe.shortlist_lags)
    length = max(min(_COLUMNS // width, _MOST_POINTS), 2 * problem.count)
    if len(placement.pinned) == problem.count:
        length = 0
    points = np.union1d(draw(pod, placement, length), placement.pinned).astype(np.intp)
    criterion = _Criterion(problem, pod, points, progress)
    selection = grow(problem, lambda: criterion)
    if not problem.recipe.exchange or problem.count * width > _MOST_COLUMNS_TO_EXCHANGE:
        return selection
    sensors = _exchange(problem, criterion, selection.indices.tolist())
    order = _ranked(problem, pod, sensors, criterion.ridge)
    problem.progress(Step(STAGE, len(order), len(order), tuple(order.tolist())))
    return Selection(order, (time.perf_counter() - began,) * len(order), nested_from=len(order))


def draw(pod: Pod, placement: Placement, length: int) -> Indices:
    """Up to `length` allowed points, by a fixed lot that favours the lively and the cheap."""
    odds = np.einsum("nsr,nsr,r->n", pod.modes, pod.modes, pod.singular_values**2)
    # A quiet point can be telling too, as upstream of where a wave grows.
    odds += 0.1 * odds.mean()
    if placement.discount is not None:
        odds *= placement.discount
    waits = np.random.default_rng(0).exponential(size=len(odds))
    allowed = np.flatnonzero(placement.allowed)
    return np.sort(allowed[np.argsort(-(odds / waits)[allowed], kind="stable")[:length]])


def _exchange(problem: Problem, criterion: "_Criterion", sensors: list[int]) -> list[int]:
    """Take out each unpinned sensor in turn, and put in the best point, which may be the same."""
    criterion.add(sensors[-1])
    for point in sensors[len(problem.placement.pinned) :]:
        problem.progress(Step(STAGE, len(sensors), len(sensors), tuple(sensors)))
        criterion.remove(point)
        sensors = [other for other in sensors if other != point]
        sensors.append(criterion.choose(Board(problem.placement, problem.count, sensors)))
        criterion.add(sensors[-1])
    return sensors


def _ranked(problem: Problem, pod: Pod, sensors: list[int], ridge: float) -> Indices:
    """The same sensors, in the order in which the greedy would take them."""
    members = np.zeros(len(problem.modes), dtype=bool)
    members[sensors] = True
    among = replace(
        problem,
        placement=Placement(members, problem.placement.pinned),
        recipe=replace(problem.recipe, noise_variance=ridge / len(pod.amplitudes)),
        progress=standing_still(problem.progress, sensors, problem.count),
    )
    return grow(among, lambda: _Criterion(among, pod, np.flatnonzero(members), silent)).indices


class _Criterion:
    def __init__(self, problem: Problem, pod: Pod, points: Indices, progress: Progress) -> None:
        assert problem.training is not None
        self._data = problem.training.data(progress)
        self._age = ages(problem.training.observations.run_lengths)
        self._lags = problem.recipe.shortlist_lags
        self._weights = fading(len(self._lags))
        self._points = points
        self._chosen: dict[int, Floats] = {}
        self._span = Span(len(self._age))

        # In these units single precision, which is twice as quick, cannot overflow or underflow.
        self._unit = pod.singular_values[0]
        self._amplitudes = pod.amplitudes / self._unit
        self._readings = _gather(self._data, points, self._unit, progress)
        energy = float(np.square(self._readings, dtype=np.float64).sum(axis=0).mean())
        if problem.recipe.noise_variance is None:
            seen = pod.leading(problem.count * problem.modes.shape[1])
            explained = np.square(seen.at(points) * seen.singular_values).sum(axis=1).mean()
            self.ridge = _CAUTION * default_ridge(energy * self._unit**2, explained)
        else:
            self.ridge = len(self._age) * problem.recipe.noise_variance
        cross = np.concatenate(
            [self._products(self._amplitudes, [j]) for j in range(len(self._lags))], axis=1
        )
        self._gains = Gains(
            self._blocks(progress), cross, self.ridge / self._unit**2, self._readings.dtype
        )
        self._ridge = float(self._gains.ridges.max())

    def choose(self, board: Board) -> int:
        # Points off the shortlist gain nothing, but serve if the constraints leave no other.
        gains = np.zeros(len(board.open))
        gains[self._points] = self._gains.values() + np.finfo(float).tiny ** 0.25
        return board.best(gains)

    def add(self, point: int) -> None:
        place = np.flatnonzero(self._points == point)
        if len(place):
            readings = np.split(
                self._readings, [place[0] * self._size, (place[0] + 1) * self._size], axis=1
            )[1]
        else:
            readings = self._data.readings(np.array([point])) / self._unit
        stack = lagged(readings.astype(np.float64), self._age, self._lags, self._weights)
        self._chosen[point] = stack.reshape(len(stack), -1)
        self._correct(self._span.add(self._chosen[point], self._ridge), 1.0)

    def remove(self, point: int) -> None:
        """With A = (Hᵀ H + λ I)⁻¹ and j the point's columns, M grows by H Aⱼ Aⱼⱼ⁻¹ Aⱼᵀ Hᵀ."""
        own = self._chosen.pop(point)
        columns, width = np.hstack([own, *self._chosen.values()]), own.shape[1]
        identity = np.eye(columns.shape[1])
        inverse = np.linalg.solve(columns.T @ columns + self._ridge * identity, identity[:, :width])
        energies, axes = np.linalg.eigh(inverse[:width])
        directions = columns @ (inverse @ axes / np.sqrt(energies))
        self._correct(self._span.change(directions, -1.0), -1.0)

    @property
    def _size(self) -> int:
        return self._data.shape[2]

    def _correct(self, directions: Floats, sign: float) -> None:
        along = self._products(directions, list(range(len(self._lags))))
        self._gains.correct(along, directions.T @ self._amplitudes, sign)

    def _products(self, vectors: Floats, which: list[int]) -> Floats:
        """(points, lags s, k): Bᵀ V. Moving V forward in time spares a lagged copy of each B."""
        ahead = np.zeros((len(vectors), len(which), vectors.shape[1]), np.float32)
        for place, j in enumerate(which):
            rows = np.flatnonzero(self._age >= self._lags[j])
            ahead[rows - self._lags[j], place] = self._weights[j] * vectors[rows]
        products = self._readings.T @ ahead.reshape(len(ahead), -1)
        products = products.reshape(len(self._points), self._size, len(which), -1)
        return products.transpose(0, 2, 1, 3).reshape(len(self._points), -1, vectors.shape[1])

    def _blocks(self, progress: Progress) -> Floats:
        """(points, L s, L s): Bᵀ B."""
        blocks = []
        for start in range(0, self._readings.shape[1], 64 * self._size):
            progress(Step(STAGE, 0, 1))
            readings = self._readings[:, start : start + 64 * self._size]
            stack = lagged(readings, self._age, self._lags, self._weights)
            stack = stack.reshape(len(stack), len(self._lags), -1, self._size).transpose(2, 1, 3, 0)
            columns = stack.reshape(len(stack), -1, len(self._age)).astype(np.float64)
            blocks.append(columns @ columns.mT)
        return np.concatenate(blocks)


_CAUTION = 0.3


def _gather(data: Fluctuations, points: Indices, unit: float, progress: Progress) -> Floats:
    """(m, points s): the columns of X at ascending points, in one pass."""
    snapshots, total, components = data.shape
    wanted: Flags = np.zeros(total, dtype=bool)
    wanted[points] = True
    readings = np.empty((snapshots, len(points), components), np.float32)

    def copy(block: slice) -> None:
        start, stop = np.searchsorted(points, (block.start, block.stop))
        tile = data.tile(block).reshape(snapshots, -1, components)
        readings[:, start:stop] = tile.compress(wanted[block], axis=1) / unit

    for_blocks(copy, data.blocks(wanted), progress, STAGE)
    return readings.reshape(snapshots, -1)
