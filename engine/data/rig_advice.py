"""What the positions of a field say against a rig, and which of the rig's values to correct."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.base.arrays import Floats
from engine.base.notices import Notice
from engine.data.plane import Plane, describe_position
from engine.data.rig import Rig
from engine.data.units import is_in_pixels

_ENOUGH_COVERAGE = 0.9
# The field's size as a fraction of the image's, along the axis where that is larger.
_TINY_FIELD, _USUAL_FIELD = 0.05, (0.25, 1.1)
_DIRECTIONS = (("x points left", "x points right"), ("y points up", "y points down"))


def coverage_advice(rig: Rig, plane: Plane) -> Notice | None:
    """Sentences on an image that misses part of the field, or is far too large. Else nothing."""
    if not rig.places_image:
        return None
    coverage, size = rig.coverage(plane.points), _field_size(rig, plane)
    if 0 < size < _TINY_FIELD:
        fact = f"The rig's image covers {1 / size:,.0f} times the size of the field."
    elif coverage < _ENOUGH_COVERAGE:
        fact = f"The rig's image covers only {100 * coverage:.0f} % of the field."
    else:
        return None
    return Notice("rig-coverage", f"{fact} {next(_suggestions(rig, plane, coverage))}")


def mirror_advice(stated: Rig, plane: Plane) -> Notice | None:
    """Sentences on a scale that the user stated, if its axes are not the data's. Else nothing."""
    if stated.scale is None or not (axes := _unexpected_axes(stated, plane)):
        return None
    directions = " and ".join(_direction(stated, axis) for axis in axes)
    says = "the data's files say" if plane.y_down and axes == [1] else "the drawn field shows"
    return Notice(
        "rig-mirrored",
        f"The rig may be mirrored: in its image {directions}, but {says} the opposite. "
        "Check the signs of its scale, or calibrate from images.",
    )


def _suggestions(rig: Rig, plane: Plane, coverage: float) -> Iterator[str]:
    """Corrections that would put the image on the field, the likeliest first."""
    assert rig.scale is not None and rig.image_size is not None
    scale = np.asarray(rig.scale)
    if not _is_usual_size(rig, plane):
        for other, mistake in (
            (1 / scale, "is in pixels per unit"),
            (scale * 1e3, "is in a larger unit"),
            (scale / 1e3, "is in a smaller unit"),
        ):
            if _is_usual_size(rig, plane, other):
                yield f"Perhaps its scale {mistake}: {describe_position(other)} would suit."
    flips = [
        flipped
        for signs in ((1, -1), (-1, 1), (-1, -1))
        if (flipped := replace(rig, scale=_pair(scale * signs))).coverage(plane.points)
        >= _ENOUGH_COVERAGE
        > coverage
    ]
    # A sign that mirrors the image can make it cover the field too, so it is never the only advice.
    for flipped in flips:
        if not _unexpected_axes(flipped, plane):
            yield f"It would cover the field {_describe_flip(rig, flipped)}."
    middle = (plane.points.min(axis=0) + plane.points.max(axis=0)) / 2
    origin = middle - scale * np.asarray(rig.image_size) / 2
    if replace(rig, origin=_pair(origin)).coverage(plane.points) >= _ENOUGH_COVERAGE > coverage:
        other_way = f", or {_describe_flip(rig, flips[0])}" if flips else ""
        yield (
            "Check the rig's origin, which is the image's top-left corner. The image would cover "
            f"the field with an origin near ({origin[0]:z.4g}, {origin[1]:z.4g}){other_way}."
        )
    yield "Check the rig's origin, scale and image size, unless the camera sees only that part."


def _describe_flip(rig: Rig, flipped: Rig) -> str:
    assert flipped.scale is not None
    changed = (
        _direction(flipped, a) for a in (0, 1) if _direction(flipped, a) != _direction(rig, a)
    )
    return f"if {' and '.join(changed)}, which is the scale {describe_position(flipped.scale)}"


def _direction(rig: Rig, axis: int) -> str:
    assert rig.scale is not None
    return _DIRECTIONS[axis][rig.scale[axis] > 0]


def _unexpected_axes(rig: Rig, plane: Plane) -> list[int]:
    """The axes that point another way in the image than in a picture of the field."""
    assert rig.scale is not None
    # Positions in pixels are counted from the top or from the bottom, often without saying which.
    y_is_known = plane.y_down or not is_in_pixels(plane.unit)
    unexpected = rig.scale[0] < 0, y_is_known and (rig.scale[1] > 0) != plane.y_down
    return [axis for axis in (0, 1) if unexpected[axis]]


def _is_usual_size(rig: Rig, plane: Plane, scale: Floats | None = None) -> bool:
    return _USUAL_FIELD[0] <= _field_size(rig, plane, scale) <= _USUAL_FIELD[1]


def _field_size(rig: Rig, plane: Plane, scale: Floats | None = None) -> float:
    """The field's size as a fraction of the image's, with the rig's scale or with another."""
    image = np.abs(np.asarray(rig.scale if scale is None else scale)) * np.asarray(rig.image_size)
    return float((np.ptp(plane.points, axis=0) / image).max())


def _pair(values: Floats) -> tuple[float, float]:
    return float(values[0]), float(values[1])
