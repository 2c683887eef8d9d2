"""The three panels, the speed's components, colour maps and picture files."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QByteArray
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from engine.design.checking import estimate_amplitudes
from engine.settings.settings import Settings
from engine.study import Study
from gui.views.common.picture_files import image_of_plot, picture_file
from tests.engine.flows import waves


def titles(view):
    return [picture.title for picture in view.canvas.pictures]


def show_design(view, snapshots, settings):
    study = Study(snapshots)
    layout = study.design(settings)
    view.set_snapshots(snapshots)
    view.set_survey(study.survey(settings))
    view.set_layout(layout, estimate_amplitudes(layout, snapshots))
    view.set_estimates(estimates := study.estimates(layout))
    return estimates


def test_the_reconstruction_starts_with_fluctuations_and_the_view_returns(loaded_view):
    loaded_view.show_comparison(True)
    assert loaded_view.canvas.legend.caption == "u fluctuation (m/s)"
    loaded_view.show_comparison(False)
    assert loaded_view.canvas.legend.caption == "speed (m/s)"


def test_the_title_gives_the_error_of_the_snapshot_shown(loaded_view, flow):
    loaded_view.show_comparison(True)
    loaded_view.time_bar.set_index(7)
    layout = flow.layout
    fluctuation = flow.snapshots.values[7, layout.field_points] - layout.mean
    missed = fluctuation - layout.modes @ flow.amplitudes[7]
    error = np.square(missed).sum() / np.square(fluctuation).sum()
    assert titles(loaded_view)[2] == f"Difference · error {error:#.3g}"


def test_a_layout_that_only_memorises_noise_looks_as_bad_as_it_is(view):
    flow = waves(12, 12, 8, noise=100)
    estimates = show_design(view, flow, Settings(sensors=12, modes=11, folds=3))
    assert estimates.layout.quality.training_error < 0.01
    view.show_comparison(True)
    error = estimates.errors[0]
    assert titles(view)[1:] == ["Reconstructed (held out)", f"Difference · error {error:#.3g}"]
    assert error > 0.8 and view.canvas.legend.difference_scale.high > 100


def test_there_is_no_forecast_of_the_first_or_of_a_skipped_snapshot(view):
    settings = Settings(6, folds=0, estimator="ridge", latency=1, snapshots=(None, None, 2))
    show_design(view, waves(80, 8, 6), settings)
    view.show_comparison(True)
    for index, estimated in enumerate((False, False, True, False, True)):
        view.time_bar.set_index(index)
        assert (view.canvas.pictures[1].values is not None) == estimated
    assert titles(view)[1] == "Reconstructed (training)"


@pytest.mark.parametrize("components", [("u", "v"), ("u", "v", "w")])
def test_the_speed_is_of_the_same_components_in_every_view(view, components):
    flow = waves(20, 8, 6, components=3)
    show_design(view, flow, Settings(3, modes=3, folds=0, components=components))
    expected = np.linalg.norm(flow.values[0, :, : len(components)], axis=1)
    for comparing in (False, True):
        view.show_comparison(comparing)
        view.show_quantity("speed")
        np.testing.assert_allclose(view.canvas.pictures[0].values, expected)
        assert view.canvas.legend.caption == f"speed [{', '.join(components)}] (m/s)"


@pytest.mark.parametrize("key", ["speed", "v"])
def test_each_colour_map_gives_other_colours(loaded_view, user, key):
    loaded_view.show_quantity(key)
    seen = set()
    for action in loaded_view.toolbar.map_group.actions():
        action.trigger()
        seen.add(user.colour((3, 2)))
    assert len(seen) == 4


def test_the_context_menu_asks_for_the_trace_of_a_point(loaded_view, user, flow, qtbot):
    user.right_click((7.2, 4.9))
    with qtbot.waitSignal(loaded_view.trace_requested) as request:
        user.choose("Time trace")
    assert request.args == [flow.snapshots.plane.nearest((7, 5))]


def grey_levels(image):
    grey = image.convertToFormat(QImage.Format.Format_Grayscale8)
    rows = np.frombuffer(grey.constBits(), np.uint8).reshape(grey.height(), -1)
    return rows[:, : grey.width()].astype(float)


def test_the_picture_files_show_what_is_on_the_screen(loaded_view, flow):
    loaded_view.set_snapshots(replace(flow.snapshots, unit="<m/s> & co"))
    canvas = loaded_view.canvas
    screen = grey_levels(image_of_plot(canvas))
    assert np.array_equal(grey_levels(QImage.fromData(picture_file(canvas, ".png"))), screen)

    svg, drawn = picture_file(canvas, ".svg"), image_of_plot(canvas)
    drawn.fill(0)
    with QPainter(drawn) as painter:
        QSvgRenderer(QByteArray(svg)).render(painter)
    assert np.abs(grey_levels(drawn) - screen).mean() < 2
    assert b">10</text>" in svg and b"&lt;m/s&gt; &amp; co" in svg
