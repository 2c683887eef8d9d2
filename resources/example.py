"""The built-in example: a synthetic wake behind a stalled airfoil, as PIV would record it.

The mean is the potential flow around a Joukowski airfoil, slowed in the wake. The fluctuations are
the curl of a stream function, so they conserve mass: trains of vortices of several sizes that
leave the airfoil, travel downstream and slowly lose their coherence. It is not a simulation.
"""

import hashlib
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Flags, Floats
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from engine.data.source import Signal, Source

_SNAPSHOTS = 600
_SEED = 20
_FRAME_RATE = 2000.0
_IMAGE, _WINDOW, _STEP = (1536, 896), 32, 16  # pixels
_ORIGIN, _SCALE = (-20.0, 56.0), 0.125  # mm, and mm per pixel
_FREE_STREAM, _NOISE = 10.0, 0.08  # m/s
_CHORD, _ATTACK = 60.0, np.radians(16)  # mm, radians
_DENSITY, _SPAN, _BALANCE_NOISE = 1.2, 0.3, 0.01  # kg/m³, m, N
_CONTOUR = (-12.0, 66.0), (-32.0, 40.0)  # mm: the x and y of a rectangle around the airfoil

LIFT = Signal("lift", "N")
LIFT_SOURCE = Source(
    "Synthetic example",
    ("example",),
    f"sha256:{hashlib.sha256(repr((_SEED, _CONTOUR, LIFT)).encode()).hexdigest()}",
    synthetic=True,
)


class _Train(NamedTuple):
    """A row of vortices. Lengths are in mm and speeds in m/s."""

    wavelength: float
    speed: float
    strength: float
    offset: float
    """The position across the wake, in half widths."""
    start: float
    reach: float


_TRAINS = (
    _Train(wavelength=64, speed=7.5, strength=2.1, offset=0.0, start=60, reach=260),
    _Train(wavelength=34, speed=7.0, strength=1.6, offset=0.6, start=42, reach=130),
    _Train(wavelength=30, speed=7.0, strength=1.4, offset=-0.7, start=62, reach=100),
    _Train(wavelength=22, speed=5.5, strength=1.5, offset=0.7, start=14, reach=40),
    _Train(wavelength=150, speed=6.5, strength=1.1, offset=0.3, start=25, reach=300),
    _Train(wavelength=21, speed=8.0, strength=0.7, offset=0.0, start=90, reach=150),
)


def synthetic_wake() -> Snapshots:
    """600 snapshots of u and v at 2 kHz, the same on every call."""
    generator = np.random.default_rng(_SEED)
    columns, rows = (np.arange(_STEP, size - _STEP + 1, _STEP) for size in _IMAGE)
    plane = Plane.from_axes(_ORIGIN[0] + _SCALE * columns, _ORIGIN[1] - _SCALE * rows[::-1], "mm")
    assert plane.grid is not None
    x, y = plane.grid.x, plane.grid.y[:, None]
    velocity, body, clearance = _potential_flow(x + 1j * y)

    centre = np.interp(x, [5, 60, 120, 180], [9, 0, -4, -6])
    half_width = np.interp(x, [5, 60, 180], [5, 14, 21])
    across = (y - centre) / half_width
    deficit = np.interp(x, [0, 30, 58, 100, 180], [0, 0.9, 1.1, 0.5, 0.28])
    velocity *= 1 - deficit * np.exp(-np.square(across))
    velocity = _window_average(velocity, body)

    stream = np.zeros((_SNAPSHOTS, *body.shape), np.float32)
    for train in _TRAINS:
        envelope = np.exp(-np.square(across - train.offset) / 0.8) * clearance
        envelope *= 0.5 + 0.5 * np.tanh((x - train.start) / 12)
        envelope *= np.exp(-np.square(np.maximum(x - train.start, 0) / train.reach))
        envelope *= train.strength * np.minimum(train.wavelength / (2 * np.pi), half_width)
        stream += _passing_wave(train, x, generator)[:, None, :] * envelope.astype(np.float32)
    along_y, along_x = np.gradient(stream, _STEP * _SCALE, axis=(1, 2))

    values = generator.standard_normal((*stream.shape, 2), np.float32)
    values *= _NOISE
    values[..., 0] += along_y + velocity.real.astype(np.float32)
    values[..., 1] += velocity.imag.astype(np.float32) - along_x
    values[:, body] = np.nan
    rig = Rig(_IMAGE, _ORIGIN, (_SCALE, -_SCALE), (_WINDOW, _WINDOW), 6e-5, _FRAME_RATE)
    # Hash the parameters, because the last digits of the values differ between processors.
    digest = hashlib.sha256(repr((_SEED, values.shape, _TRAINS, rig)).encode()).hexdigest()
    source = Source("Synthetic example", ("example",), f"sha256:{digest}", synthetic=True)
    values = values.reshape(_SNAPSHOTS, -1, 2)
    return Snapshots(values, plane, ("u", "v"), "m/s", rig=rig, source=source)


