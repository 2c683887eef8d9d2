import json
from dataclasses import replace

import h5py
import numpy as np
import pytest
from PIL import Image
from scipy.io import loadmat

from engine.data.rig import Rig
from engine.sppiv.replay import replay
from fewpoint.cli.app import run
from io_formats.documents.side_files import write_rig
from io_formats.writers import write_layout
from tests.camera_files import write_recording
from tests.made_layouts import RIG, made_layout
from tests.particles import shifted_pair
from tests.resources.c_runtime.scenes import BANDED_SIZE, banded, hard_pairs, read_out

LAYOUT = made_layout(reading_range=np.tile([-4.0, 4.0], (4, 2, 1)), lags=(0, 1))
SHIFTS = [(2.5, 1.0), (-1.25, 3.0)]
# One pixel is one m/s, and v points up the image.
READINGS = np.array([[right, -down] * 4 for right, down in SHIFTS])


@pytest.fixture(autouse=True)
def recording(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_layout(LAYOUT, ["layout.json"])
    for index, shift in enumerate(SHIFTS):
        pair = shifted_pair(lambda *_, shift=shift: shift, RIG.image_size)
        for letter, image in zip("ab", pair, strict=True):
            Image.fromarray(image).save(f"run{index}{letter}.tif")


@pytest.mark.parametrize("ending", [".b16", ".cine", ".cihx", ".tif"])
def test_a_cameras_own_files_are_replayed(capsys, tmp_path, ending):
    frames = [np.asarray(Image.open(path)) for path in sorted(tmp_path.glob("*.tif"))]
    (folder := tmp_path / "camera").mkdir()
    write_recording(folder, ending, frames)
    assert run(["replay", "layout.json", "camera", "--pairing", "pairs", "--json"]) == 0
    np.testing.assert_allclose(json.loads(capsys.readouterr().out)["readings"], READINGS, atol=0.05)


def test_every_output_holds_the_amplitudes(capsys):
    outputs = [f"-oout.{ending}" for ending in ("csv", "npy", "h5", "mat", "json")]
    assert run(["replay", "layout.json", "run*.tif", "--json", *outputs]) == 0
    printed = json.loads(capsys.readouterr().out)
    np.testing.assert_allclose(printed["readings"], READINGS, atol=0.05)
    wanted = LAYOUT.estimator.amplitudes(np.array(printed["readings"]))
    with h5py.File("out.h5") as file:
        saved = [file["amplitudes"][()], np.load("out.npy"), loadmat("out.mat")["amplitudes"]]
    saved += [printed["amplitudes"], np.loadtxt("out.csv", delimiter=",", skiprows=1)[:, 1:4]]
    for amplitudes in saved:
        np.testing.assert_allclose(amplitudes, wanted)
    assert printed["frame_period"] == 5e-4


def test_the_summary_gives_peaks_and_time(capsys):
    assert run(["replay", "layout.json", "."]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "Replayed 2 pairs of A and B files."
    assert [line.split()[0] for line in lines[2:7]] == ["Window", "1", "2", "3", "4"]
    assert "frame period of 0.5 ms" in lines[-1]


def test_what_a_layout_lacks_is_named_and_can_be_given(capsys):
    write_layout(replace(LAYOUT, rig=Rig(), unit=None), ["bare.h5"])
    write_rig(RIG, "rig.json")
    command = ["replay", "bare.h5", ".", "--json"]
    assert run(command) == 2
    assert "image size, origin, scale, window" in capsys.readouterr().err
    assert run([*command, "--rig", "rig.json"]) == 2
    assert "--value-unit" in capsys.readouterr().err
    assert run([*command, "--rig", "rig.json", "--value-unit", "m/s"]) == 0
    np.testing.assert_allclose(json.loads(capsys.readouterr().out)["readings"], READINGS, atol=0.05)


def test_double_frames_of_the_readout(capsys):
    write_layout(banded(), ["banded.json"])
    pairs = hard_pairs(BANDED_SIZE)[:3]
    for index, pair in enumerate(read_out(pairs, banded())):
        Image.fromarray(np.vstack(pair)).save(f"sent{index}.tif")
    assert run(["replay", "banded.json", "sent*.tif", "-o", "out.npy"]) == 0
    np.testing.assert_allclose(np.load("out.npy"), replay(banded(), pairs).amplitudes)
    assert "must be set again" not in capsys.readouterr().err
    x, y = np.add(banded().rig.origin, [banded().rig.scale[0], 0])
    assert run(["replay", "banded.json", "sent*.tif", "--origin", str(x), str(y)]) == 0
    assert "must be set again" in capsys.readouterr().err
    assert run(["replay", "banded.json", "run*.tif"]) == 2
    assert "170 x 220, or 110 x" in capsys.readouterr().err


def test_a_damaged_image_is_named_and_nothing_is_written(tmp_path, capsys):
    damaged = tmp_path / "run1b.tif"
    damaged.write_bytes(damaged.read_bytes()[:9000])
    assert run(["replay", "layout.json", ".", "-o", "out.csv"]) == 2
    assert "run1b.tif" in capsys.readouterr().err
    assert not (tmp_path / "out.csv").exists()


def test_the_layout_is_not_overwritten(tmp_path):
    before = (tmp_path / "layout.json").read_bytes()
    assert run(["replay", "layout.json", ".", "-o", "layout.json"]) == 2
    assert (tmp_path / "layout.json").read_bytes() == before
