"""When the camera's image is shown on the field, and what is said about it."""

import numpy as np

from engine.base.arrays import Floats
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.layout import Layout
from engine.sppiv.interrogation import interrogation
from resources.drawing.extent import line_axis, map_bounds

TOP_LEFT_PIXEL = "pixel (0, 0)"

# A correct calibration may miss the outermost row and column of points.
_OUTLINED_BELOW = 0.95
# A map grows by at most this factor to hold the image, so that the field can still be read.
_MAX_GROWTH = 3.0


def shows_camera(plane: Plane, rig: Rig) -> bool:
    """Whether the image has a known place on a map of the plane."""
    return rig.places_image and line_axis(plane) is None


def misses_field(plane: Plane, rig: Rig) -> bool:
    """Whether the image leaves out so much of the field that the calibration may be wrong."""
    return shows_camera(plane, rig) and rig.coverage(plane.points) < _OUTLINED_BELOW


def coverage_text(plane: Plane, rig: Rig) -> str:
    """How much of the field the image covers. It says 0 % and 100 % only if that is exact."""
    coverage = rig.coverage(plane.points)
    percent = np.clip(100 * coverage, 1, 99) if 0 < coverage < 1 else 100 * coverage
    amount = "under 1" if 0 < coverage < 0.005 else f"{percent:.0f}"
    return f"Camera covers {amount} % of the field"


def bounds_with_camera(plane: Plane, rig: Rig, always: bool = False) -> Floats:
    """The corners (2, 2) of a map, which grows to hold an image that misses the field.

    An image that is far away or far larger is left out, unless it is `always` to be held.
    """
    field = map_bounds(plane)
    if not (shows_camera(plane, rig) if always else misses_field(plane, rig)):
        return field
    corners = np.vstack([field, rig.image_corners()])
    size = np.ptp(corners, axis=0).max()
    if not always and size > _MAX_GROWTH * np.ptp(field, axis=0).max():
        return field
    margin = 0.03 * size
    return np.array([corners.min(axis=0) - margin, corners.max(axis=0) + margin])


def readout_outlines(layout: Layout) -> Floats:
    """(k, 4, 2): the positions of the corners of each band that the camera reads."""
    if (readout := interrogation(layout).readout) is None or line_axis(layout.plane) is not None:
        return np.empty((0, 4, 2))
    starts = np.array([[(readout.left, band.top)] for band in readout.bands])
    sizes = np.array([[(readout.width, band.height)] for band in readout.bands])
    return layout.rig.to_positions(starts + sizes * np.array([(0.0, 0.0), (1, 0), (1, 1), (0, 1)]))
