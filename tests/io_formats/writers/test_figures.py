import csv
import itertools
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.colors import to_hex
from PIL import Image, ImageColor

from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.source import Source
from engine.design.results import Comparison
from engine.evaluation.quality import Curve
from engine.settings.settings import Settings, Zones
from io_formats.writers import write_comparison, write_layout
from io_formats.writers.comparison import comparison_document
from io_formats.writers.figures.canvas import Box, add_axes, drawing
from io_formats.writers.figures.curves import draw_errors
from io_formats.writers.figures.field import PlottedField, draw_field
from io_formats.writers.figures.layout_figure import draw_layout
from resources.drawing.curves import METHOD_ORDER, layout_error_series
from resources.drawing.styles import CURVE_COLOURS, PINNED_SENSOR, SENSOR, ZONE_KINDS
from tests.io_formats.writers.pdf_text import pdf_text
from tests.made_layouts import made_layout
from tests.messages import notices

MARKUP = r"$\bad{$ <b>& 風"
PLANES = {
    "scattered": Plane(np.random.default_rng(0).random((200, 2))),
    "line": Plane(np.column_stack([np.arange(200.0), np.zeros(200)])),
    "one column": Plane.from_axes(np.array([3.0]), np.arange(200.0)),
    "uneven": Plane.from_axes(np.array([0, 0.3, 1, 8.0]), np.array([-2, -1.8, 3.0])),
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


def test_the_comparison_figure_says_that_its_errors_are_of_a_forecast(tmp_path):
    write_comparison(replace(COMPARISON, latency=3), [tmp_path / "a.svg"])
    assert any("a forecast 3 frames ahead" in text for text in svg_texts(tmp_path / "a.svg"))


def test_users_text_stays_text_in_the_figure(tmp_path):
    layout = made_layout((MARKUP,), sensors=13, unit="\x00$x$", source=Source(names=(MARKUP,)))
    write_layout(layout, [tmp_path / "a.svg"])
    texts = svg_texts(tmp_path / "a.svg")
    assert f"Mean {MARKUP} ( $x$)" in texts
    assert {str(rank) for rank in range(1, 14)} <= set(texts)


@pytest.mark.parametrize(("left", "drawn"), [(-0.5, False), (4.5, True)])
def test_a_camera_that_misses_the_field_is_drawn_in_full(tmp_path, left, drawn):
    rig = Rig((100, 100), (left, 9.5), (0.1, -0.1), (8, 8))
    layout = made_layout(plane=Plane.from_axes(np.arange(10.0), np.arange(10.0)), rig=rig)
    with drawing(tmp_path / "a.svg", "svg", (7, 6)) as figure:
        draw_layout(figure, Box(0, 0.5, 7, 5), layout)
        assert figure.axes[0].get_xlim()[1] >= left + 10
    said = "Image pixel (0, 0). Camera covers 50 % of the field."
    assert [text for text in svg_texts(tmp_path / "a.svg") if "Camera" in text] == [said] * drawn


@pytest.mark.parametrize("name", PLANES)
def test_any_plane_gives_a_figure_and_a_report_of_one_page(tmp_path, name):
    sensors = 120 if name == "scattered" else 1
    layout = made_layout(
        plane=PLANES[name], sensors=sensors, rig=Rig(), warnings=notices("Long " * 99) * 9
    )
    pin = tuple(layout.sensor_points[0].tolist())
    layout = replace(layout, settings=replace(layout.settings, pins=(pin,)))
    write_layout(layout, [tmp_path / "a.png", tmp_path / "report.pdf"])
    with Image.open(tmp_path / "a.png") as picture:
        assert (np.asarray(picture)[..., :3] == ImageColor.getrgb(PINNED_SENSOR)).all(axis=2).any()
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())) == 1


def test_the_report_states_the_layout(tmp_path):
    write_layout(made_layout(source=Source(names=("$run_1$",))), [tmp_path / "report.pdf"])
    text = pdf_text(tmp_path / "report.pdf", "-layout")
    for wanted in (
        "$run_1$",
        "0.350 ± 0.020",
        "320 x 200",
        "y -0.1",
        "1 6.00 1.00 84 148 100 % 0.400",
        "If lost: the training error",
    ):
        assert wanted in text


