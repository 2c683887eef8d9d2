"""The convex relaxation of sensor selection (Joshi and Boyd, 2009), solved on a working set.

    maximise log det F,  F = F₀ + Σ z_i u_iᵀ u_i,  over 0 ≤ z ≤ 1 with Σ z = p

Nearly all z are zero at the optimum, so Newton's method runs on a few points, the points with the
largest d_i = trace(u_i F⁻¹ u_iᵀ) join them, and that repeats until none would raise log det F.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.base.arrays import Flags, Floats, Indices
from engine.base.progress import Progress, Step
from engine.selection.volumes import leverages, whitener

_STAGE = "Solving the relaxation"
MAX_READINGS = 600
"""Beyond this many, the working set is no longer small."""
# In log det. It leaves the efficiency uncertain by this much over r.
_GAP = 1e-4
_MAX_ROUNDS, _MAX_NEWTON_STEPS = 60, 60
_NEGLIGIBLE_WEIGHT = 1e-4
_TO_BOUNDARY = 0.98


@dataclass(frozen=True, eq=False)
class Relaxed:
    weights: Floats  # (n,) z
    leverages: Floats  # (n,) d
    log_det: float
    """log det F."""


def relax(
    modes: Floats, free: Flags, count: int, start: Indices, prior: Floats, progress: Progress
) -> Relaxed:
    """Spread a weight of `count` over the `free` points.

    `start` is `count` of them, such as a greedy layout, and F₀ = priorᵀ prior must make their F
    positive definite.
    """
    candidates = np.flatnonzero(free)
    working: Indices = start
    weights: Floats = np.ones(count)
    newcomers = max(2 * count, 40)
    for round_ in range(_MAX_ROUNDS):
        report = partial(progress, Step(_STAGE, round_, round_ + 3))
        report()
        rows = (np.sqrt(weights)[:, None, None] * modes[working]).reshape(-1, modes.shape[2])
        transform = whitener(np.concatenate([prior, rows]))
        leverage = leverages(modes, transform)
        gap = largest(leverage[candidates], count).sum() - weights @ leverage[working]
        if gap <= _GAP or round_ == _MAX_ROUNDS - 1:
            break
        working = working[weights > _NEGLIGIBLE_WEIGHT]
        outside = np.setdiff1d(candidates, working, assume_unique=True)
        working = np.append(working, _varied_best(modes, transform, leverage, outside, newcomers))
        if len(working) == count:
            weights = np.ones(count)
            continue
        whitened = prior @ transform.T
        blocks, aim = modes[working] @ transform.T, max(gap / 100, _GAP / 10)
        weights = _solve(blocks, whitened.T @ whitened, count, aim, report)
    spread = np.zeros(len(modes))
    spread[working] = weights
    return Relaxed(spread, leverage, -2 * float(np.log(np.abs(np.diag(transform))).sum()))


def largest(values: Floats, count: int) -> Floats:
    return np.partition(values, len(values) - count)[len(values) - count :]


def _varied_best(
    modes: Floats, transform: Floats, leverage: Floats, points: Indices, count: int
) -> Indices:
    """Points of large leverage. In a smooth field the very largest are neighbours that say the
    same, so half are instead the best of each direction, which saves many rounds."""
    if len(points) <= count:
        return points
    shortlist = points[np.argpartition(-leverage[points], min(20 * count, len(points) - 1))]
    shortlist = shortlist[: 20 * count]
    shortlist = shortlist[np.argsort(-leverage[shortlist], kind="stable")]
    rows = modes[shortlist] @ transform.T
    direction = np.abs(rows).reshape(len(rows), -1)
    first, second = np.argsort(-direction, axis=1)[:, [0, min(1, direction.shape[1] - 1)]].T
    _, leaders = np.unique(first * direction.shape[1] + second, return_index=True)
    varied = np.sort(leaders)[: count // 2]
    rest = np.setdiff1d(np.arange(len(shortlist)), varied)[: count - len(varied)]
    return shortlist[np.concatenate([varied, rest])]


def _solve(
    blocks: Floats, base: Floats, count: int, gap: float, report: Callable[[], None]
) -> Floats:
    """A primal-dual interior-point method for z on a few points, to a duality gap."""
    points, components, modes = blocks.shape
    rows = blocks.reshape(-1, modes)
    weights = np.full(points, count / points)
    # The multipliers of z ≥ 0 and of z ≤ 1.
    lower, upper = np.full((2, points), modes / count)
    for _ in range(_MAX_NEWTON_STEPS):
        report()
        information = base + rows.T @ (weights.repeat(components)[:, None] * rows)
        whitened = rows @ np.linalg.inv(np.linalg.cholesky(information)).T
        kernel = whitened @ whitened.T
        leverage = kernel.diagonal().reshape(points, components).sum(axis=1)
        if largest(leverage, count).sum() - weights @ leverage <= gap:
            break
        kernel *= kernel
        hessian = sum(
            (kernel[i::components, j::components] for i, j in np.ndindex(components, components)),
            start=np.diag(lower / weights + upper / (1 - weights)),
        )
        barrier = 0.15 * (lower @ weights + upper @ (1 - weights)) / (2 * points)
        slope = leverage + barrier / weights - barrier / (1 - weights)
        ascent, level = np.linalg.solve(hessian, np.column_stack([slope, np.ones(points)])).T
        step = ascent - level * ascent.sum() / level.sum()
        lower_step = (barrier - lower * step) / weights - lower
        upper_step = (barrier + upper * step) / (1 - weights) - upper
        weights = weights + _length(np.append(weights, 1 - weights), np.append(step, -step)) * step
        length = _length(np.append(lower, upper), np.append(lower_step, upper_step))
        lower, upper = lower + length * lower_step, upper + length * upper_step
    return weights


def _length(values: Floats, step: Floats) -> float:
    """The longest step, up to 1, that keeps the values well above zero."""
    return _TO_BOUNDARY / max(float((-step / values).max()), _TO_BOUNDARY)
