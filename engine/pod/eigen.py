"""The leading eigenpairs of a positive semi-definite matrix, or of its action on vectors.

Only numpy.linalg is used: scipy's routines hold the GIL, and would freeze the window.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.base.progress import Progress, Step

# Vectors carried beyond those wanted. They speed convergence where eigenvalues lie close.
SPARE = 6
_BLOCKS_BEFORE_RESTART = 16


@dataclass(frozen=True, eq=False)
class Eigenpairs:
    values: Floats  # (k,) descending
    vectors: Floats  # (size, k)
    converged: bool = True
    images: Floats | None = None
    """From `Krylov`: A times the vectors and the spare ones. They are a good start to go on."""


def krylov_bytes(size: int, count: int) -> int:
    """The memory that a `Krylov` iteration needs."""
    return 3 * 8 * size * min(_BLOCKS_BEFORE_RESTART * (count + SPARE), size)


def leading(matrix: Floats, count: int, progress: Progress, stage: str) -> Eigenpairs:
    """The `count` largest eigenpairs of a matrix in memory, to working precision."""
    size = len(matrix)
    # Iterating pays only while its basis stays a small part of the whole space.
    passes = size // (2 * (count + SPARE))
    if passes >= 10:

        def times(vectors: Floats, done: int) -> Floats:
            progress(Step(stage, done, passes))
            return matrix @ vectors

        found = iterate(times, size, count, 1e-11, 1e-14, passes)
        if found.converged:
            return found
    progress(Step(stage, 0, 1))
    values, vectors = np.linalg.eigh(matrix)
    return Eigenpairs(values[::-1][:count], vectors[:, ::-1][:, :count])


def random_start(size: int, count: int) -> Floats:
    """A fixed orthonormal block from which to look for `count` eigenpairs."""
    width = min(count + SPARE, size)
    return np.linalg.qr(np.random.default_rng(0).standard_normal((size, width)))[0]


def iterate(
    times: Callable[[Floats, int], Floats],
    size: int,
    count: int,
    tolerance: float,
    round_off: float,
    max_passes: int,
) -> Eigenpairs:
    """Run a `Krylov` iteration to its end. `times(V, passes done)` gives A V."""
    krylov = Krylov(random_start(size, count), count, tolerance, round_off)
    for done in range(max_passes):
        pairs = krylov.advance(times(krylov.block, done))
        if pairs.converged:
            break
    return pairs


class Krylov:
    """Restarted block Krylov iteration for `count` eigenpairs, from an orthonormal `start`.

    The caller multiplies, so that one pass over the data can serve several iterations.
    A pair has converged when |A v - λ v| is at most `tolerance` λ + `round_off` λ₁.
    """

    def __init__(self, start: Floats, count: int, tolerance: float, round_off: float) -> None:
        self.block = start
        """The vectors to multiply next."""
        self._count, self._width = count, start.shape[1]
        self._tolerance, self._round_off = tolerance, round_off
        self._basis = self._images = np.empty((len(start), 0))

    def advance(self, product: Floats) -> Eigenpairs:
        """The best pairs so far, given A times `block`."""
        count, width = self._count, self._width
        basis, images = np.hstack([self._basis, self.block]), np.hstack([self._images, product])
        values, rotation = np.linalg.eigh(basis.T @ images)
        values, rotation = values[::-1], rotation[:, ::-1]
        vectors = basis @ rotation[:, :width]
        mapped = images @ rotation[:, :width]
        residuals = mapped - vectors * values[:width]
        allowed = self._tolerance * np.abs(values[:count]) + self._round_off * abs(values[0])
        room = len(basis) - basis.shape[1]
        if room == 0 or (np.linalg.norm(residuals[:, :count], axis=0) <= allowed).all():
            return Eigenpairs(values[:count], vectors[:, :count], True, mapped)
        if basis.shape[1] >= _BLOCKS_BEFORE_RESTART * width:
            basis, images = basis @ rotation[:, : 4 * width], images @ rotation[:, : 4 * width]
        self._basis, self._images = basis, images
        self.block = _orthonormal_to(basis, residuals[:, :room])
        return Eigenpairs(values[:count], vectors[:, :count], False, mapped)


def _orthonormal_to(basis: Floats, vectors: Floats) -> Floats:
    # Twice, because the residual of a converged pair is round-off that points anywhere.
    for _ in range(2):
        vectors = np.linalg.qr(vectors - basis @ (basis.T @ vectors))[0]
    return vectors
