"""The factor by which each point would multiply the determinant, computed from scratch.

With u a point's s-by-r block of the modes and C the rows chosen so far, that factor is the squared
volume of some rows made from u. Orthogonalising those rows, rather than forming their products,
keeps its digits when the modes are badly scaled. Small matrices are stacked with the points last,
so that each operation runs along the points.
"""

from collections.abc import Callable

import numpy as np

from engine.base.arrays import Floats
from engine.base.parallel import for_blocks, slices
from engine.base.progress import silent

_CHUNK_VALUES = 2**17
_CHUNKS_WORTH_THREADS = 16
# Relative to the longest row of the modes, a shorter remainder is round-off, not a new direction.
_ROUND_OFF = 1e-13
# √ε of the regularised determinant, relative to the longest row.
_REGULARISATION = 1e-7


class Span:
    """The rows C chosen so far, and an orthonormal basis of the directions that they measure."""

    def __init__(self, modes: Floats, longest_row: float) -> None:
        self.modes = modes
        self.longest_row = longest_row
        self.points: list[int] = []
        self.basis: Floats = np.empty((0, modes.shape[2]))

    @property
    def rows(self) -> Floats:
        return self.modes[self.points].reshape(-1, self.modes.shape[2])

    @property
    def unmeasured(self) -> int:
        """How many directions are left."""
        return self.modes.shape[2] - len(self.basis)

    def new_directions(self, point: int) -> Floats:
        """What a point's rows would add to the basis."""
        basis = self.basis
        for row in self.modes[point]:
            if len(basis) < len(row):
                # Twice, which leaves it orthogonal to working precision.
                remainder = row - basis @ row @ basis
                remainder -= basis @ remainder @ basis
                length = np.sqrt(remainder @ remainder)
                if length > _ROUND_OFF * self.longest_row:
                    basis = np.concatenate([basis, remainder[None] / length])
        return basis[len(self.basis) :]

    def add(self, point: int) -> Floats:
        """Add a point, and return its new directions."""
        self.points.append(point)
        if not self.unmeasured:
            return self.basis[:0]
        directions = self.new_directions(point)
        self.basis = np.concatenate([self.basis, directions])
        return directions

    def complement(self) -> Floats:
        """(d, r): an orthonormal basis of the unmeasured directions."""
        return np.linalg.qr(self.basis.T, mode="complete")[0][:, len(self.basis) :].T

    def whitener(self) -> Floats:
        """T with Tᵀ T the pseudo-inverse of Cᵀ C."""
        if not self.unmeasured:
            return whitener(self.rows)
        return whitener(self.rows @ self.basis.T) @ self.basis

    def gains(self) -> Floats:
        """Each point's factor on det(C Cᵀ) if its rows fit within r, else on det(Cᵀ C)."""
        components, left = self.modes.shape[1], self.unmeasured
        if left >= components:
            return _by_chunks(self.modes, self.complement(), _squared_volumes)
        if not left:
            return _by_chunks(self.modes, self.whitener(), _information_gains)
        measured = len(self.basis)
        both = np.concatenate([self.whitener(), self.complement()])
        return _by_chunks(self.modes, both, lambda rows: _crossing_gains(rows, measured))

    def regularised_gains(self) -> Floats:
        """The factors on det(Cᵀ C + ε I), which still rank the points when every plain
        determinant is zero: a component that never varies, say, or too few distinct points."""
        prior = _REGULARISATION * (self.longest_row or 1.0) * np.eye(self.modes.shape[2])
        transform = whitener(np.concatenate([self.rows, prior]))
        return _by_chunks(self.modes, transform, _information_gains)

    def adds_enough(self, point: int) -> bool:
        """Whether the determinant with this point is more than round-off."""
        return len(self.new_directions(point)) == min(self.modes.shape[1], self.unmeasured)


def longest_row(modes: Floats) -> float:
    return float(np.sqrt(np.einsum("nsr,nsr->ns", modes, modes).max()))


