"""A synthetic flow that is known everywhere, with its vectors and its particle images."""

from functools import cache

import numpy as np

from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from tests.particles import dimmed, filmed_pair

PLANE = Plane.from_axes(np.linspace(10, 28, 25), np.linspace(-5, 6, 17), "mm")
SNAPSHOTS, PAIRS = 60, 12
_WAVES = np.random.default_rng(3).normal(size=(14, 6))


def velocity(time):
    """Waves that drift along x and slowly change, so that the flow is time-resolved. In m/s."""

    def at(x, y):
        u, v = 1.5 + 0.04 * y, -0.5 + 0 * x
        for along_x, along_y, speed, phase, in_u, in_v in _WAVES:
            wave = np.sin(0.3 * (along_x * (x - time) + along_y * y + speed * time) + 3 * phase)
            u, v = u + 0.17 * in_u * wave, v + 0.17 * in_v * wave
        return u, v

    return at


def camera(signs=(1, -1), pulse_separation=2e-4):
    """A camera that sees a little more than the vectors cover, off centre."""
    scale = 0.1 * np.array(signs)
    origin = np.array([19.4, 0.3]) - scale * (104, 72)
    return Rig((208, 144), tuple(origin), tuple(scale), (32, 32), pulse_separation, 1000.0)


@cache
def vectors():
    values = np.array([np.column_stack(velocity(k)(*PLANE.points.T)) for k in range(SNAPSHOTS)])
    return Snapshots(values, PLANE, ("u", "v"), "m/s")


@cache
def film(rig, lead=0.0):
    """The first pairs. A vector lies at the fraction `lead` of its particles' shift."""
    return [filmed_pair(velocity(k), rig, k, lead) for k in range(PAIRS)]


@cache
def dim_film(peak_height=0.15, count=40):
    """16-bit pairs of the default camera, under so much noise that many peaks are weak."""
    pairs = [dimmed(filmed_pair(velocity(k), camera(), k), peak_height, k) for k in range(count)]
    return list((np.array(pairs) / 4 + 20_000).astype(np.uint16))
