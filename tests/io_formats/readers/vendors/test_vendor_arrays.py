"""PIVlab's and Dantec's MATLAB files, and PIVview's netCDF."""

import numpy as np
import pytest
from scipy.io import netcdf_file

from engine.data.rig import Rig
from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.common.import_options import ImportOptions
from tests.io_formats.readers.synthetic import (
    BAD,
    COUNT,
    FIELD,
    NX,
    NY,
    X,
    Y,
    assert_is_field,
    cells,
    each_matlab_version,
)

XS, YS = np.meshgrid(X, Y)
NOTHING = np.empty((0, 0))
TYPES = np.where(BAD, 0.0, 2.0)


@pytest.mark.parametrize("nested", [False, True])
@each_matlab_version
def test_a_pivlab_session_is_calibrated(tmp_path, save_matlab, nested):
    """y is reversed and both axes are offset; the last frame is a mean."""
    columns, rows = (XS + 4) / 0.1, 100 - (YS[::-1] - 8) / 0.1
    frames = [
        [columns, rows, u + 1, v, TYPES[::-1], NOTHING, u / 2, v / -2, TYPES[::-1]]
        for u, v, _ in np.moveaxis(FIELD[[*range(COUNT), 0], ::-1], 3, 1)
    ]
    data = {"resultslist": cells(frames).T, "ismean": np.arange(COUNT + 1) // COUNT}
    data |= {"calxy": 0.1, "calu": 2.0, "calv": -2.0, "offset_x_true": 4.0, "offset_y_true": -8.0}
    data |= {"size_of_the_image": [100.0, 120.0], "intarea": "64", "pass2": 1.0, "pass2val": "16"}
    save_matlab(tmp_path / "session.mat", {"pivlab_data": data} if nested else data)
    snapshots = load([tmp_path / "session.mat"])
    assert_is_field(snapshots)
    assert snapshots.rig == Rig((120, 100), (-4, 18), (0.1, -0.1), (16, 16), 0.05)
    assert (snapshots.plane.unit, snapshots.unit, snapshots.plane.y_down) == ("m", "m/s", False)
    original = load([tmp_path / "session.mat"], ImportOptions(stage="original"))
    assert original.frame(0)[0, 0] == pytest.approx(2 * FIELD[0, 0, 0, 0] + 2)
    with pytest.raises(FileError, match="no smoothed results"):
        load([tmp_path / "session.mat"], ImportOptions(stage="smoothed"))


@pytest.mark.parametrize("count", [1, COUNT])
@each_matlab_version
def test_a_pivlab_export_is_already_calibrated(tmp_path, save_matlab, count):
    frames = {"x": [XS] * count, "y": [YS] * count, "typevector_original": [TYPES] * count}
    frames |= {"u_original": FIELD[:count, ..., 0], "v_original": FIELD[:count, ..., 1]}
    frames |= {"u_filtered": [NOTHING] * count, "v_filtered": [NOTHING] * count}
    variables = {n: cells([list(a)]).T if count > 1 else a[0] for n, a in frames.items()}
    stated = {"calxy": 1e-4, "calu": 0.1, "calv": 0.1, "units": "[m] respectively [m/s]"}
    save_matlab(tmp_path / "export.mat", variables | stated)
    snapshots = load([tmp_path / "export.mat"])
    assert_is_field(snapshots, count)
    assert (snapshots.unit, snapshots.rig.pulse_separation) == ("m/s", 1e-3)


@each_matlab_version
def test_dantec_matlab_files(tmp_path, save_matlab):
    for index, field in enumerate(FIELD):
        dataset = {
            "X": XS,
            "Y": YS,
            "U": field[..., 0],
            "V": field[..., 1],
            "Status": np.where(BAD, 1, 16),
        }
        save_matlab(
            tmp_path / f"map{index}.mat",
            {"General": {"dt": 1}, "Input": cells([[{"dataset": dataset}]])},
        )
    assert_is_field(load([tmp_path]))


def test_pivview_netcdf(tmp_path):
    for index, field in enumerate(FIELD):
        with netcdf_file(tmp_path / f"E{index}.nc", "w") as file:
            axes = {"depth": 1, "height": NY, "width": NX, "vec_dims": 2}
            for name, size in axes.items():
                file.createDimension(name, size)
            corners = {"velocity": ([X[0], Y[0]], [X[-1], Y[-1]]), "piv_data": ([8, 8], [56, 40])}
            for name, (low, high) in corners.items():
                variable = file.createVariable(name, "f4", tuple(axes))
                variable[:] = field[..., :2] * (1 if name == "velocity" else 3)
                variable.coord_min, variable.coord_max = np.array(low, "f8"), np.array(high, "f8")
                variable.units, variable.coord_units = "m/s", "mm"
            file.createVariable("piv_flags", "i1", tuple(axes)[:3])[:] = np.where(BAD, 9, -127)
            file.image_cols, file.image_rows, file.image_coordinates = 64, 48, "lower-left"
            file.laser_pulse_delay, file.laser_pulse_delay_units = 60, "us"
    snapshots = load([tmp_path])
    assert_is_field(snapshots)
    assert snapshots.rig == Rig((64, 48), (-4.5, 16.25), (0.1875, -0.15625), None, 6e-5)
