"""What PIVlab's text and Tecplot exports do not say, or say wrongly."""

import pytest

from tests.io_formats.readers.files import load_file, warnings_of
from tests.io_formats.readers.synthetic import TEXT_FORMATS, assert_is_field, nodes, text


def rows(derivatives=0):
    return [
        (x, y, *(("NaN", "NaN", 0) if bad else (u, v, 1 + (x > 0))), *[w] * derivatives)
        for x, y, u, v, w, bad in nodes(0, y_fastest=True)
    ]


@pytest.mark.parametrize("derivatives", [6, 7, 8, 9])
def test_derivatives_with_no_header(tmp_path, derivatives):
    snapshots = load_file(tmp_path, text([], rows(derivatives), ","))
    assert_is_field(snapshots, 1)
    assert (snapshots.source.format, snapshots.plane.y_down) == ("PIVlab text", True)


@pytest.mark.parametrize(
    ("factor", "unit", "separation"),
    [(2e-4, "m/frame", None), (-2e-4, "m/frame", None), (0.02, "m/s", 0.01)],
)
def test_equal_factors_mean_displacements(tmp_path, factor, unit, separation):
    header = [
        "PIVlab, ASCII chart output",
        "FRAME: 1, conversion factor xy (px -> m): 0.0002, "
        f"conversion factor uv (px/frame -> m/s): {factor}",
        "x [m],y [m],u [m/s],v [m/s],Vector type [-]",
    ]
    snapshots = load_file(tmp_path, text(header, rows(), ","))
    assert_is_field(snapshots, 1)
    assert (snapshots.unit, snapshots.rig.pulse_separation) == (unit, separation)
    assert ("displacements" in warnings_of(snapshots)) == (separation is None)


def test_the_tecplot_export_does_not_give_the_direction_of_y(tmp_path):
    snapshots = load_file(tmp_path, text(*TEXT_FORMATS["pivlab-tecplot"][0](0)))
    assert not snapshots.plane.y_down and snapshots.rig.scale is None
    assert "which way y points" in warnings_of(snapshots)
