"""Reconstructed fields, written as HDF5 and read again."""

from dataclasses import replace

import numpy as np
import pytest

from engine.base.progress import Cancelled, silent
from engine.data.rig import Rig
from engine.data.source import Source
from engine.data.subsets import SnapshotSubset
from engine.design.reconstruction import reconstruct
from engine.settings.settings import Settings
from engine.study import Study
from io_formats.campaign.loading import load
from io_formats.common.errors import FileError
from io_formats.common.import_options import NO_OPTIONS
from io_formats.writers import write_fields
from tests.engine.flows import OnDisk, waves

SETTINGS = Settings(sensors=4, modes=3, folds=0)


def fields_of(flow, settings=SETTINGS, selection=(None, None, None)):
    layout = Study(flow).design(settings)
    return layout, reconstruct(layout, flow, SnapshotSubset.of(flow, None, selection))


def written(fields, path):
    write_fields(fields, [path])
    return load([str(path)], NO_OPTIONS, silent)


def test_the_fields_open_as_data_with_their_runs_and_frame_rate(tmp_path):
    flow = replace(
        waves(40, 8, 6),
        run_lengths=(10, 10, 20),
        breaks=(30,),
        rig=Rig(frame_rate=100),
        source=Source(names=("a", "b", "c")),
    )
    flow.values[:, 7] = np.nan
    layout, fields = fields_of(flow, selection=(10, None, 2))
    read = written(fields, tmp_path / "fields.h5")
    mean, modes = layout.on_plane(layout.mean), layout.on_plane(layout.modes)
    readings = (flow.values[10::2] - mean)[:, layout.sensors].reshape(15, -1)
    amplitudes = readings @ np.linalg.pinv(modes[layout.sensors].reshape(-1, 3)).T
    expected = mean + np.einsum("nsr,mr->mns", modes, amplitudes)
    np.testing.assert_allclose(read.values[:, :], expected, atol=1e-6)
    assert (read.run_lengths, read.breaks, read.rig.frame_rate) == ((5, 10), (10,), 50)
    assert read.source.names == tuple(f"fields.h5: {run}, reconstructed" for run in "bc")
    assert (read.components, read.unit, read.plane.unit) == (("u", "v"), "m/s", "mm")
    assert any("not measured" in warning for warning in read.source.warnings)


def test_a_forecast_is_stored_at_the_snapshot_that_it_is_for(tmp_path):
    flow = waves(60, 8, 6)
    _, fields = fields_of(flow, Settings(10, modes=12, folds=0, estimator="ridge", latency=2))
    values = written(fields, tmp_path / "fields.h5").values[:, :]
    assert np.isnan(values[:2]).all()
    assert np.abs(values[2:] - flow.values[2:]).mean() < 0.03
    assert np.abs(values[2:] - flow.values[:-2]).mean() > 0.3


def test_the_fields_are_written_a_block_at_a_time(tmp_path):
    flow = waves(130, 96, 96, components=1)
    disk = OnDisk(flow.values)
    read = written(replace(flow, values=disk, source=Source(names=("a",))), tmp_path / "fields.h5")
    np.testing.assert_allclose(read.values[:, :], flow.values, atol=1e-6)
    assert disk.largest_read < flow.values.nbytes / 3


def test_a_cancelled_export_leaves_the_earlier_file(tmp_path):
    def cancel(step):
        if step.done:
            raise Cancelled

    path = tmp_path / "fields.h5"
    path.write_text("earlier", encoding="utf-8")
    with pytest.raises(Cancelled):
        write_fields(waves(70, 4, 3), [path], cancel)
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"earlier"


def test_another_ending_is_refused(tmp_path):
    with pytest.raises(FileError, match=r"Use one of \.h5"):
        write_fields(waves(3, 4, 3), [tmp_path / "fields.csv"])
