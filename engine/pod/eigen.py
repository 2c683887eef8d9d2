"""The leading eigenpairs of a positive semi-definite matrix, or of its action on vectors.

Only numpy.linalg is used: scipy's routines hold the GIL, and would freeze the window.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.base.progress import Progress, Step

# Vectors carried beyond those wanted. They speed convergence where eigenvalues lie close.
_SPARE = 6
_BLOCKS_BEFORE_RESTART = 16
_ROUGH_PASSES = 3


@dataclass(frozen=True, eq=False)
class Eigenpairs:
    values: Floats  # (k,) descending
    vectors: Floats  # (size, k)
    converged: bool = True
    images: Floats | None = None
    """From `iterate`: A times the vectors and the spare ones. They are a good start to go on."""


def krylov_bytes(size: int, count: int) -> int:
    """The memory that `iterate` needs."""
    return 3 * 8 * size * min(_BLOCKS_BEFORE_RESTART * (count + _SPARE), size)


def leading(matrix: Floats, count: int, progress: Progress, stage: str) -> Eigenpairs:
    """The `count` largest eigenpairs of a matrix in memory, to working precision."""
    size = len(matrix)
    # Iterating pays only while its basis stays a small part of the whole space.
    passes = size // (2 * (count + _SPARE))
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


def first_guess(
    size: int, count: int, approximate_times: Callable[[Floats], Floats] | None = None
) -> Floats:
    """A fixed random start for `iterate`. A cheap approximation of A, if given, improves it."""
    width = min(count + _SPARE, size)
    block = np.linalg.qr(np.random.default_rng(0).standard_normal((size, width)))[0]
    if approximate_times is not None:
        for _ in range(_ROUGH_PASSES):
            block = np.linalg.qr(approximate_times(block))[0]
    return block


def iterate(
    times: Callable[[Floats, int], Floats],
    size: int,
    count: int,
    tolerance: float,
    round_off: float,
    max_passes: int,
    start: Floats | None = None,
) -> Eigenpairs:
    """Restarted block Krylov iteration from the orthonormal `start`, or from `first_guess`.

    `times(V, passes done)` gives A V. A pair has converged when |A v - λ v| is at most
    `tolerance` λ + `round_off` λ₁.
    """
    block = first_guess(size, count) if start is None else start
    width = block.shape[1]
    basis, images = np.empty((size, 0)), np.empty((size, 0))
    for done in range(max_passes):
        basis, images = np.hstack([basis, block]), np.hstack([images, times(block, done)])
        values, rotation = np.linalg.eigh(basis.T @ images)
        values, rotation = values[::-1], rotation[:, ::-1]
        vectors = basis @ rotation[:, :width]
        mapped = images @ rotation[:, :width]
        residuals = mapped - vectors * values[:width]
        allowed = tolerance * np.abs(values[:count]) + round_off * abs(values[0])
        room = size - basis.shape[1]
        if room == 0 or (np.linalg.norm(residuals[:, :count], axis=0) <= allowed).all():
            return Eigenpairs(values[:count], vectors[:, :count], True, mapped)
        if basis.shape[1] >= _BLOCKS_BEFORE_RESTART * width:
            basis, images = basis @ rotation[:, : 4 * width], images @ rotation[:, : 4 * width]
        block = _orthonormal_to(basis, residuals[:, :room])
    return Eigenpairs(values[:count], vectors[:, :count], False, mapped)


def _orthonormal_to(basis: Floats, vectors: Floats) -> Floats:
    # Twice, because the residual of a converged pair is round-off that points anywhere.
    for _ in range(2):
        vectors = np.linalg.qr(vectors - basis @ (basis.T @ vectors))[0]
    return vectors
