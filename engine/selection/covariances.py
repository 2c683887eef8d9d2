"""What the noise-aware selectors need of the snapshots themselves, without any n-by-n matrix."""

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.base.parallel import for_blocks
from engine.base.progress import Progress, Step
from engine.pod.fluctuations import Fluctuations
from engine.pod.parts import Part
from engine.selection.greedy import STAGE

# Products with X have round-off of about this many times the precision of its numbers.
_ROUND_OFF = 100


def point_products(
    data: Fluctuations, wanted: Flags, progress: Progress, part: Part | None = None
) -> Floats:
    """(n, s, s): Xᵢᵀ Xᵢ for the columns Xᵢ of each wanted point, over all rows or a part's.

    Other points may be left zero.
    """
    snapshots, points, components = data.shape
    blocks = np.zeros((points, components, components))

    def multiply(block: slice) -> None:
        tile = data.tile(block).reshape(snapshots, -1, components)
        tile = part.of(tile) if part else tile
        for i in range(components):
            for j in range(i + 1):
                product = np.einsum("mn,mn->n", tile[:, :, i], tile[:, :, j])
                blocks[block, i, j] = blocks[block, j, i] = product

    for_blocks(multiply, data.blocks(wanted), progress, STAGE)
    return blocks


def round_off(blocks: Floats, dtype: np.dtype) -> Floats:
    """(n,): for each point's block, the size below which what is left of it is round-off."""
    energies = np.einsum("nii->n", blocks) / blocks.shape[1]
    typical = float(energies.mean()) or 1.0
    return max(_ROUND_OFF * float(np.finfo(dtype).eps), 1e-10) * (energies + 1e-3 * typical)


def within_step(progress: Progress, sensors: list[int], count: int) -> Progress:
    """For a pass within one step: it can be cancelled, but the bar counts only whole sensors."""
    return lambda step: progress(Step(STAGE, len(sensors), count))


class Unexplained:
    """The part of a column that ridge regression on the chosen columns H leaves unexplained.

    That part is M b, with M = I - H (Hᵀ H + λ I)⁻¹ Hᵀ = I - Σ ± W Wᵀ, one W for each change of H.
    """

    def __init__(self, snapshots: int) -> None:
        self._directions = np.empty((snapshots, 0))
        self._signs = np.empty(0)

    def add(self, columns: Floats, ridge: float) -> Floats:
        """Add columns (m, b) to H. Returns W, where M falls by W Wᵀ."""
        along = self._signs[:, None] * (self._directions.T @ columns)
        remainder = columns - self._directions @ along
        energies, axes = np.linalg.eigh(columns.T @ remainder)
        directions = remainder @ axes / np.sqrt(np.maximum(energies, 0) + ridge)
        self.change(directions, 1.0)
        return directions

    def change(self, directions: Floats, sign: float) -> None:
        """Take sign W Wᵀ from M."""
        self._directions = np.hstack([self._directions, directions])
        self._signs = np.append(self._signs, np.full(directions.shape[1], sign))
