"""Layouts with chosen windows and searches, and image pairs that are hard to correlate."""

from dataclasses import replace

import numpy as np

from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.sppiv.interrogation import interrogation
from tests.made_layouts import made_layout
from tests.particles import shifted_pair


def layout_with(image_size, window, corners, shift_ranges):
    """Windows at `corners`, for a flow in pixels whose shifts span `shift_ranges` (p, 2, 2)."""
    centres = np.add(corners, np.divide(window, 2))
    plane = Plane(np.vstack([[(-1.0, -1.0), (-2.0, -2.0)], centres]), unit="px")
    layout = replace(
        made_layout(sensors=len(corners), plane=plane),
        sensors=np.arange(2, len(plane)),
        unit="px/frame",
        rig=Rig(image_size, (0.0, 0.0), (1.0, 1.0), window, frame_rate=100.0),
        reading_range=np.broadcast_to(shift_ranges, (len(corners), 2, 2)).astype(float),
    )
    np.testing.assert_array_equal(interrogation(layout).windows[:, :2], corners)
    return layout


def all_around(image_size, window, shift_ranges=((-5, 5), (-4, 4))):
    """Nine windows: in the corners, at the edges and in the middle. Their searches differ."""
    right, bottom = np.subtract(image_size, window)
    corners = [(x, y) for y in (0, bottom // 2, bottom) for x in (0, right // 2, right)]
    wider = np.arange(9)[:, None, None] * np.array([[-1, 0], [0, 1]])
    return layout_with(image_size, window, corners, shift_ranges + wider)


BANDED_SIZE = (170, 220)


def banded(bands=3):
    """Five windows in three groups of rows. One lies outside its own search, and one at an edge."""
    corners = [(60, 100), (30, 20), (90, 24), (50, 196), (100, 106)]
    shifts = np.tile([(-5, 5), (-4, 4)], (5, 1, 1))
    shifts[1] = (12, 14), (10, 12)
    layout = layout_with(BANDED_SIZE, (32, 24), corners, shifts)
    return replace(layout, settings=replace(layout.settings, readout_bands=bands))


def read_out(pairs, layout):
    """What the camera sends of these whole images."""
    readout = interrogation(layout).readout
    rows = [band.top + row for band in readout.bands for row in range(band.height)]
    columns = slice(readout.left, readout.left + readout.width)
    return [tuple(image[rows, columns] for image in pair) for pair in pairs]


def hard_pairs(image_size, shift=(2.3, -1.6)):
    """16-bit pairs: particles under several cameras, blank parts, exact ties and extreme levels."""
    random, shape = np.random.default_rng(0), image_size[::-1]
    first, second = shifted_pair(lambda *_: shift, image_size)
    rows, columns = np.indices(shape)
    stripes = 30_000 * (columns % 4 == 0) + 20_001 * (rows % 5 == 0)
    noise, extremes = random.integers(0, 65536, (2, *shape)), 65535 * (random.random(shape) < 0.5)
    sparse = 65535 * (random.random((2, *shape)) < 0.003)
    waves = 30_000 + 14_000 * (np.sin(columns / 9) + np.sin(rows / 7))
    pairs = [
        (first, second),
        (first >> 4, second >> 4),
        (first & 0xFFF0, second & 0xFFF0),
        (np.minimum(3.0 * first, 65535), np.minimum(5.0 * second, 65535)),
        (first >> 6, np.where(columns % 37 == rows % 41, 65535, second >> 6)),
        (
            np.where(rows < shape[0] // 2, 65535, first),
            np.where(columns < shape[1] // 2, 0, second),
        ),
        (np.full(shape, 40_001), np.full(shape, 65535)),
        (stripes, stripes),
        (extremes, np.roll(extremes, (1, -2), axis=(0, 1))),
        (waves, np.roll(waves, 1, axis=1) + noise[0] // 200),
        shifted_pair(lambda *_: (8.2, 0.3), image_size, seed=1),
        noise,
        sparse,
    ]
    return [(a.astype(np.uint16), b.astype(np.uint16)) for a, b in pairs]


def as_8_bits(pairs):
    return [tuple((image >> 8).astype(np.uint8) for image in pair) for pair in pairs]
