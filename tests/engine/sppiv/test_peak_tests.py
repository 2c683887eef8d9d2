"""The default peak tests pass true peaks, dim or bright, and fail those of noise."""

import numpy as np
import pytest

from engine.sppiv.correlation import Correlator, Peaks
from engine.sppiv.peak_tests import default_min_ratios, valid_peaks
from tests.particles import dimmed, shifted_pair

SIZE, SHIFT = (512, 512), (3.3, -2.2)
PAIR = shifted_pair(lambda columns, rows: SHIFT, SIZE)
SEARCHES = [(32, 8), (32, 12), (32, 16), (48, 12), (64, 16)]


def peaks_of(pair, window, radius):
    corners = range(radius, SIZE[0] - window - radius, window)
    windows = np.array([(left, top, window, window) for left in corners for top in corners])
    limits = np.broadcast_to([-radius, radius], (len(windows), 2, 2))
    peaks = Correlator(windows, limits, np.array(SIZE))(*pair)
    return peaks, valid_peaks(peaks, default_min_ratios(limits))


@pytest.mark.parametrize(("window", "radius"), SEARCHES)
def test_dim_peaks_pass_and_are_right(window, radius):
    peaks, valid = peaks_of(dimmed(PAIR, 0.21), window, radius)
    assert 0.18 < np.median(peaks.heights) < 0.23
    assert valid.mean() > 0.85
    assert np.mean(np.abs(peaks.shifts[valid] - SHIFT).max(axis=1) < 1) > 0.98


@pytest.mark.parametrize(("window", "radius"), [(16, 6), (24, 8), *SEARCHES])
def test_bright_peaks_pass_and_noise_fails(window, radius):
    noise = np.random.default_rng(0).normal(100, 5, (2, *SIZE))
    assert peaks_of(PAIR, window, radius)[1].mean() > 0.97
    assert peaks_of(noise, window, radius)[1].mean() < 0.06


def test_each_limit_is_applied():
    heights, ratios = np.array([[0.25, 0.25, 0.2, 0.9], [1.3, 1.29, 1.5, 9]])
    peaks = Peaks(np.zeros((4, 2)), heights, ratios, np.arange(4) < 3)
    assert np.flatnonzero(valid_peaks(peaks, 1.3)).tolist() == [0, 2]
    assert np.flatnonzero(valid_peaks(peaks, 1.3, 0.25)).tolist() == [0]
    assert np.flatnonzero(valid_peaks(peaks, 1)).tolist() == [0, 1, 2]
