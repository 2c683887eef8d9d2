import numpy as np
import pytest
from scipy.interpolate import griddata

from engine.sppiv.calibration.vector_field import _interpolated, lattice

LOW, HIGH = np.array([40.0, -3.0]), np.array([40.02, 5.0])
POINTS = {
    "scattered": np.random.default_rng(0).uniform(LOW, HIGH, (200, 2)),
    # Here positions lie on edges and corners, and either diagonal of a cell is as good.
    "regular": lattice(LOW, HIGH, np.array([16, 11])).points,
}


@pytest.mark.parametrize("points", POINTS.values(), ids=POINTS)
def test_scattered_vectors_are_interpolated_as_griddata_does(points):
    values = np.random.default_rng(1).normal(size=(len(points), 3, 2))
    values[::17, 1] = np.nan
    step = (HIGH - LOW) / 30
    positions = lattice(LOW - step, HIGH + step, np.array([33, 33])).points
    expected = griddata(points, values, positions, rescale=True)
    assert 0.5 < np.isfinite(expected[:, 1]).mean() < np.isfinite(expected[:, 0]).mean() < 1
    np.testing.assert_allclose(_interpolated(points, values, positions), expected, atol=1e-9)
