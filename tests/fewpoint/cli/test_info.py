import numpy as np
import pytest

from tests.fewpoint.cli.running import run_command
from tests.io_formats.families import write_every_family
from tests.io_formats.readers.synthetic import COUNT, FIELD, NX, NY, X, Y, write_series


def test_the_facts_and_a_probe(capsys, tmp_path):
    folder = write_series(tmp_path, "tsi")
    facts = run_command(capsys, "info", folder, "--at", X[1] + 0.2, Y[4], "--json").json
    assert (facts["format"], facts["snapshots"], facts["points"]) == ("TSI Insight", COUNT, NX * NY)
    assert (facts["grid"], facts["components"], facts["invalid_in_first"]) == (
        [NX, NY],
        ["u", "v"],
        3,
    )
    assert facts["units"] == {"position": "mm", "value": "m/s"}
    assert facts["at"] == {"x": X[1], "y": Y[4], "u": FIELD[0, 4, 1, 0], "v": FIELD[0, 4, 1, 1]}
    gap = run_command(capsys, "info", folder, "--at", X[2], Y[1], "--json").json["at"]
    assert (gap["u"], gap["v"]) == (None, None)


def test_the_summary_goes_to_output_and_warnings_to_errors(capsys, tmp_path):
    (write_series(tmp_path, "davis8") / "notes.log").write_text("Fog thin\n", encoding="utf-8")
    outcome = run_command(capsys, "info", tmp_path)
    assert "7 x 5 grid" in outcome.out
    assert "Skipped notes.log" in outcome.err


def test_a_question_lists_flags_that_work(capsys, tmp_path):
    np.savez(tmp_path / "a.npz", heat=FIELD[..., 0], load=FIELD[..., 1])
    asked = run_command(capsys, "info", tmp_path / "a.npz")
    assert (asked.status, asked.out) == (2, "")
    flags = asked.err.splitlines()[2].split()[:2]
    assert run_command(capsys, "info", tmp_path / "a.npz", *flags, "--json").json["components"] == [
        "load"
    ]


@pytest.mark.parametrize("flags", [["--at", "nan", "0"], ["--axes", "t,t"], ["--variables", "p"]])
def test_bad_flags_end_with_status_2(capsys, tmp_path, flags):
    assert run_command(capsys, "info", write_series(tmp_path), *flags).status == 2


def test_every_family_opens(capsys, tmp_path):
    for arguments in write_every_family(tmp_path).values():
        assert run_command(capsys, "info", *arguments, "--json").json["grid"] == [NX, NY]