@pytest.mark.parametrize("y_down", [False, True])
def test_a_value_is_drawn_at_its_position_with_equal_x_and_y_scales(tmp_path, y_down):
    plane = Plane.from_axes(np.arange(8.0), np.arange(4.0), y_down=y_down)
    values = np.where((plane.points == (6, 3)).all(axis=1), 1.0, 0.0)
    with drawing(tmp_path / "a.png", "png", (5, 4)) as figure:
        axes, _ = draw_field(figure, Box(0, 0, 5, 4), plane, PlottedField("", values))
        pixels = axes.transData.transform([(6, 3), (6, 0), (3, 3)]) * 200 / figure.dpi
    bright, below, beside = pixels
    assert (bright[1] < below[1]) == y_down
    assert abs(bright[1] - below[1]) == pytest.approx(bright[0] - beside[0])
    # Viridis has 68 parts of red at its low end, and 253 at its high end.
    with Image.open(tmp_path / "a.png") as picture:
        assert [picture.getpixel((int(x), 800 - int(y)))[0] for x, y in pixels] == [253, 68, 68]


def drawn_layout(tmp_path, layout):
    """The axes of the field in a layout's figure, and the legend's texts."""
    with drawing(tmp_path / "a.svg", "svg", (7, 5)) as figure:
        draw_layout(figure, Box(0, 0.4, 7, 4.5), layout)
    return figure.axes[0], [text.get_text() for text in figure.legends[0].texts]


def test_crowded_numbers_stay_apart_and_inside(tmp_path):
    plane = Plane.from_axes(np.arange(90.0), np.arange(50.0))
    corner = np.flatnonzero((plane.points < (5, 3)).all(axis=1))[2:]
    layout = replace(made_layout(plane=plane, sensors=len(corner), rig=Rig()), sensors=corner)
    axes, _ = drawn_layout(tmp_path, layout)
    boxes = [text.get_window_extent() for text in axes.texts]
    assert len(boxes) > 5
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(axes.bbox.contains(*corner) for box in boxes for corner in box.corners())


@pytest.mark.parametrize(("sensors", "complete"), [(5, True), (1500, False)])
def test_the_legend_says_if_numbers_are_left_out(tmp_path, sensors, complete):
    plane = Plane.from_axes(np.arange(60.0), np.arange(30.0))
    layout = replace(made_layout(plane=plane, rig=Rig()), sensors=np.arange(2, sensors + 2))
    axes, legend = drawn_layout(tmp_path, layout)
    assert (len(axes.texts) == sensors) == (legend[0] == "Sensor, by rank") == complete


def test_zones_and_sensors_have_the_shared_styles(tmp_path):
    triangle = (((1.0, 2.0), (9.0, 2.0), (5.0, 9.0)),)
    zones = Zones(forbidden=triangle, allowed=triangle, interest=triangle)
    layout = made_layout(settings=Settings(sensors=4, zones=zones, pins=((6.0, 1.0),)))
    axes, legend = drawn_layout(tmp_path, layout)
    patches = {to_hex(patch.get_edgecolor()): patch for patch in axes.patches}
    for kind in ZONE_KINDS.values():
        assert kind.title in legend
        assert bool(patches[kind.colour].get_hatch()) == kind.hatched
        assert (patches[kind.colour].get_linestyle() == "--") == kind.dashed
    assert {line.get_color(): len(line.get_xdata()) for line in axes.lines} == {
        SENSOR: 3,
        PINNED_SENSOR: 1,
    }


def test_a_huge_error_stays_on_the_chart_beside_its_tick(tmp_path):
    curve = replace(CURVE, cv_error=(100.0, 0.5))
    with drawing(tmp_path / "a.svg", "svg", (5, 4)) as figure:
        axes = add_axes(figure, Box(0.5, 0.5, 4, 3))
        draw_errors(axes, layout_error_series(curve), 0.2)
    ticks = {text.get_text(): text.get_position()[1] for text in axes.get_yticklabels()}
    assert list(axes.lines[0].get_ydata()) == pytest.approx([ticks["100"], 0.5])
    assert ticks["100"] < axes.get_ylim()[1] < 2
    names = {text.get_text(): text.get_position()[1] for text in axes.texts}
    assert names == pytest.approx({"mean": 1, "projection error": 0.2}, abs=0.06)


def test_a_method_has_its_own_colour_whichever_others_are_compared(tmp_path):
    write_comparison(replace(COMPARISON, curves={"random": CURVE}), [tmp_path / "a.svg"])
    svg = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert CURVE_COLOURS[METHOD_ORDER.index("random")] in svg
    assert CURVE_COLOURS[METHOD_ORDER.index("qd")] not in svg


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
    assert {"random, ls", "projection error", "100"} <= set(texts)
