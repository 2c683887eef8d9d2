"""Regression in which each patch of the field uses mainly the readings that matter to it.

With hundreds of inputs and few snapshots, one ridge term gives every reading random gains on
distant parts of the field, and their sum is much of the error. So the field is cut into patches.
Each is regressed again with a prior variance for every input, learned from the first regression.
The patches' estimates are then projected on the modes, which leaves an ordinary matrix of gains.
"""

import math
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats, Indices
from engine.base.parallel import slices
from engine.base.progress import Progress, Step
from engine.estimation.ridge import STAGE, NormalEquations
from engine.pod.pod import Pod
from engine.pod.training import Target

_PATCHES = 12
_POINTS_A_BLOCK = 4096
# Relative to the mean prior variance, so that no input is excluded completely.
_MIN_PRIOR = 1e-4


def patch_overlaps(target: Target, pod: Pod, progress: Progress) -> list[Floats]:
    """Uᵀ W U over each patch's points. They are (r, r), and add up to the identity."""
    if target.weights is not None:
        pod = replace(pod, modes=target.basis(pod, progress).orthonormal_modes)
    overlaps: list[Floats] = []
    for patch in _patches(target.points, pod.point_energies, np.flatnonzero(target.estimated)):
        overlap = np.zeros((pod.count, pod.count))
        for block in slices(len(patch), _POINTS_A_BLOCK):
            progress(Step(STAGE, 0, _PATCHES))
            rows = pod.at(patch[block])
            overlap += rows.T @ rows
        overlaps.append(overlap)
    return overlaps


def regress(
    equations: NormalEquations,
    shape: tuple[int, int, int],
    noise: float,
    overlaps: list[Floats],
    progress: Progress,
) -> Floats:
    """(L p s, r) gains, for inputs of `shape`: L lags of p sensors of s components.

    Any inputs after those, such as commands, keep the usual ridge term.
    """
    readings = math.prod(shape)
    gram, cross, ridge = equations.gram, equations.cross, equations.ridge_term(noise)
    inverse = np.linalg.inv(gram + ridge * np.eye(len(gram)))
    first = inverse @ cross
    # How far the data, rather than the ridge term, decided each gain: from 0 to 1.
    decided = np.maximum(1 - ridge * inverse.diagonal()[:readings], 1e-9).reshape(shape)
    gains = np.zeros_like(cross)
    for done, overlap in enumerate(overlaps):
        progress(Step(STAGE, done, len(overlaps)))
        sizes = np.vecdot(first @ overlap, first)[:readings].reshape(shape)
        prior = np.append(_prior(sizes, decided), np.ones(len(gram) - readings))
        gains += np.linalg.solve(gram + np.diag(ridge / prior), cross @ overlap)
    return gains


def _prior(sizes: Floats, decided: Floats) -> Floats:
    """Relative prior variances (L, p, s) from the squared gains on one patch.

    Size over `decided` is MacKay's estimate of a prior variance. The product of an input's own and
    its whole sensor's does in one step what iterating would, and is steadier than either.
    """
    by_sensor = sizes.sum(axis=(0, 2)) / decided.sum(axis=(0, 2))
    prior = sizes / decided * by_sensor[:, None]
    return np.maximum(prior / (prior.mean() or 1.0), _MIN_PRIOR)


def _patches(positions: Floats, energy: Floats, points: Indices) -> list[Indices]:
    """Compact sets of points, smaller where the energy is, made by repeated halving."""
    halved = [_halve(positions, energy, points)]
    while len(halved) < _PATCHES and max(weight for weight, _ in halved) > 0:
        halved.sort(key=lambda patch: patch[0])
        halved += [_halve(positions, energy, half) for half in halved.pop()[1]]
    return [np.concatenate(halves) for _, halves in halved]


def _halve(positions: Floats, energy: Floats, points: Indices) -> tuple[float, list[Indices]]:
    """A patch's energy times its extent, and its halves. The first is 0 if it cannot be cut."""
    weights, total = energy[points], energy[points].sum()
    if total > 0:
        offsets = positions[points] - weights @ positions[points] / total
        spread = weights @ np.square(offsets) / total
        lower = offsets[:, spread.argmax()] < 0
        if lower.any() and not lower.all():
            return float(total * np.sqrt(spread.sum())), [points[lower], points[~lower]]
    return 0.0, [points]
