"""The second built-in example: a synthetic shear layer with an actuator, to try feedback on.

Random disturbances at the inlet travel downstream as waves, and grow on their way. A small jet
a little further on makes waves of its own, which can cancel them. It is a linear model of one
amplitude along x, whose stream function has a fixed profile across the layer. It is no simulation.
"""

import hashlib

import numpy as np

from engine.base.arrays import Floats
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from engine.data.source import Signal, Source

NAME = "actuated-example"
JET = Signal("jet", "V")

_SNAPSHOTS, _SEED, _FRAME_RATE = 1500, 27, 1000.0
_X, _Y = np.arange(0.0, 121, 2), np.arange(-16.0, 17, 2)  # mm
_THICKNESS, _WAVELENGTH, _TRAVEL, _SPREAD = 7.0, 32.0, 4.0, 2.2  # mm; the last two in a frame
_INLET, _JET = 8.0, 40.0  # mm
_FAST, _SLOW, _NOISE = 6.0, 2.0, 0.02  # m/s
_DISTURBANCE, _JET_STRENGTH = 0.08, 0.6  # mm m/s in a frame, and the same for 1 V
_SETTLING = 100  # frames


class ShearLayer:
    """The flow, one frame after another. It stands in for a wind tunnel."""

    plane = Plane.from_axes(_X, _Y, "mm")

    def __init__(self, seed: int) -> None:
        self._random = np.random.default_rng(seed)
        self._waves = np.zeros(len(_X))
        offsets = _X[:, None] - _X - _TRAVEL
        carried = np.exp(-np.square(offsets / _SPREAD) / 2)
        carried /= carried[len(_X) // 2].sum()
        # Waves of one length grow most, and all die out before the outlet.
        tuned = np.exp(-np.square(offsets / _WAVELENGTH * 2)) * np.cos(
            2 * np.pi * offsets / _WAVELENGTH
        )
        growth = np.interp(_X, [0, 70, 120], [0.3, 0.3, -0.1])[:, None]
        self._step = 0.96 * carried + growth * tuned / np.abs(tuned).sum(axis=1).max() * 1.3
        for _ in range(_SETTLING):
            self.advance(0.0)

    @property
    def fluctuation(self) -> Floats:
        """(points, 2): u and v about the mean flow, without noise."""
        across = _Y[:, None] / _THICKNESS
        profile = np.exp(-np.square(across))
        u = -2 * across / _THICKNESS * profile * self._waves
        v = -profile * np.gradient(self._waves, _X)
        return np.column_stack([u.ravel(), v.ravel()])

    def measure(self) -> Floats:
        """(points, 2): the field as PIV would give it."""
        field = self.fluctuation + self._random.normal(0, _NOISE, (len(self.plane), 2))
        blend = 0.5 + 0.5 * np.tanh(self.plane.points[:, 1] / _THICKNESS)
        field[:, 0] += _SLOW + (_FAST - _SLOW) * blend
        return field

    def advance(self, command: float) -> None:
        """Go on to the next frame, with the jet at this voltage."""
        kicks = _DISTURBANCE * _random_waves(self._random) + _JET_STRENGTH * command * _bump(_JET)
        self._waves = self._step @ self._waves + kicks


def training_commands() -> Floats:
    """Random steps of ±1 V, each held for one to three frames."""
    random = np.random.default_rng(_SEED + 1)
    signs, holds = random.choice([-1.0, 1.0], _SNAPSHOTS), random.integers(1, 4, _SNAPSHOTS)
    return np.repeat(signs, holds)[:_SNAPSHOTS]


def actuated_shear_layer() -> Snapshots:
    """1,500 snapshots of u and v at 1 kHz, under the training commands."""
    flow, values = ShearLayer(_SEED), np.empty((_SNAPSHOTS, len(ShearLayer.plane), 2), np.float32)
    for snapshot, command in zip(values, training_commands().tolist(), strict=True):
        snapshot[:] = flow.measure()
        flow.advance(command)
    rig = Rig((1024, 320), (-4.0, 20.0), (0.125, -0.125), (32, 32), 1e-4, _FRAME_RATE)
    # Hash the parameters, because the last digits of the values differ between processors.
    digest = hashlib.sha256(repr((NAME, _SEED, values.shape, rig)).encode()).hexdigest()
    source = Source("Synthetic example", (NAME,), f"sha256:{digest}", synthetic=True)
    return Snapshots(values, flow.plane, ("u", "v"), "m/s", rig=rig, source=source)


def _bump(centre: float) -> Floats:
    return np.exp(-np.square((_X - centre) / 4))


def _random_waves(random: np.random.Generator) -> Floats:
    return np.asarray(random.standard_normal(2) @ [_bump(_INLET), _bump(_INLET + 6)])
