import numpy as np
import pytest

from engine.sppiv.correlation import Correlator
from io_formats.images.image_files import read_image
from tests.particles import shifted_pair

SIZE = np.array([150, 110])
WINDOWS = np.array([[60, 40, 32, 24], [0, 0, 32, 24], [118, 86, 32, 24], [21, 70, 32, 24]])


def correlator(limits=((-9, 9), (-7, 7)), windows=WINDOWS, size=SIZE):
    return Correlator(windows, np.broadcast_to(limits, (len(windows), 2, 2)), size)


def test_coefficients_equal_a_direct_correlation_of_the_overlap():
    first, second = shifted_pair(lambda *_: (2.3, -1.2), SIZE)
    limits = np.array([[[-3, 6], [-2, 2]], [[-5, 2], [-4, 3]], [[0, 4], [1, 5]], [[7, 9], [-6, 0]]])
    planes = correlator(limits).coefficients(first, second)
    padded = np.pad(second.astype(float), 20, constant_values=np.nan)
    for (left, top, width, height), (across, down), plane in zip(
        WINDOWS, limits, planes, strict=True
    ):
        a = first[top : top + height, left : left + width]
        for row, y in enumerate(range(down[0], down[1] + 1)):
            for column, x in enumerate(range(across[0], across[1] + 1)):
                b = padded[20 + top + y :, 20 + left + x :][:height, :width]
                seen = np.isfinite(b)
                wanted = np.corrcoef(a[seen], b[seen])[0, 1]
                assert plane[row, column] == pytest.approx(wanted, abs=1e-12)


@pytest.mark.parametrize("shift", [(0, 0), (3.25, -4.5), (-7.7, 0.4), (0.5, 5.9)])
def test_shifts_are_found_to_a_twentieth_of_a_pixel_and_a_tenth_in_a_corner(shift):
    peaks = correlator()(*shifted_pair(lambda *_: shift, SIZE))
    assert (np.abs(peaks.shifts - shift).max(axis=1) < [0.05, 0.1, 0.1, 0.05]).all()
    assert peaks.interior.all() and (peaks.heights > 0.8).all() and (peaks.ratios > 2).all()


def test_a_shift_larger_than_the_window_is_found_inside_its_search_area():
    windows = np.array([[40, 40, 16, 16]])
    pair = shifted_pair(lambda *_: (21.4, -18.0), SIZE)
    peaks = correlator(((15, 27), (-22, -12)), windows)(*pair)
    np.testing.assert_allclose(peaks.shifts, [(21.4, -18.0)], atol=0.1)


def test_a_peak_on_the_edge_of_the_search_is_rejected():
    assert not correlator()(*shifted_pair(lambda *_: (9.4, 0), SIZE)).interior.any()


@pytest.mark.parametrize("level", [0, 255, 65535, 40001])
def test_blank_images_have_no_peak(level):
    blank = np.full(SIZE[::-1], level, np.uint16)
    particles, _ = shifted_pair(lambda *_: (0, 0), SIZE)
    for pair in ((blank, blank), (particles, blank), (blank, particles)):
        peaks = correlator()(*pair)
        assert not peaks.interior.any() and not peaks.heights.any()


def test_of_equally_good_shifts_the_first_in_reading_order_wins():
    rows, columns = np.indices(SIZE[::-1])
    stripes = (200 * (columns % 4 == 0) + 31 * (rows % 5 == 0)).astype(np.uint8)
    peaks = correlator(windows=WINDOWS[:1])(stripes, stripes)
    np.testing.assert_allclose(peaks.shifts, [(-8, -5)], atol=0.05)
    assert peaks.heights[0] == peaks.ratios[0] == 1


def test_dim_particles_are_found_beside_glare():
    first, second = (image // 100 for image in shifted_pair(lambda *_: (2.3, -1.2), SIZE))
    second[:, :55] = 65535
    np.testing.assert_allclose(correlator()(first, second).shifts[0], (2.3, -1.2), atol=0.05)


def test_a_blank_part_of_an_image_of_fractions_has_no_peak():
    first, second = (image / 65535 for image in shifted_pair(lambda *_: (0, 0), SIZE))
    second[:, :96] = 0.3
    assert not correlator().coefficients(first, second)[0, :, :14].any()


def test_unequal_brightness_does_not_change_the_shifts():
    first, second = shifted_pair(lambda *_: (2.3, -1.2), SIZE)
    dim = correlator()(first, 0.2 * second + 30_000)
    np.testing.assert_allclose(dim.shifts, correlator()(first, second).shifts, atol=1e-3)


def test_agrees_with_openpiv_on_real_images(shared):
    peer = pytest.importorskip("openpiv.pyprocess", reason="OpenPIV is not installed")
    pair = [read_image(path) for path in sorted((shared / "data" / "airfoil-images").glob("*.tif"))]
    right, down, ratios = peer.extended_search_area_piv(
        *(image.astype(float) for image in pair),
        window_size=32,
        overlap=0,
        normalized_correlation=True,
        sig2noise_method="peak2peak",
    )
    windows = np.array([(x, y, 32, 32) for y in range(0, 800, 32) for x in range(0, 1280, 32)])
    peaks = correlator(((-16, 16), (-16, 16)), windows, np.array([1280, 800]))(*pair)
    clear = ratios.ravel() > 1.5
    apart = np.hypot(*(peaks.shifts - np.column_stack([right.ravel(), down.ravel()]))[clear].T)
    assert clear.sum() > 500
    assert np.median(apart) < 0.2
