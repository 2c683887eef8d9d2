"""The Bayesian determinant-greedy selector (Yamada et al., arXiv:1912.01776).

Each step adds the point that maximises det(Cᵀ R⁻¹ C + Q⁻¹), where Q holds the retained squared
singular values and R = Eᵀ E is the covariance at the sensors of the truncated modes, E = X - Z Uᵀ.
Since R + C Q Cᵀ = Yᵀ Y, that determinant is det(Yᵀ Y) / (det R det Q). So a point's gain is the
ratio of two Schur complements, of Xᵀ X and of Eᵀ E, and one product with X a step keeps both up to
date.
"""

import numpy as np

from engine.base.arrays import Floats
from engine.selection.covariances import Unexplained, point_products, round_off, within_step
from engine.selection.greedy import STAGE, grow
from engine.selection.placement import PartialLayout
from engine.selection.problem import Problem, Selection
from engine.selection.volumes import determinants


def select(problem: Problem) -> Selection:
    return grow(problem, lambda: _Information(problem))


class _Information:
    def __init__(self, problem: Problem) -> None:
        assert problem.training is not None
        self._sensors: list[int] = []
        self._progress = within_step(problem.progress, self._sensors, problem.count)
        self._data = problem.training.data(self._progress)
        self._pod = problem.training.pod(problem.hyperparameters.modes, self._progress)
        self._whole = point_products(self._data, problem.training.in_field, self._progress)
        modes, energies = problem.modes, self._pod.singular_values**2
        self._dropped = self._whole - np.einsum("nir,njr,r->nij", modes, modes, energies)
        # R is singular once there are more readings than truncated modes. A trace of white noise
        # keeps the gains finite, and out of the hands of round-off.
        self._floor = round_off(self._whole, self._data.dtype)
        self._unexplained = Unexplained(self._data.shape[0]), Unexplained(self._data.shape[0])

    def choose(self, partial: PartialLayout) -> int:
        return partial.best(self._volumes(self._whole) / self._volumes(self._dropped))

    def add(self, point: int) -> None:
        self._sensors.append(point)
        points = np.array([point])
        readings = self._data.readings(points)
        dropped = readings - self._pod.amplitudes @ self._pod.at(points).T
        directions = [
            unexplained.add(columns, self._floor[point])
            for unexplained, columns in zip(self._unexplained, (readings, dropped), strict=True)
        ]
        # E's columns are orthogonal to Z, so Eᵀ W = Xᵀ W for any W made of them.
        products = self._data.project(np.hstack(directions), self._progress, STAGE)
        for blocks, along in zip((self._whole, self._dropped), np.split(products, 2), strict=True):
            blocks -= np.einsum("kni,knj->nij", along, along)

    def _volumes(self, blocks: Floats) -> Floats:
        """The determinants of the blocks with their floor, in units of that floor."""
        scaled = blocks.transpose(1, 2, 0) / self._floor + np.eye(blocks.shape[1])[:, :, None]
        return np.maximum(determinants(scaled), 1.0)
