"""Greedy selection for ridge regression (GREG): each step most lowers |Z - Y K|² + λ |K|².

With M the matrix that leaves what the chosen readings do not explain, a point with columns B
lowers that sum by trace(Pᵀ (D + λ I)⁻¹ P), where D = Bᵀ M B and P = Bᵀ M Z. A new sensor takes
W Wᵀ from M, so the one product Xᵀ W corrects every D and P. Those products are the columns of a
pivoted Cholesky factor of Xᵀ X + λ I, which itself is never formed.

Signals with different gaps are different regressions, each on its own rows. Their gains add up.
Commands are inputs from the start, so sensors are chosen for what those leave unexplained.
"""

from collections.abc import Iterator

import numpy as np

from engine.base.arrays import Floats
from engine.base.parallel import slices
from engine.base.progress import Progress
from engine.estimation.known_commands import KnownCommands
from engine.estimation.lags import advanced
from engine.pod.parts import Part, parts_of
from engine.selection.covariances import Unexplained, point_products, round_off, within_step
from engine.selection.greedy import STAGE, grow
from engine.selection.placement import PartialLayout
from engine.selection.problem import Problem, Selection

_CHUNK_VALUES = 2**16
# Relative to the readings' mean energy: the minimum ridge term that is chosen from the data.
_MIN_RIDGE = 1e-4
# Each part costs a whole selection. Fewer gaps than this hardly change the choice, and count as 0.
_FEW_GAPS = 0.02
COMMAND_RIDGE = 1e-3
"""The ridge term for `command_columns`. They are exact, but their lags may repeat each other."""


def select(problem: Problem) -> Selection:
    return grow(problem, lambda: _Regression(problem))


def target_parts(problem: Problem, ahead: int, progress: Progress) -> Iterator[tuple[Part, Floats]]:
    """Each part of the target, and its amplitudes so many frames later, zero outside its rows.

    They are scaled so that a signal counts in full, however few snapshots measured it.
    """
    assert problem.training is not None
    amplitudes = problem.training.target.amplitudes(problem.hyperparameters.modes, progress)
    lengths, gaps = problem.training.subset.run_lengths, np.isnan(amplitudes)
    measured = (advanced(1.0 - gaps, lengths, ahead) > 0) | (gaps.mean(axis=0) <= _FEW_GAPS)
    amplitudes = advanced(amplitudes, lengths, ahead)
    for part in parts_of(measured):
        own = amplitudes if len(part.columns) == measured.shape[1] else amplitudes[:, part.columns]
        yield part, part.within(np.nan_to_num(own)) / np.sqrt(part.fraction)


def command_columns(problem: Problem, ahead: int) -> Floats | None:
    """(m, k): the commands that an estimator knows beside the readings, each with a length of 1.

    Row i is for the estimate of frame i + `ahead`.
    """
    assert problem.training is not None
    if (known := KnownCommands.of(problem.training.subset)) is None:
        return None
    latency = problem.hyperparameters.latency
    columns = advanced(known.before(known.lags(latency), latency), known.run_lengths, ahead)
    return np.asarray((columns - columns.mean(axis=0)) / np.sqrt(len(columns)))


