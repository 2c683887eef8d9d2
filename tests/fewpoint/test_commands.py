"""The actuators' commands in files and in Python, and the layouts that need them."""

import json
from pathlib import Path

import numpy as np
import pytest

import fewpoint
from tests.engine.driven import driven
from tests.fewpoint.cli.running import run_command

pytestmark = pytest.mark.filterwarnings("ignore::fewpoint.FewpointWarning")

VALUES, COMMANDS = driven(200).values.reshape(200, 5, 6, 2), driven(200).commands.values
DATA = fewpoint.from_arrays(u=VALUES[..., 0], v=VALUES[..., 1])
OPTIONS = {"modes": 6, "folds": 0, "recording_rate": 100}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savez("flow.npz", u=VALUES[..., 0], v=VALUES[..., 1])
    table("jet [V],flap [mm]", COMMANDS)


def table(header, rows):
    np.savetxt("c.csv", rows, delimiter=",", header=header, comments="")
    return "c.csv"


def gains(commands, **more):
    return fewpoint.design(DATA, 2, commands=commands, **OPTIONS, **more).arrays["command_gains"]


def test_a_file_a_dict_and_an_array_give_one_layout():
    wanted = gains(COMMANDS)
    np.testing.assert_allclose(gains("c.csv"), wanted)
    np.testing.assert_allclose(gains({"jet": COMMANDS[:, 0], "flap": COMMANDS[:, 1]}), wanted)
    more = table(
        "frame,flap,fan,jet", np.c_[range(200), COMMANDS[:, 1], np.ones(200), COMMANDS[:, 0]]
    )
    np.testing.assert_allclose(gains(more, command_variables="jet,flap"), wanted)
    np.testing.assert_allclose(gains(table("a,b", COMMANDS[:-1])), wanted, rtol=0.02, atol=1e-4)


def test_a_faster_log_is_averaged_over_each_frame():
    ripple = np.tile([3.0, -1, -2, 0], 200)[:, None]
    rows = np.vstack([np.full((8, 2), 99), COMMANDS.repeat(4, axis=0) + ripple])
    log = table("time [s],jet,flap", np.c_[5 + np.arange(808) / 400, rows])
    np.testing.assert_allclose(gains(log, command_start=5.02), gains(COMMANDS), rtol=1e-6)


@pytest.mark.parametrize(
    "rows, words",
    [
        (COMMANDS[:150], "c.csv.*150"),
        (np.where(np.arange(200)[:, None] == 7, [-9999, 0], COMMANDS), "c.csv.*-9999 in 'jet'"),
        (
            np.where(np.arange(200)[:, None] == 7, [0, np.nan], COMMANDS),
            "c.csv.*'flap'.*snapshot 8",
        ),
    ],
)
def test_commands_that_are_not_all_known_are_refused(rows, words):
    with pytest.raises(fewpoint.FewpointError, match=words):
        gains(table("jet,flap", rows))


def test_a_layout_refuses_to_run_without_its_commands(capsys):
    layout = fewpoint.design(DATA, 2, commands="c.csv", **OPTIONS)
    readings = layout.readings(DATA)
    for call in (
        lambda: layout.estimate(readings),
        lambda: layout.usable(readings),
        lambda: layout.refit(DATA),
        lambda: fewpoint.check(layout, DATA),
    ):
        with pytest.raises(fewpoint.FewpointError, match="commands="):
            call()
    layout.save("a.json")
    assert json.loads(Path("a.json").read_bytes())["version"] == 3
    refused = run_command(capsys, "check", "a.json", "flow.npz")
    assert refused.status == 2 and "(jet, flap)" in refused.err and "--commands" in refused.err


def test_a_check_finds_commands_by_name_and_in_their_unit():
    layout = fewpoint.design(DATA, 2, commands="c.csv", **OPTIONS)
    swapped = table("flap [mm],jet [V]", COMMANDS[:, ::-1])
    found = fewpoint.check(layout, DATA, commands=swapped)
    assert found.error == pytest.approx(layout.training_error)
    with pytest.raises(fewpoint.FewpointError, match=r"'jet' in V, but .* in mV"):
        fewpoint.check(layout, DATA, commands=table("jet [mV],flap [mm]", COMMANDS))
    with pytest.raises(fewpoint.FewpointError, match=r"shape \(frames, 2\)"):
        layout.estimate(layout.readings(DATA), COMMANDS[:, 0])


def test_commands_for_a_layout_without_them_get_a_warning():
    layout = fewpoint.design(DATA, 2, **OPTIONS)
    assert "takes no commands" in " ".join(fewpoint.check(layout, DATA, commands="c.csv").warnings)
    assert not any(name.startswith(("command", "plant")) for name in layout.arrays)


def test_a_replay_uses_the_commands_of_its_pairs(capsys):
    data, commands = fewpoint.load("example"), np.random.default_rng(0).normal(size=600)
    commands = commands[: len(data)]
    layout = fewpoint.design(data, 4, commands=commands, folds=0, latency=1)
    pairs = len(fewpoint.replay(fewpoint.design(data, 1, folds=0), "example").amplitudes)
    run = fewpoint.replay(layout, "example", snapshots=slice(3, 12), commands=commands[:pairs])
    fields = layout.arrays["mean"] + np.einsum(
        "nsr,mr->mns", layout.arrays["modes"], run.amplitudes
    )
    np.testing.assert_allclose(fields, layout.estimate(run.readings, commands[3:12]), atol=1e-5)
    layout.save("a.json")
    refused = run_command(capsys, "replay", "a.json", "example")
    assert refused.status == 2 and "--commands" in refused.err
    flags = "--snapshots", "3:12", "--commands", table("c1", commands[:pairs]), "--json"
    printed = run_command(capsys, "replay", "a.json", "example", *flags).json
    np.testing.assert_allclose(printed["amplitudes"], run.amplitudes, atol=1e-9)
    check = "check", "a.json", "example", "--commands", table("c1", commands), "--json"
    found = run_command(capsys, *check, "--images", "example", "--snapshots", ":12").json
    assert found["error"] == pytest.approx(found["vector_error"], abs=0.05)


def test_a_row_that_is_lost_in_the_middle_is_refused():
    rows = np.delete(np.c_[range(200), COMMANDS], 100, axis=0)
    with pytest.raises(fewpoint.FewpointError, match="199 rows"):
        gains(table("frame,jet,flap", rows))
