import numpy as np
import pytest

import fewpoint
from fewpoint.api.data import unwrap

X, Y = np.array([0.0, 2, 4, 6]), np.array([10.0, 20, 30])
TIMES = 1000 * np.arange(5.0)


def field(x, y):
    """Each value tells its own snapshot and place."""
    return np.add.outer(TIMES, x + 10 * y)


def stored(data):
    return unwrap(data)[0].values


U = field(*np.meshgrid(X, Y))
SHUFFLED = np.random.default_rng(0).permutation(12)


@pytest.mark.parametrize(
    ("x", "y", "u"),
    [
        (X, Y, U),
        (X[::-1], Y[::-1], U[:, ::-1, ::-1]),
        (X.tolist(), Y.astype(int), U.astype(int).tolist()),
        (*np.meshgrid(X, Y[::-1]), U[:, ::-1]),
        (*np.meshgrid(X, Y, sparse=True), U.astype(">f4")),
        (*np.meshgrid(X, Y, indexing="ij"), U.transpose(0, 2, 1)),
        (*(a.ravel()[SHUFFLED] for a in np.meshgrid(X, Y)), U.reshape(5, -1)[:, SHUFFLED]),
    ],
)
def test_every_way_to_give_a_grid_gives_the_same_data(x, y, u):
    data = fewpoint.from_arrays(x=x, y=y, V=np.negative(u), u=u)
    assert len(data) == 5 and data.components == ("u", "v")
    assert data.points.tolist() == [[x, y] for y in Y for x in X]
    np.testing.assert_array_equal(stored(data), np.stack([U, -U], axis=-1).reshape(5, 12, 2))


def test_scattered_points_keep_their_order():
    x, y = np.random.default_rng(1).random((2, 30))
    data = fewpoint.from_arrays(x=x, y=y, pressure=field(x, y))
    assert data.components == ("pressure",)
    np.testing.assert_array_equal(data.points.T, [x, y])
    np.testing.assert_array_equal(stored(data)[..., 0], field(x, y))


def test_without_coordinates_they_are_column_and_row_numbers():
    assert fewpoint.from_arrays(u=U).points[6].tolist() == [2, 1]
    assert fewpoint.from_arrays(u=U.reshape(5, 12)).points[6].tolist() == [6, 0]


def test_masked_and_infinite_values_are_gaps_and_the_arrays_are_copied():
    x, u, v, p = X.copy(), np.ma.array(U.copy()), U.copy(), U.copy()
    u[0, 0, 1], v[1, 0, 2], p[2, 0, 3] = np.ma.masked, np.inf, np.nan
    data = fewpoint.from_arrays(x=x, y=Y, p=p, u=u, v=v)
    assert np.isfinite(u.data).all() and np.isinf(v).sum() == 1
    x[:], u[:], v[:], data.points[:] = 0, 0, 0, 0
    expected = np.stack([U, U, U], axis=-1).reshape(5, 12, 3)
    expected[0, 1, :2] = expected[1, 2, :2] = expected[2, 3, 2] = np.nan
    np.testing.assert_array_equal(stored(data), expected)
    assert data.points[:4, 0].tolist() == X.tolist()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"u": None}, "Give the values"),
        ({"u": U.transpose(0, 2, 1)}, r"'x' must have the shape \(3,\) or \(4, 3\)"),
        ({"u": U[0, 0]}, "snapshots, y, x"),
        ({"u": U[:0]}, "snapshots, y, x"),
        ({"v": U[1:]}, "'v' has the shape"),
        ({"u": U * 1j}, "real numbers"),
        ({"U": U}, "case"),
        ({"x": [0, 1, 1, 2]}, "position of another point"),
        ({"y": [0, 1, np.nan]}, "'y' must be finite"),
        ({"position_unit": 3}, "'position_unit' must be text"),
        ({"unit": "mm"}, "'unit' must be an array"),
    ],
)
def test_bad_arrays_are_explained(changes, cause):
    with pytest.raises(fewpoint.FewpointError, match=cause):
        fewpoint.from_arrays(**{"x": X, "y": Y, "u": U} | changes)


def test_load_takes_import_options_and_passes_on_warnings(tmp_path):
    np.savez(path := tmp_path / "run.npz", a=U.transpose(1, 2, 0), b=U)
    steps = []
    with pytest.warns(fewpoint.FewpointWarning, match="given twice") as caught:
        data = fewpoint.load([path, path], variables=["a"], axes="yxt", progress=steps.append)
    np.testing.assert_array_equal(stored(data)[5:, :, 0], U.reshape(5, 12))
    assert data.warnings == tuple(str(warning.message) for warning in caught)
    assert caught[0].filename == __file__ and steps


@pytest.mark.parametrize(
    ("inputs", "options", "cause"),
    [
        ([], {}, "Name a folder"),
        ([None], {}, "not the path"),
        ([U], {}, "not the path"),
        (["absent"], {}, "absent: does not exist"),
        (["example"], {"variable": "u"}, "Did you mean 'variables'"),
        (["example"], {"skip_bad": "yes"}, "'skip_bad' must be"),
        (["example"], {"memory": 2}, "2GB"),
    ],
)
def test_bad_arguments_of_load_are_explained(inputs, options, cause):
    with pytest.raises(fewpoint.FewpointError, match=cause):
        fewpoint.load(*inputs, **options)
