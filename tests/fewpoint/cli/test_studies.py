import numpy as np
import pytest

from tests.engine.flows import decaying, least_squares_errors, svd_modes
from tests.fewpoint.cli.running import designed, run_command

VALUES = decaying(70, 48, 1)


@pytest.fixture
def runs(tmp_path):
    np.save(tmp_path / "first.npy", VALUES[:40, :, 0])
    np.save(tmp_path / "second.npy", VALUES[40:, :, 0])
    return tmp_path / "first.npy", tmp_path / "second.npy"


def test_compare_gives_each_methods_figures_for_each_count(capsys, runs, tmp_path):
    arguments = "compare", runs[0], "--sensors", 6, "--modes", 4, "--methods", "qd,random"
    methods = run_command(capsys, *arguments, "--json").json["methods"]
    keys = {"sensors", "log_det", "training_error", "cv_error", "cv_error_std", "seconds"}
    assert list(methods) == ["qd", "random"]
    assert all(len(figures[key]) == 6 for figures in methods.values() for key in keys)
    expected = [least_squares_errors(VALUES[:40], VALUES[:40], 4, k).mean() for k in range(1, 7)]
    assert methods["qd"]["training_error"] == pytest.approx(expected)

    table = run_command(capsys, *arguments, "-o", tmp_path / "c.csv", "-o", tmp_path / "c.png")
    assert f"{methods['qd']['cv_error'][2]:.3f}" in table.out
    assert (tmp_path / "c.csv").exists() and (tmp_path / "c.png").exists()
    assert "no method 'best'" in run_command(capsys, *arguments[:-1], "best").err


def test_check_scores_a_json_layout_on_another_run(capsys, runs, tmp_path):
    designed(capsys, tmp_path, runs[0], "--sensors", 6, "--modes", 4)
    arguments = "check", tmp_path / "layout.json", runs[1]
    result = run_command(capsys, *arguments, "--snapshots", "-20:", "--json").json
    assert result["snapshots"] == 20
    expected = least_squares_errors(VALUES[:40], VALUES[50:], 4, 6).mean()
    assert result["error"] == pytest.approx(expected, rel=1e-5)
    assert "as designed, cross-validated" in run_command(capsys, *arguments).out
    refused = run_command(capsys, *arguments[:2], "example")
    assert refused.status == 2 and "example: The layout was made on another grid" in refused.err


def test_modes_lists_the_spectrum_and_suggests_a_count(capsys, runs):
    result = run_command(capsys, "modes", runs[0], "--json").json
    assert result["singular_values"][:5] == pytest.approx(svd_modes(VALUES[:40], 5)[1])
    text = run_command(capsys, "modes", runs[0]).out
    assert f"Suggested: {result['suggested_modes']} modes" in text and "not time-resolved" in text