class Gains:
    """Every candidate's D (n, b, b) and P (n, b, r), and from them what it would gain."""

    def __init__(self, blocks: Floats, cross: Floats, ridge: float, precision: np.dtype) -> None:
        self.ridges = np.maximum(round_off(blocks, precision), ridge)
        self._blocks, self._cross = blocks, cross
        self._chunks = slices(len(cross), max(_CHUNK_VALUES // cross[0].size, 1))
        self._squares = cross @ cross.mT

    def correct(self, along: Floats, explained: Floats, sign: float = 1.0) -> None:
        """Take ± W Wᵀ from M, given each candidate's Bᵀ W (n, b, k), and Wᵀ Z (k, r)."""
        self._blocks -= (sign * along) @ along.mT
        explained = (sign * explained).astype(along.dtype)
        for chunk in self._chunks:
            cross = self._cross[chunk]
            corrected = (along[chunk].reshape(-1, len(explained)) @ explained).reshape(cross.shape)
            cross[:] = np.subtract(cross, corrected, out=corrected)
            # Of two copies, because numpy's product of a small matrix with itself is slow.
            self._squares[chunk] = corrected @ cross.mT

    def values(self) -> Floats:
        """trace((D + λ I)⁻¹ P Pᵀ), by eliminating one of the b columns at a time."""
        size = self._blocks.shape[1]
        blocks = np.array(self._blocks.transpose(1, 2, 0), float, order="C")
        blocks[range(size), range(size)] += self.ridges
        squares = np.array(self._squares.transpose(1, 2, 0), float, order="C")
        gains = np.zeros(len(self.ridges))
        for _ in range(size):
            pivot = np.maximum(blocks[0, 0], self.ridges)
            gains += np.maximum(squares[0, 0], 0) / pivot
            factors = blocks[1:, 0] / pivot
            blocks[1:, 1:] -= factors[:, None] * blocks[0, 1:]
            squares[1:] -= factors[:, None] * squares[0]
            squares[1:, 1:] -= squares[1:, :1] * factors
            blocks, squares = blocks[1:, 1:], squares[1:, 1:]
        return gains


def default_ridge(energy: float, explained: float) -> float:
    """λ from a reading's mean energy, and the part of it that lies in the modes."""
    return max(energy - explained, _MIN_RIDGE * energy)


class _Regression:
    def __init__(self, problem: Problem) -> None:
        assert problem.training is not None
        self._sensors: list[int] = []
        self._progress = within_step(problem.progress, self._sensors, problem.count)
        self._data = problem.training.data(self._progress)
        pod = problem.training.pod(problem.hyperparameters.modes, self._progress)
        latency, noise = problem.hyperparameters.latency, problem.hyperparameters.noise_variance
        field, energies = problem.training.in_field, pod.singular_values**2
        whole = point_products(self._data, field, self._progress)
        cross = np.multiply(problem.modes, energies, order="C")
        if noise is None:
            values = int(field.sum()) * whole.shape[1]
            explained = np.einsum("nsr,nsr->", cross, problem.modes)
            ridge = default_ridge(np.einsum("nii->", whole) / values, explained / values)
        else:
            ridge = len(problem.training) * noise
        self._parts: list[tuple[Part, Floats, Gains, Unexplained]] = []
        for part, amplitudes in target_parts(problem, latency, self._progress):
            blocks = whole
            if part.rows is not None:
                blocks = point_products(self._data, field, self._progress, part)
            if latency or problem.training.target is not problem.training:
                products = self._data.project(amplitudes, self._progress, STAGE)
                cross = np.ascontiguousarray(products.transpose(1, 2, 0))
            gains = Gains(blocks, cross, ridge * part.fraction, self._data.dtype)
            self._parts.append((part, amplitudes, gains, Unexplained(len(amplitudes))))
        if (commands := command_columns(problem, latency)) is not None:
            self._explain(commands, None)

    def choose(self, partial: PartialLayout) -> int:
        nothing = np.zeros(self._data.shape[1])
        return partial.best(sum((gains.values() for _, _, gains, _ in self._parts), nothing))

    def add(self, point: int) -> None:
        self._sensors.append(point)
        self._explain(self._data.readings(np.array([point])), point)

    def _explain(self, columns: Floats, point: int | None) -> None:
        """Add the readings of a point, or else the commands, to the regression's inputs."""
        for part, amplitudes, gains, unexplained in self._parts:
            ridge = COMMAND_RIDGE if point is None else gains.ridges[point]
            directions = unexplained.add(part.within(columns), ridge)
            along = self._data.project(directions, self._progress, STAGE).transpose(1, 2, 0)
            gains.correct(along, directions.T @ amplitudes)
