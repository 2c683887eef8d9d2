"""Files that Fewpoint 1.0.0 wrote on Windows Python open whole. They must never be written again.

They come from the two synthetic runs beside them. `synthetic_estimates.npz` holds some readings,
and the last field that the release estimated from them with each estimator.
"""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest

from engine.data.rig import Rig
from engine.study import Study
from io_formats.campaign.loading import load
from io_formats.documents.layout_file import LAYOUT_ENDINGS, layout_to_document, read_layout
from io_formats.documents.project import read_project, write_project
from io_formats.writers import write_layout
from io_formats.writers.table import WRITERS

FOLDER = Path(__file__).parent / "fixtures" / "release_1.0.0"
RUNS = [FOLDER / f"synthetic_run_{number}.npz" for number in (1, 2)]
ESTIMATORS = ["ls", "ridge", "kalman", "history"]


def arrays_of(path):
    with np.load(path) as file:
        return dict(file)


def assert_holds(found, released, where=""):
    """Everything that the release wrote is there. Later versions may add keys."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert_holds(found[key], value, f"{where}/{key}")
    elif isinstance(released, list):
        for place, pair in enumerate(zip(found, released, strict=True)):
            assert_holds(*pair, f"{where}/{place}")
    else:
        assert found == released, where


def assert_is_released(layout, estimator):
    released = json.loads((FOLDER / f"synthetic_{estimator}.json").read_bytes())
    # These name or explain the writing version, or are compressed. The arrays are compared below.
    del released["program"], released["field"], released["estimation"]["equation"]
    assert_holds(json.loads(json.dumps(layout_to_document(layout))), released)
    estimates = arrays_of(FOLDER / "synthetic_estimates.npz")
    field = layout.field(layout.estimator.amplitudes(estimates["readings"])[-1])
    np.testing.assert_allclose(field, estimates[estimator], rtol=1e-10, atol=1e-12)


@pytest.mark.parametrize("ending", LAYOUT_ENDINGS)
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_layout_opens_whole(tmp_path, estimator, ending):
    layout = read_layout(FOLDER / f"synthetic_{estimator}{ending}")
    assert_is_released(layout, estimator)
    write_layout(layout, [tmp_path / "again.h5"])
    with (
        h5py.File(FOLDER / f"synthetic_{estimator}.h5") as old,
        h5py.File(tmp_path / "again.h5") as new,
    ):
        for name, item in old.items():
            if isinstance(item, h5py.Dataset) and item.dtype.kind in "biuf":
                np.testing.assert_array_equal(new[name], item, err_msg=name)


def test_a_layout_can_be_exported_in_every_format(tmp_path):
    paths = [tmp_path / f"again{ending}" for ending in WRITERS]
    write_layout(read_layout(FOLDER / "synthetic_history.mat"), paths)
    assert all(path.stat().st_size > 100 for path in paths)


def test_converted_data_opens_whole():
    data, runs = load([FOLDER / "synthetic_converted.h5"]), list(map(arrays_of, RUNS))
    values = np.concatenate([np.stack([run["u"], run["v"]], axis=-1) for run in runs])
    np.testing.assert_array_equal(data.values[:, :], values.reshape(60, 24, 2))
    assert data.plane.points.tolist() == [[x, y] for y in runs[0]["y"] for x in runs[0]["x"]]
    assert (data.components, data.plane.unit, data.unit) == (("u", "v"), "mm", "m/s")
    assert data.plane.grid.shape == (4, 6) and tuple(data.run_lengths) == (36, 24)


def test_a_project_opens_whole_and_survives_saving(tmp_path):
    released = read_project(FOLDER / "synthetic_project.fewpoint")
    write_project(released, tmp_path / "again.fewpoint")
    for project in (released, read_project(tmp_path / "again.fewpoint")):
        assert project.inputs == tuple(map(str, RUNS))
        assert project.view == {"snapshot": 7, "arrows": True}
        assert project.settings == project.layout.settings and not project.layout_outdated
        assert project.settings.rig == Rig((280, 200), (0, 20), (0.1, -0.1), (16, 16), 1e-4, 500)
        assert_is_released(project.layout, "kalman")
        for stored, estimator in zip(project.kept, ESTIMATORS, strict=True):
            assert stored.name == f"{estimator} (α = 5°)"
            assert_is_released(stored.layout, estimator)


def test_a_project_finds_its_data_unchanged_and_can_be_designed_again():
    project = read_project(FOLDER / "synthetic_project.fewpoint")
    data = load(project.inputs, project.import_options)
    assert data.source.checksum == project.checksum and data.unit == "m/s"
    again = Study(data).design(project.settings)
    assert again.sensor_points.tolist() == project.layout.sensor_points.tolist()
