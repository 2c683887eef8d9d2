"""Small synthetic flows, and plain-numpy answers that share no code with the engine."""

import numpy as np

from engine.data.plane import Plane
from engine.data.snapshots import Snapshots


def snapshots_of(values, nx=None, **details):
    """Values (m, n, s) on a grid of unit step."""
    _, points, components = values.shape
    nx = nx or points
    plane = Plane.from_axes(np.arange(nx), np.arange(points // nx), "mm")
    return Snapshots(values, plane, ("u", "v", "w")[:components], "m/s", **details)


def decaying(snapshots=60, points=96, components=2, rank=None, noise=0.0, seed=0):
    """Random fields whose singular values fall off, about a mean that is not zero."""
    generator = np.random.default_rng(seed)
    rank = rank or min(snapshots, points * components)
    amplitudes = generator.standard_normal((snapshots, rank)) / np.arange(1, rank + 1)
    values = amplitudes @ generator.standard_normal((rank, points * components))
    values += noise * generator.standard_normal(values.shape)
    values += 3 * generator.standard_normal(points * components)
    return values.reshape(snapshots, points, components)


def waves(snapshots=80, nx=16, ny=12, components=2, noise=0.01, seed=0):
    """Smooth travelling waves on a grid."""
    generator = np.random.default_rng(seed)
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(nx) / nx, np.arange(ny) / ny))
    time = np.arange(snapshots)[:, None]
    values = noise * generator.standard_normal((snapshots, nx * ny, components))
    for component in range(components):
        for k in range(1, 7):
            across, phase = generator.uniform(0, 4, 2)
            values[..., component] += np.sin(1.3 * k * x + across * y + phase - 0.21 * k * time) / k
    return snapshots_of(values, nx)


def with_gaps(values, fraction, seed=0):
    gappy = values.copy()
    gappy[np.random.default_rng(seed).random(values.shape[:2]) < fraction] = np.nan
    return gappy


def svd_modes(values, count):
    """The mean (n s), singular values and modes (n s, count)."""
    matrix = values.reshape(len(values), -1).astype(np.float64)
    mean = matrix.mean(axis=0)
    _, singular_values, modes = np.linalg.svd(matrix - mean, full_matrices=False)
    return mean, singular_values[:count], modes[:count].T


def largest_angle(first, second):
    """In degrees, between the spans of two sets of orthonormal columns."""
    sines = np.linalg.svd(second - first @ (first.T @ second), compute_uv=False)
    return np.degrees(np.arcsin(min(sines.max(), 1)))


def plain_log_det(rows):
    product = rows @ rows.T if len(rows) <= rows.shape[1] else rows.T @ rows
    return np.linalg.slogdet(product)[1]


def brute_force(blocks, count, start=(), allowed=None):
    """The greedy determinant search, by trying every point of (n, s, r) at every step."""
    chosen = list(start)
    while len(chosen) < count:
        scores = [
            plain_log_det(np.concatenate(blocks[[*chosen, i]]))
            if i not in chosen and (allowed is None or allowed[i])
            else -np.inf
            for i in range(len(blocks))
        ]
        chosen.append(int(np.argmax(scores)))
    return chosen


def least_squares_errors(train, test, modes, count):
    """Each test snapshot's error for the paper's method, trained on `train`."""
    mean, _, basis = svd_modes(train, modes)
    blocks = basis.reshape(*train.shape[1:], modes)
    sensors = brute_force(blocks, count)
    truth = test - mean.reshape(train.shape[1:])
    readings = truth[:, sensors].reshape(len(test), -1)
    estimate = readings @ np.linalg.pinv(np.concatenate(blocks[sensors])).T @ basis.T
    truth = truth.reshape(len(test), -1)
    return np.square(truth - estimate).sum(axis=1) / np.square(truth).sum(axis=1)


class OnDisk:
    """Stands in for a file: gives only blocks, and records how much was asked for."""

    def __init__(self, values):
        self._values, self.shape, self.dtype = values, values.shape, values.dtype
        self.largest_read = self.bytes_read = 0

    def __getitem__(self, key):
        assert all(isinstance(part, slice) and part.step in (None, 1) for part in key)
        block = self._values[key].copy()
        block.flags.writeable = False
        self.largest_read = max(self.largest_read, block.nbytes)
        self.bytes_read += block.nbytes
        return block
