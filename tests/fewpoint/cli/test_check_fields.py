"""`check -o`: the reconstructed fields."""

import h5py
import numpy as np
import pytest

from fewpoint.cli.app import run
from resources.example import synthetic_wake
from tests.fewpoint.cli.running import run_command


@pytest.fixture(scope="module")
def layout(tmp_path_factory):
    path = tmp_path_factory.mktemp("example") / "layout.h5"
    options = "--sensors 8 --estimator ridge --latency 1 --folds 0 --snapshots :100"
    assert run(["design", "example", *options.split(), "-o", str(path)]) == 0
    return path


@pytest.mark.parametrize("images", [(), ("--images", "example")])
def test_the_written_fields_have_the_error_that_is_printed(capsys, layout, tmp_path, images):
    path = tmp_path / "fields.h5"
    command = ("check", layout, "example", "--snapshots", "-8:", *images)
    error = run_command(capsys, *command, "-o", path, "--json").json["error"]
    with h5py.File(path) as file, h5py.File(layout) as exported:
        fields, mean = file["values"][:], exported["mean"][:]
    assert np.isnan(fields[0]).all()
    known = np.isfinite(fields[1, :, 0])
    measured = synthetic_wake().values[:, :][-7:, known]
    missed, energy = (
        np.nansum(np.square(measured - each), axis=(1, 2)) for each in (fields[1:, known], mean)
    )
    assert np.mean(missed / energy) == pytest.approx(error, rel=1e-4)
    info = run_command(capsys, "info", path, "--json")
    assert info.json["snapshots"] == 8 and "each is a forecast 1 frame ahead" in info.err


def test_a_wrong_output_is_refused_and_the_layout_is_kept(capsys, layout, tmp_path):
    before = layout.read_bytes()
    for output in (layout, tmp_path / "fields.csv", tmp_path / "absent" / "fields.h5"):
        refused = run_command(capsys, "check", layout, "example", "-o", output)
        assert refused.status == 2 and output.name in refused.err
    assert layout.read_bytes() == before and not list(tmp_path.iterdir())
