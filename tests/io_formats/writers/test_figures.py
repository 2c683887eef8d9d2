import csv
import json
import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import Source
from engine.design.results import Comparison
from engine.evaluation.quality import Curve
from io_formats.writers import comparison_document, write_comparison, write_layout
from io_formats.writers.figures.canvas import Box, drawing
from io_formats.writers.figures.field import PlottedField, draw_field
from io_formats.writers.figures.sensors import place_labels
from tests.made_layouts import made_layout

AWKWARD = r"$\bad{$ <b>& 風"
PLANES = {
    "scattered": Plane(np.random.default_rng(0).random((200, 2))),
    "line": Plane(np.column_stack([np.arange(200.0), np.zeros(200)])),
    "one column": Plane.from_axes(np.array([3.0]), np.arange(200.0)),
    "strip": Plane.from_axes(np.arange(2.0), np.arange(100.0), y_down=True),
}
CURVE = Curve((1, 2), (None, 0.5), (0.9, 0.4), (1500.0, 0.6), (90.0, 0.1), (0.01, 0.02))
COMPARISON = Comparison(
    curves={"qd": CURVE, "random": CURVE},
    sensors={"qd": np.array([3, 1]), "random": np.array([0, 2])},
    efficiency={"qd": 0.9, "random": None},
    estimators={"qd": "ls", "random": "ls"},
    modes=2,
    training_projection_error=0.1,
    cv_projection_error=0.2,
    warnings=(),
)


def svg_texts(path):
    return [text.text for text in ElementTree.parse(path).findall(".//{*}text")]


def test_users_text_stays_text_in_the_figure(tmp_path):
    layout = made_layout((AWKWARD,), sensors=13, unit="\x00$x$", source=Source(names=(AWKWARD,)))
    write_layout(layout, [tmp_path / "a.svg"])
    texts = svg_texts(tmp_path / "a.svg")
    assert f"Mean {AWKWARD} ( $x$)" in texts
    assert {str(rank) for rank in range(1, 14)} <= set(texts)


@pytest.mark.parametrize("name", PLANES)
def test_any_plane_gives_a_figure_and_a_report_of_one_page(tmp_path, name):
    sensors = 120 if name == "scattered" else 1
    layout = made_layout(
        plane=PLANES[name], sensors=sensors, rig=Rig(), warnings=("Long " * 99,) * 9
    )
    write_layout(layout, [tmp_path / "a.png", tmp_path / "report.pdf"])
    with Image.open(tmp_path / "a.png") as picture:
        assert (np.asarray(picture)[..., :3] == (0xFF, 0x5A, 0x36)).all(axis=2).any()
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())) == 1


def test_the_report_states_the_layout(tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    write_layout(made_layout(source=Source(names=("$run_1$",))), [tmp_path / "report.pdf"])
    command = ["pdftotext", "-layout", "-enc", "UTF-8", tmp_path / "report.pdf", "-"]
    text = " ".join(subprocess.check_output(command).decode("utf-8").split())
    for wanted in ("$run_1$", "0.350 ± 0.020", "320 x 200", "y -0.1", "1 6.00 1.00 84 148"):
        assert wanted in text


@pytest.mark.parametrize("y_down", [False, True])
def test_a_value_is_drawn_at_its_position_in_true_proportion(tmp_path, y_down):
    plane = Plane.from_axes(np.arange(8.0), np.arange(4.0), y_down=y_down)
    values = np.where((plane.points == (6, 3)).all(axis=1), 1.0, 0.0)
    with drawing(tmp_path / "a.png", "png", (5, 4)) as figure:
        axes, _ = draw_field(figure, Box(0, 0, 5, 4), plane, PlottedField("", values, "gray"))
        spots = axes.transData.transform([(6, 3), (6, 0), (3, 3)]) * 200 / figure.dpi
    bright, below, beside = spots
    assert (bright[1] < below[1]) == y_down
    assert abs(bright[1] - below[1]) == pytest.approx(bright[0] - beside[0])
    with Image.open(tmp_path / "a.png") as picture:
        assert [picture.getpixel((int(x), 800 - int(y)))[0] for x, y in spots] == [255, 0, 0]


def test_crowded_labels_stay_apart_and_inside():
    anchors = 20 + np.random.default_rng(0).random((20, 2)) * 8
    spots = place_labels(anchors, 20, np.array([[0, 0], [400, 300]]))
    apart = np.abs(spots[:, None] - spots) + 99 * np.eye(20)[:, :, None]
    assert (apart >= (13, 10)).any(axis=2).all()
    assert (spots > 0).all()


def test_a_comparison_in_every_format(tmp_path):
    write_comparison(
        COMPARISON, [tmp_path / f"a.{e}" for e in ("json", "csv", "svg", "png", "pdf")]
    )
    document = json.loads((tmp_path / "a.json").read_bytes())
    assert document == comparison_document(COMPARISON)
    assert document["methods"]["qd"] == {key: list(value) for key, value in vars(CURVE).items()}
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text(encoding="ascii").splitlines()))
    assert [(row["method"], row["log_det"]) for row in rows[1:3]] == [("qd", "0.5"), ("random", "")]
    texts = svg_texts(tmp_path / "a.svg")
    assert "random, ls" in texts and any("off the chart" in text for text in texts)
