"""A first, rough origin and scale: each window's shifts follow the vectors at its own position.

Every window proposes the position whose fluctuations in time correlate best with its own. Two
such matches fix an origin and a scale, and the other windows vote on them (RANSAC). Windows
outside the field have poor matches, and so little weight.
"""

from itertools import product

import numpy as np

from engine.base.arrays import Floats
from engine.sppiv.calibration.measuring import Shifts
from engine.sppiv.calibration.vector_field import VectorField, lattice
from engine.sppiv.robust import fluctuations, often_valid

_MAX_POSITIONS = 96  # along each axis
_TRIALS = 1500
_MAX_PIXEL_ASPECT = 4
# An orientation with less than this fraction of the most votes is not worth fitting.
_MIN_VOTES = 0.4
_MAX_CORRELATION = 0.995
_SIGNS = tuple(product((1, -1), repeat=2))


def locate(shifts: Shifts, field: VectorField) -> list[tuple[Floats, Floats]]:
    """The likeliest (origin, scale) of each orientation that the images may have."""
    low, high = field.bounds
    counts = np.minimum([2 * len(axis) - 1 for axis in field.axes], _MAX_POSITIONS)
    positions = lattice(low, high, counts).points
    measured, vectors = _unit_series(shifts.values), _unit_series(field.at(positions))
    along_x, along_y = (measured[..., axis] @ vectors[..., axis].T for axis in (0, 1))
    random = np.random.default_rng(0)
    trials = []
    # The signs of u and v are tried apart from the directions of the axes, because files
    # exist in which they disagree.
    for sign_u, sign_v in _SIGNS:
        correlation = (sign_u * along_x + sign_v * along_y).clip(0, _MAX_CORRELATION)
        evidence = -np.log1p(-np.square(correlation))
        best = evidence.max(axis=1)
        origins, scales = _proposals(shifts.centres, positions[evidence.argmax(1)], best, random)
        places = origins[:, None] + scales[:, None] * shifts.centres
        cells = np.round((places - low) / (high - low) * (counts - 1))
        inside = ((cells >= 0) & (cells < counts)).all(axis=2)
        points = np.where(inside, cells[..., 1] * counts[0] + cells[..., 0], 0).astype(np.intp)
        shortfall = best - evidence[np.arange(len(best)), points]
        trials.append(((inside * np.exp(-2 * shortfall)) @ np.square(best), origins, scales))
    votes, origins, scales = map(np.concatenate, zip(*trials, strict=True))
    enough = votes > _MIN_VOTES * votes.max(initial=0)
    orientations = (enough & (np.sign(scales) == signs).all(axis=1) for signs in _SIGNS)
    winners = [np.argmax(votes * members) for members in orientations if members.any()]
    return [(origins[winner], scales[winner]) for winner in winners]


def _unit_series(series: Floats) -> Floats:
    """The fluctuations of series (n, m, 2), each scaled to length 1."""
    centred = fluctuations(series)
    lengths = np.linalg.norm(centred, axis=(1, 2), keepdims=True)
    # Very few values correlate with anything.
    usable = (lengths > 0) & often_valid(np.isfinite(series))[:, None, None]
    return (centred / np.where(usable, lengths, np.inf)).astype(np.float32)


def _proposals(
    centres: Floats, matches: Floats, evidence: Floats, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Origins and scales (k, 2), each from two windows. Good matches are drawn more often."""
    chances = np.square(evidence, dtype=np.float64) + 1e-12
    first, second = random.choice(len(centres), (2, _TRIALS), p=chances / chances.sum())
    apart = centres[second] - centres[first]
    scales = (matches[second] - matches[first]) / np.where(apart == 0, np.inf, apart)
    plausible = np.abs(scales).max(axis=1) < _MAX_PIXEL_ASPECT * np.abs(scales).min(axis=1)
    return (matches[first] - scales * centres[first])[plausible], scales[plausible]