def synthetic_lift() -> Floats:
    """The lift in each snapshot of the wake: the circulation's, plus the noise of a balance."""
    wake = synthetic_wake()
    grid = wake.plane.grid
    assert grid is not None
    x, y = (
        slice(*np.searchsorted(axis, ends))
        for axis, ends in zip((grid.x, grid.y), _CONTOUR, strict=True)
    )
    inside = wake.values[:, :].reshape(_SNAPSHOTS, *grid.shape, 2)[:, y, x].astype(np.float64)
    u, v = inside[..., 0], inside[..., 1]
    clockwise = (u[:, -1] - u[:, 0]).sum(axis=1) + (v[:, :, 0] - v[:, :, -1]).sum(axis=1)
    circulation = clockwise * _STEP * _SCALE / 1000
    noise = np.random.default_rng(_SEED).normal(0, _BALANCE_NOISE, _SNAPSHOTS)
    return np.asarray(_DENSITY * _FREE_STREAM * _SPAN * circulation + noise)


def _potential_flow(position: NDArray[Any]) -> tuple[NDArray[Any], Flags, Floats]:
    """u + i v, the masked points, and a factor that falls to zero at the surface."""
    turn = np.exp(1j * _ATTACK)
    mapped = (position - 8j) * turn * (4.05 / _CHORD) - 2.05
    circle = (mapped + np.sqrt(mapped - 2) * np.sqrt(mapped + 2)) / 2
    centre, radius = -0.14, 1.14
    relative = circle - centre
    distance = np.abs(relative) / radius - 1
    # Stalled: about half of the circulation that would leave the trailing edge smoothly.
    circulation = 1j * radius * np.sin(_ATTACK) / relative
    conjugate = 1 / turn - turn * (radius / relative) ** 2 + circulation
    conjugate *= turn / (1 - 0.7 / circle**2)
    return _FREE_STREAM * conjugate.conj(), distance < 0.06, np.tanh(distance / 0.7) ** 2


def _window_average(field: NDArray[Any], body: Flags) -> NDArray[Any]:
    """Smooth the field, because PIV resolves no detail finer than its windows."""
    sums = np.stack([np.where(body, 0, field), ~body])
    for axis in 4 * (1, 2):
        last = sums.shape[axis] - 1
        before, after = (np.clip(np.arange(last + 1) + step, 0, last) for step in (-1, 1))
        sums = sums.take(before, axis) + 2 * sums + sums.take(after, axis)
    return sums[0] / np.where(body, 1, sums[1])


def _passing_wave(train: _Train, x: Floats, generator: np.random.Generator) -> Floats:
    """(snapshots, nx): narrow-band noise of unit variance, convected along x."""
    tones = 160
    frequencies = 1e3 * train.speed / train.wavelength * generator.lognormal(0, 0.16, tones)
    slowness = generator.normal(1, 0.035, tones) / (1e3 * train.speed)
    phases = generator.uniform(0, 2 * np.pi, tones)
    times = np.arange(_SNAPSHOTS)[:, None] / _FRAME_RATE
    in_time = np.exp(1j * (2 * np.pi * frequencies * times + phases))
    in_space = np.exp(-2j * np.pi * (frequencies * slowness)[:, None] * x)
    return (np.sqrt(2 / tones) * (in_time @ in_space).real).astype(np.float32)
