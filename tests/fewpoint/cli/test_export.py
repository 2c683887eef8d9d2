import json

import pytest

from io_formats.documents.layout_file import read_layout
from io_formats.writers import write_layout
from tests.conftest import ROOT
from tests.fewpoint.cli.running import run_command
from tests.made_layouts import assert_same, made_layout

RELEASED = ROOT / "tests" / "io_formats" / "fixtures" / "synthetic_layout_v1.json"


@pytest.fixture
def old(tmp_path):
    write_layout(made_layout(), [tmp_path / "old.h5"])
    return tmp_path / "old.h5"


def exported(capsys, layout, output, *flags):
    outcome = run_command(capsys, "export", layout, *flags, "-o", output)
    assert outcome.status == 0, outcome.err
    return json.loads(output.read_text(encoding="utf-8")), outcome.err


def test_a_new_rig_changes_only_the_windows_and_the_conversion(capsys, old, tmp_path):
    flags = "--origin", -6, 16, "--window", 16, 16, "--pulse-separation", 5e-5
    written, said = exported(capsys, old, tmp_path / "new.json", *flags)
    before, after = read_layout(old), read_layout(tmp_path / "new.json")
    for name in ("sensors", "estimator", "modes", "quality"):
        assert_same(getattr(after, name), getattr(before, name))
    corners = [[each["window"]["left"], each["window"]["top"]] for each in written["sensors"]]
    assert corners == [[10 * (x + 6) - 8, 10 * (16 - y) - 8] for x, y in before.sensor_points]
    assert written["pixel_to_velocity"] == pytest.approx([2, -2])  # 0.1 mm in 50 µs
    assert "leaves" not in said


def test_a_new_frame_rate_leaves_the_rate_that_the_estimator_needs(capsys, old, tmp_path):
    written, said = exported(capsys, old, tmp_path / "new.json", "--frame-rate", 3000)
    assert written["estimation"]["frame_rate"] == 2000 and "needs 2000 frames per second" in said


def test_a_released_layout_takes_a_new_pulse_separation(capsys, tmp_path):
    before = json.loads(RELEASED.read_text(encoding="utf-8"))
    longer = 2 * before["rig"]["pulse_separation"]
    after, _ = exported(capsys, RELEASED, tmp_path / "new.json", "--pulse-separation", longer)
    assert after["pixel_to_velocity"] == pytest.approx([x / 2 for x in before["pixel_to_velocity"]])
    assert [s["window"] for s in after["sensors"]] == [s["window"] for s in before["sensors"]]
    assert after["estimation"]["gains"] == before["estimation"]["gains"]


def test_windows_that_leave_the_image_are_refused_with_a_correction(capsys, old, tmp_path):
    output = tmp_path / "new.json"
    outcome = run_command(capsys, "export", old, "--scale", 0.1, 0.1, "-o", output)
    assert outcome.status == 2 and not output.exists()
    assert all(words in outcome.err for words in ("old.h5", "sensor 1 has", "if y points up"))


def test_a_mirrored_rig_is_doubted_until_it_is_corrected(capsys, old, tmp_path):
    mirrored = tmp_path / "mirrored.json"
    written, said = exported(capsys, old, mirrored, "--origin", -4, -3, "--scale", 0.1, 0.1)
    assert "may be mirrored" in said and "may be mirrored" in written["warnings"][0]
    flags = "--origin", -4, 17, "--scale", 0.1, -0.1
    written, said = exported(capsys, mirrored, tmp_path / "right.json", *flags)
    assert "may be mirrored" not in said + str(written["warnings"])


def test_an_output_is_needed_and_may_not_be_the_layout(capsys, old):
    assert run_command(capsys, "export", old).status == 2
    assert run_command(capsys, "export", old, "-o", old).status == 2
