import pytest

from tests.fewpoint.cli.running import run_command
from tests.io_formats.readers.synthetic import write_series


def test_converted_data_gives_the_same_facts(capsys, tmp_path):
    folder, output = write_series(tmp_path / "run", "dantec"), tmp_path / "data.h5"
    assert "Wrote 6 snapshots" in run_command(capsys, "convert", folder, "-o", output).out
    before, after = (
        run_command(capsys, "info", one, "--at", 0, 13, "--json").json for one in (folder, output)
    )
    assert after == before | {"format": "Fewpoint HDF5"}


@pytest.mark.parametrize(
    ("name", "cause"), [("data.csv", "ending .h5"), ("none/data.h5", "does not exist")]
)
def test_an_output_that_cannot_be_written(capsys, tmp_path, name, cause):
    outcome = run_command(capsys, "convert", write_series(tmp_path / "run"), "-o", tmp_path / name)
    assert outcome.status == 2
    assert cause in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["run"]
