import tarfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from io_formats.documents.side_files import read_rig
from tests.camera_files import write_recording
from tests.engine.sppiv.calibration.test_calibrate import corner_error
from tests.fewpoint.cli.running import run_command
from tests.filmed_flow import PLANE, camera, film, vectors

RIG = camera()
UNITS = ("--position-unit", "mm", "--value-unit", "m/s")
COMMAND = ("calibrate", "vectors.npz", *UNITS, "--images", "images")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    u, v = np.moveaxis(vectors().values.reshape(-1, *PLANE.grid.shape, 2), -1, 0)
    np.savez("vectors.npz", x=PLANE.grid.x, y=PLANE.grid.y, u=u, v=v)
    Path("images").mkdir()


def save(frames):
    for index, frame in enumerate(frames):
        Image.fromarray(frame).save(f"images/frame{index}.tif")


@pytest.mark.parametrize(("pairing", "join"), [("pairs", np.concatenate), ("double-frame", list)])
def test_the_pairing_is_found_whatever_rig_is_stated(capsys, pairing, join):
    save(join([pair if pairing == "pairs" else np.vstack(pair) for pair in film(RIG)]))
    stated = ("--image-size", 640, 480, "--window", 24, 24, "--frame-rate", 50)
    outcome = run_command(capsys, *COMMAND, *stated, "-o", "rig.json", "--json")
    assert outcome.json["pairing"] == pairing
    assert "stated image size is not" in outcome.err
    found = read_rig("rig.json")
    assert corner_error(found, RIG) < 1 and list(found.origin) == outcome.json["rig"]["origin"]
    assert (found.image_size, found.window, found.frame_rate) == ((208, 144), (24, 24), 50)


@pytest.mark.parametrize(
    ("ending", "stated", "found"), [(".cine", 2000, 1000), (".mraw", 20000, None)]
)
def test_a_recording_gives_its_rate_if_the_pulses_fit_in(capsys, ending, stated, found):
    write_recording(Path("images"), ending, np.concatenate(film(RIG)), rate=stated)
    assert run_command(capsys, *COMMAND, "-o", "rig.json").status == 0
    rig = read_rig("rig.json")
    assert corner_error(rig, RIG) < 1 and rig.frame_rate == found


def test_a_refusal_names_the_images_and_writes_nothing(capsys):
    save(np.concatenate(film(RIG)[1:]))
    outcome = run_command(capsys, *COMMAND, "-o", "rig.json")
    assert outcome.status == 2 and "frame0.tif" in outcome.err and "later snapshot" in outcome.err
    assert not Path("rig.json").exists()


@pytest.mark.parametrize("output", ["stated.json", "vectors.npz", "images/frame0.tif", "rig.csv"])
def test_the_output_is_a_new_json_file(capsys, output):
    save(film(RIG)[0])
    Path("stated.json").write_text("{}", encoding="ascii")
    outcome = run_command(capsys, *COMMAND, "--rig", "stated.json", "-o", output)
    assert outcome.status == 2 and Path(output).name in outcome.err


def test_the_example_agrees_with_its_own_rig(capsys):
    outcome = run_command(
        capsys, "calibrate", "example", "--images", "example", "--snapshots", ":9"
    )
    assert outcome.out.count("agrees") == 4 and outcome.err == ""


def test_real_images_of_an_airfoil(capsys, shared):
    with tarfile.open(shared / "data" / "airfoil-run.tar.xz") as archive:
        archive.extractall(filter="data")
    files = ("airfoil-run/vectors.npz", "--images", "airfoil-run/images")
    assert run_command(capsys, "calibrate", *files, *UNITS, "-o", "rig.json").status == 0
    found = read_rig("rig.json")
    field = replace(PLANE, points=np.array([[-16, 2.2], [57.6, 31]]), grid=None)
    assert corner_error(found, replace(RIG, origin=(-20, 35)), field) < 4
    assert (found.pulse_separation, found.frame_rate) == pytest.approx((1e-3, 1e3), rel=0.005)
