"""A rig's frame, from an image pair to mode amplitudes, against OpenPIV on the whole pair."""

from pathlib import Path

import numpy as np
from scipy import ndimage

from benchmarks.timing import Row, best_time
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from engine.layout import Layout
from engine.settings.settings import Settings
from engine.sppiv.correlation import Image
from engine.sppiv.replay_options import ReplayOptions
from engine.sppiv.rig_loop import RigLoop
from engine.study import Study

_SIZE, _WINDOW, _SENSORS = 1024, 32, 20
_SHIFT = (4.3, -1.6)
_FRAMES = 200
_PUBLISHED_RATE = 2000


def measure(data: Path | None) -> list[Row]:
    first, second = _synthetic_pair()
    loop = RigLoop(_synthetic_layout(), ReplayOptions())
    peaks, _, readings, *_ = loop(first, second)
    if not (np.isfinite(readings).all() and np.allclose(peaks.shifts, _SHIFT, atol=0.2)):
        raise RuntimeError("The timed loop does not find the particles' shift.")
    ours = best_time(lambda: [loop(first, second) for _ in range(_FRAMES)]) / _FRAMES
    work = (
        f"A frame of {_SENSORS} windows of {_WINDOW} x {_WINDOW} "
        f"({1 / ours:,.0f} a second; the published rig runs at {_PUBLISHED_RATE:,})"
    )
    peer_name = f"OpenPIV, the whole {_SIZE} x {_SIZE} pair with no overlap"
    return [Row(work, ours, _openpiv_time(first, second), peer_name, target=20)]


def _openpiv_time(first: Image, second: Image) -> float | None:
    try:
        from openpiv.pyprocess import extended_search_area_piv
    except ImportError:
        return None
    pair = first.astype(np.int32), second.astype(np.int32)
    return best_time(
        lambda: extended_search_area_piv(*pair, _WINDOW, overlap=0, sig2noise_method="peak2peak")
    )


def _synthetic_pair() -> tuple[Image, Image]:
    seeds = np.random.default_rng(0).random((_SIZE, _SIZE)) < 0.04
    first = 20_000 * ndimage.gaussian_filter(seeds.astype(np.float64), 0.9)
    second = ndimage.shift(first, _SHIFT[::-1], mode="grid-wrap").clip(0)
    return first.astype(np.uint16), second.astype(np.uint16)


def _synthetic_layout() -> Layout:
    """Ten modes and a search of 8 pixels each way, fitted to noise about the pair's shift."""
    axis = np.arange(_WINDOW, _SIZE - _WINDOW + 1.0, _WINDOW)
    plane = Plane.from_axes(axis, axis, "px")
    values = _SHIFT + np.random.default_rng(0).normal(size=(100, len(plane), 2))
    rig = Rig((_SIZE, _SIZE), (0.0, 0.0), (1.0, 1.0), (_WINDOW, _WINDOW))
    snapshots = Snapshots(values, plane, ("u", "v"), "px/frame", rig=rig)
    return Study(snapshots).design(Settings(sensors=_SENSORS, estimator="kalman", folds=0))