def products(modes: Floats, transform: Floats | None = None) -> Floats:
    """(s, s, n): the lower triangle of each point's (u Tᵀ)(u Tᵀ)ᵀ."""
    points, components, _ = modes.shape
    blocks = np.zeros((components, components, points))

    def fill(chunk: slice) -> None:
        rows = modes[chunk].transpose(1, 2, 0)
        rows = rows if transform is None else transform @ rows
        for i in range(components):
            for j in range(i + 1):
                np.einsum("kn,kn->n", rows[i], rows[j], out=blocks[i, j, chunk])

    chunks = _chunks(modes)
    if len(chunks) >= _CHUNKS_WORTH_THREADS:
        for_blocks(fill, chunks, silent, "")
    else:
        for chunk in chunks:
            fill(chunk)
    return blocks


def determinants(blocks: Floats) -> Floats:
    """Of symmetric (s, s, n) blocks, from their lower triangles."""
    if len(blocks) == 1:
        return blocks[0, 0]
    if len(blocks) == 2:
        return blocks[0, 0] * blocks[1, 1] - np.square(blocks[1, 0])
    pivot = blocks[0, 0]
    column = blocks[1:, 0] / np.where(pivot > 0, pivot, np.inf)
    return pivot * determinants(blocks[1:, 1:] - column[:, None] * blocks[None, 1:, 0])


def leverages(modes: Floats, transform: Floats) -> Floats:
    """(n,): the trace of each point's (u Tᵀ)(u Tᵀ)ᵀ."""
    return _by_chunks(modes, transform, lambda rows: np.einsum("skn,skn->n", rows, rows))


def whitener(rows: Floats) -> Floats:
    """The triangular T with Tᵀ T = (Cᵀ C)⁻¹, for rows C of full column rank."""
    if not rows.size:
        return np.empty((0, rows.shape[1]))
    return np.linalg.inv(np.linalg.qr(rows, mode="r")).T


def _chunks(modes: Floats) -> list[slice]:
    return slices(len(modes), max(_CHUNK_VALUES // (modes.shape[1] * modes.shape[2]), 256))


def _by_chunks(modes: Floats, transform: Floats, gain: Callable[[Floats], Floats]) -> Floats:
    return np.concatenate(
        [gain(transform @ modes[chunk].transpose(1, 2, 0)) for chunk in _chunks(modes)]
    )


def _squared_volumes(rows: Floats, counted: int | None = None) -> Floats:
    """det(R Rᵀ) for rows (s, k, n), which are left orthonormal.

    Only the first `counted` columns measure length; the rest follow the row operations.
    """
    volumes = np.ones(rows.shape[2])
    for i, row in enumerate(rows):
        square = np.einsum("kn,kn->n", row[:counted], row[:counted])
        volumes *= square
        row /= np.sqrt(np.where(square > 0, square, np.inf))
        for later in rows[i + 1 :]:
            later -= np.einsum("kn,kn->n", row[:counted], later[:counted]) * row
    return volumes


def _beside_identity(rows: Floats) -> Floats:
    components, _, points = rows.shape
    identity = np.broadcast_to(np.eye(components)[:, :, None], (components, components, points))
    return np.concatenate([identity, rows], axis=1)


def _information_gains(whitened: Floats) -> Floats:
    """det(I + W Wᵀ)."""
    return _squared_volumes(_beside_identity(whitened))


def _crossing_gains(rows: Floats, measured: int) -> Floats:
    """det(S) det(Bᵀ S⁻¹ B), for the step that takes C from fewer than r rows to more.

    The rows are [W B]: whitened in the measured directions, plain in the rest. S = I + W Wᵀ.
    """
    rows = _beside_identity(rows)
    counted = len(rows) + measured
    gains = _squared_volumes(rows, counted)
    return gains * _squared_volumes(rows[:, counted:].transpose(1, 0, 2))
