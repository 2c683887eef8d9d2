"""`check --images` and `replay`, on the example and with a gate."""

import h5py
import numpy as np
import pytest
from PIL import Image

import fewpoint
from fewpoint.cli.app import run
from resources.example_images import ExampleCamera
from tests.fewpoint.cli.running import run_command
from tests.particles import with_reflections

LATE = ("--snapshots", "-20:")


@pytest.fixture(scope="module")
def layout(tmp_path_factory):
    path = tmp_path_factory.mktemp("example") / "layout.json"
    options = "--sensors 12 --estimator history --latency 1 --folds 0 --snapshots :300"
    assert run(["design", "example", *options.split(), "-o", str(path)]) == 0
    return path


def test_the_images_give_nearly_the_error_of_the_vectors(capsys, layout):
    command = ("check", layout, "example", *LATE)
    plain = run_command(capsys, *command, "--json").json
    images = run_command(capsys, *command, "--images", "example", "--json").json
    assert images["vector_error"] == plain["error"] != images["error"]
    assert images["error"] == pytest.approx(plain["error"], abs=0.02)
    assert (images["snapshots"], images["latency"], images["warnings"]) == (20, 1, [])
    assert plain["rejected_readings"] < 0.05 and 0.5 < plain["novelty"] < 2
    text = run_command(capsys, *command, "--images", "example").out
    for label in ("Error from images", "Error from vectors", "Rejected by the gate", "Novelty"):
        assert label in text


def test_rig_and_peak_flags_reach_the_check_and_need_images(capsys, layout):
    command = ("check", layout, "example", *LATE, "--json")
    for flags in (("--least-height", 0.99), ("--pulse-separation", 1e-4)):
        assert run_command(capsys, *command, "--images", "example", *flags).json["error"] > 0.5
        refused = run_command(capsys, *command, *flags)
        assert refused.status == 2 and f"{flags[0]} has an effect only with --images" in refused.err


def test_reflections_are_named_with_their_flag_and_subtracted(capsys, layout, tmp_path):
    pairs = [(a // 4, b // 4) for a, b in map(ExampleCamera().pair, range(12))]
    for index, pair in enumerate(with_reflections(pairs)):
        Image.fromarray(np.vstack(pair)).save(tmp_path / f"pair{index}.tif")
    command = ("check", layout, "example", "--images", tmp_path, "--json")
    spoiled = run_command(capsys, *command)
    cleaned = run_command(capsys, *command, "--subtract-background").json
    assert "(--subtract-background)" in spoiled.err and spoiled.json["error"] > 1
    assert cleaned["error"] == pytest.approx(cleaned["vector_error"], abs=0.03)
    printed = run_command(capsys, "replay", layout, tmp_path, "--subtract-background", "--json")
    result = fewpoint.replay(fewpoint.read_layout(layout), tmp_path, subtract_background=True)
    np.testing.assert_array_equal(result.amplitudes, printed.json["amplitudes"])
    assert result.usable.all()


def test_a_replay_reports_the_gate_and_the_latency(capsys, layout, tmp_path):
    command = ("replay", layout, "example", *LATE)
    text = run_command(capsys, *command, "-o", tmp_path / "out.h5").out
    assert "20 of 600 pairs" in text and "Rejected" in text and "frame k + 1" in text
    printed = run_command(capsys, *command, "--json").json
    with h5py.File(tmp_path / "out.h5") as file:
        assert file["rejected"].shape == (20, 12)
        np.testing.assert_array_equal(file["rejected"], printed["rejected"])
        assert np.median(file["novelty"]) == printed["median_novelty"]
