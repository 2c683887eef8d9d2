"""The camera's file, also in its maker's emulator, and from there through the header."""

import importlib.util
import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import fewpoint
from tests.conftest import ROOT
from tests.fewpoint.cli.running import designed, run_command
from tests.filmed_flow import PAIRS, film
from tests.resources.c_runtime.building import needs_linux_tools, require
from tests.shipping.recording import RIG, write_vectors

pytestmark = pytest.mark.filterwarnings("ignore::fewpoint.FewpointWarning")

CAMERA = vars(RIG)


def test_it_sets_the_readout_in_the_order_that_a_camera_takes(capsys, tmp_path):
    flags = "--sensors", 8, "--readout-rows", 200, "--readout-step", 32, 8, "-o", tmp_path / "a.pfs"
    readout = designed(capsys, tmp_path, "example", *flags, "--folds", 0)["readout"]
    first, *lines = (tmp_path / "a.pfs").read_text("ascii").splitlines()
    (band,) = readout["bands"]
    assert first == "# {05D8C294-F295-4dfb-9D01-096BD04049F4}" and band["height"] <= 200
    assert [line for line in lines if not line.startswith("#")] == [
        f"Width\t{readout['width']}",
        f"Height\t{band['height']}",
        f"OffsetX\t{readout['left']}",
        f"OffsetY\t{band['top']}",
    ]


def test_several_bands_get_a_table_in_its_place(capsys, tmp_path):
    flags = "--sensors", 8, "--readout-rows", 200, "--readout-bands", 2, "--pin", 120, -20
    bands = designed(capsys, tmp_path, "example", *flags, "--pin", 120, 20)["readout"]["bands"]
    export = "export", tmp_path / "layout.json", "-o", tmp_path / "a.pfs"
    refused = run_command(capsys, *export)
    assert refused.status == 2 and "2 bands" in refused.err and not (tmp_path / "a.pfs").exists()
    for band in bands:
        assert f" {band['top']} {band['height']}" in " ".join(refused.err.split())
    assert "not the 200" in run_command(capsys, *export, "--readout-bands", 1).err


def test_unknown_search_areas_are_refused(tmp_path):
    write_vectors(tmp_path / "vectors")
    rig = CAMERA | {"pulse_separation": None}
    layout = fewpoint.design(fewpoint.load(tmp_path / "vectors"), 3, rig=rig, folds=0)
    with pytest.raises(fewpoint.FewpointError, match="pulse separation"):
        layout.save(tmp_path / "a.pfs")


@needs_linux_tools
@pytest.mark.parametrize("lose", [[], [5, 8, 12, 13, 2 * PAIRS - 1]])
def test_the_emulated_camera_and_the_header_give_what_replay_gives(tmp_path, lose):
    if not importlib.util.find_spec("pypylon"):
        pytest.skip("pypylon, of the extra 'peers', is not installed")
    write_vectors(tmp_path / "vectors")
    (images := tmp_path / "images").mkdir()
    for number, pair in enumerate(film(RIG)):
        for letter, frame in zip("ab", pair, strict=True):
            pixels = (frame >> 7).clip(0, 255).astype(np.uint8)
            Image.fromarray(pixels).save(images / f"frame_{number:02d}_{letter}.png")
    options = {"rig": CAMERA, "readout_rows": 80, "readout_step": (16, 4), "estimator": "history"}
    layout = fewpoint.design(fewpoint.load(tmp_path / "vectors"), 5, modes=5, folds=0, **options)
    layout.save(tmp_path / "a.json")
    # Camera libraries look for devices, so this one gets no network.
    offline = [require("unshare"), "-n", *["-r"] * (os.geteuid() != 0)]
    script = sys.executable, "-m", "examples.camera_loop", tmp_path / "a.json", images
    arguments = tmp_path / "log.csv", f"--lose={','.join(map(str, lose))}"
    environment = os.environ | {"CC": require("gcc")}
    subprocess.run([*offline, *script, *arguments], cwd=ROOT, env=environment, check=True)

    log, run = (
        np.loadtxt(tmp_path / "log.csv", delimiter=",", skiprows=1),
        fewpoint.replay(layout, images),
    )
    readings = run.readings.copy()
    readings[[number // 2 for number in lose]] = np.nan
    assert log[:, 0].tolist() == list(range(PAIRS))
    assert log[:, 1].tolist() == layout.usable(readings).tolist() and log[:, 1].sum() >= PAIRS - 5
    fields = layout.arrays["mean"] + np.einsum("nsr,mr->mns", layout.arrays["modes"], log[:, 2:])
    np.testing.assert_allclose(fields, layout.estimate(readings), atol=1e-6)
    assert np.allclose(log[:, 2:], run.amplitudes, atol=1e-9) == (not lose)
