"""A layout's determinant, and an upper bound for all other layouts."""

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.base.progress import Progress, silent
from engine.selection.relaxation import MAX_READINGS, largest, relax
from engine.selection.volumes import leverages, whitener

# In readings times modes. Up to here the relaxation takes about a second.
_LARGEST_RELAXED = 12_000


def log_det(rows: Floats) -> float:
    """log det(C Cᵀ) up to as many rows as modes, log det(Cᵀ C) after. Minus infinity if zero."""
    tall = rows if len(rows) > rows.shape[1] else rows.T
    pivots = np.abs(np.diagonal(np.linalg.qr(tall, mode="r")))
    if (pivots <= 1e-14 * np.linalg.norm(tall, axis=0)).any():
        return -np.inf
    return 2 * float(np.log(pivots).sum())


def upper_bound(
    modes: Floats, allowed: Flags, start: Indices, progress: Progress = silent
) -> float:
    """No layout of as many allowed points as `start` has a larger log det(Cᵀ C).

    For any positive definite F, with d_i = trace(u_i F⁻¹ u_iᵀ), a bound is
    log det F + r log((sum of the p largest d_i) / r). The relaxation's F makes it tight; where that
    would take long, F is that of `start` itself, which must measure every mode.
    """
    count, (_, components, rank) = len(start), modes.shape
    if count * components <= min(MAX_READINGS, _LARGEST_RELAXED // rank):
        relaxed = relax(modes, allowed, count, start, np.empty((0, rank)), progress)
        value, leverage = relaxed.log_det, relaxed.leverages
    else:
        rows = modes[start].reshape(-1, rank)
        value, leverage = log_det(rows), leverages(modes, whitener(rows))
    return value + rank * float(np.log(largest(leverage[allowed], count).sum() / rank))


def efficiency(
    modes: Floats, allowed: Flags, sensors: Indices, progress: Progress = silent
) -> float | None:
    """exp((log det - bound) / r), or None with too few readings to measure every mode."""
    rows = modes[sensors].reshape(-1, modes.shape[2])
    if len(rows) < rows.shape[1]:
        return None
    if not np.isfinite(value := log_det(rows)):
        return 0.0
    bound = upper_bound(modes, allowed, sensors, progress)
    return min(float(np.exp((value - bound) / rows.shape[1])), 1.0)
