"""The command, the sensor table, the report and Python say the same about one layout."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fewpoint
from engine.data.source import Source
from engine.design.warnings import gate_hint
from io_formats.documents.layout_file import read_layout
from io_formats.writers import write_layout
from resources.wording import quality_sentences
from tests.engine.flows import waves
from tests.fewpoint.cli.running import run_command
from tests.io_formats.writers.pdf_text import pdf_text
from tests.made_layouts import made_layout
from tests.messages import notices


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flow = waves(80, 12, 8).values.reshape(80, 8, 12, 2)
    np.savez("run.npz", u=flow[..., 0], v=flow[..., 1])
    return "run.npz"


def table(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8").splitlines()))


def test_every_output_gives_the_same_errors_and_timing(capsys, data):
    options = "--sensors 3 --modes 4 --folds 4 --latency 2 --frame-rate 500 --gate"
    outputs = "-o a.json -o a.csv -o a.report.pdf"
    printed = run_command(capsys, "design", data, *options.split(), *outputs.split()).out
    quality, report = read_layout("a.json").quality, pdf_text("a.report.pdf")
    for text in (" ".join(printed.split()), report):
        for wanted in (
            "in a forecast 2 frames ahead",
            "Required rate 500 Hz",
            "Gate on",
            f"{quality.cv_error_spurious:.3f} with 2 % spurious vectors",
            f"{quality.cv_error_late:.3f} one frame late",
            "If lost: the error on unseen snapshots",
            *(f" {error:.3f} " for error in quality.failure_errors),
        ):
            assert wanted in text
    assert "on 4 folds" in report
    assert list(table("a.csv")[0].items())[-3:] == [
        ("error_measured_on", "held-out"),
        ("latency", "2"),
        ("required_frame_rate", "500.0"),
    ]
    layout = fewpoint.read_layout("a.json")
    assert layout.gated and layout.cv_error_late == quality.cv_error_late
    assert layout.cv_error_spurious == quality.cv_error_spurious


def test_an_unknown_frame_rate_and_training_values_are_named(capsys, data):
    options = "--sensors 3 --modes 4 --folds 0 --estimator history -o a.csv -o a.report.pdf"
    outcome = run_command(capsys, "design", data, *options.split())
    for text in (outcome.out + outcome.err, pdf_text("a.report.pdf")):
        assert "If lost: the training error" in text and "spurious" not in text
        assert "right only at the frame rate" in text
    row = table("a.csv")[0]
    assert (row["error_measured_on"], row["required_frame_rate"]) == ("training", "unknown")


def test_a_target_error_without_folds_says_that_it_was_cross_validated(capsys, data):
    command = "design", data, "--modes", 4, "--sensors", 6, "--target-error", 0.9
    assert "still cross-validated" in run_command(capsys, *command, "--folds", 0).err
    assert "still cross-validated" not in run_command(capsys, *command).err


def test_a_new_search_on_a_recommended_layout_reports_its_own_error(data):
    snapshots = fewpoint.load(data)
    first = fewpoint.design(snapshots, 2, method="auto", estimator="ridge", folds=2)
    first.refit(snapshots, 3).save("refit.json")
    first.refit(snapshots, method="auto").save("search.json")
    assert read_layout("refit.json").predecessor.errors.cv_error == first.cv_error
    assert read_layout("search.json").predecessor is None


def test_a_comparison_of_forecasts_says_so(capsys, data):
    options = "--sensors 2 --modes 4 --methods qd --latency 1"
    assert (
        "of a forecast 1 frame ahead" in run_command(capsys, "compare", data, *options.split()).out
    )


@pytest.mark.parametrize(("rank", "poor"), [(7, False), (60, True)])
def test_a_poor_default_points_to_recommend_once(capsys, tmp_path, rank, poor):
    random = np.random.default_rng(0)
    np.save(tmp_path / "a.npy", random.normal(size=(200, rank)) @ random.normal(size=(rank, 90)))
    outcome = run_command(capsys, "design", tmp_path / "a.npy", "--sensors", 12, "--modes", 2)
    assert ("than the mean field" in outcome.err) == poor
    assert (outcome.out + outcome.err).count("Recommend") == 1


@pytest.mark.parametrize(
    ("clean", "spoiled", "advised"), [(0.3, 0.5, True), (0.3, 0.32, False), (1.2, 2.0, False)]
)
def test_the_gate_is_advised_where_it_would_save_the_layout(clean, spoiled, advised):
    quality = replace(made_layout().quality, cv_error=clean, cv_error_spurious=spoiled)
    layout = made_layout(quality=quality)
    assert bool(gate_hint(layout)) == advised
    assert "determinant" not in " ".join(quality_sentences(layout))


def test_the_report_gives_the_warnings_of_the_data_and_the_folds_that_ran(tmp_path):
    layout = made_layout(
        source=Source(warnings=notices("3 frames are missing.")), warnings=notices("Poor.")
    )
    layout = replace(layout, quality=replace(layout.quality, folds=3))
    write_layout(layout, [tmp_path / "report.pdf"])
    text = pdf_text(tmp_path / "report.pdf")
    assert "3 frames are missing. Poor." in text and "on 3 folds" in text
