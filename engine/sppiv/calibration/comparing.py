"""A rig that was stated, against the one that the images show."""

from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats
from engine.data.rig import Rig

# In pixels: an eighth of a usual window.
_SAME_PLACE = 4.0
SAME_TIME = 0.03
"""Pulse separations that differ by less than this fraction agree."""


@dataclass(frozen=True)
class Difference:
    """One stated value of the rig, compared with the value that was found."""

    name: str
    agrees: bool
    remark: str
    """How far the stated value is off, as the end of a sentence that starts with its name."""


def compare(stated: Rig, found: Rig, bounds: Floats, uncertainty: float) -> list[Difference]:
    """Compare each value that both rigs hold. `bounds` (2, 2) are opposite corners of the field."""
    assert found.scale is not None
    pixels, tolerance = found.to_pixels(bounds), max(_SAME_PLACE, 2 * uncertainty)
    differences = []
    if stated.image_size:
        same = stated.image_size == found.image_size
        remark = "is that of the images" if same else "is not that of the images"
        differences.append(Difference("image_size", same, remark))
    if stated.origin:
        # The origin may lie far from the field, so a stated scale is used to judge it there.
        scale = np.abs(stated.scale or found.scale) * np.sign(found.scale)
        off = np.abs((bounds - stated.origin) / scale - pixels).max(axis=0)
        alone = np.abs(found.to_pixels(np.array(stated.origin)))
        distance = float(np.linalg.norm(np.minimum(off, alone)))
        remark = f"is off by {distance:,.1f} pixels"
        differences.append(Difference("origin", distance <= tolerance, remark))
    if stated.scale:
        ratios = np.divide(found.scale, stated.scale)
        stretch = float(np.linalg.norm((np.abs(ratios) - 1) * np.ptp(pixels, axis=0) / 2))
        remark = f"moves the field's corners by {stretch:,.1f} pixels"
        if flipped := [name for name, ratio in zip("xy", ratios, strict=True) if ratio < 0]:
            remark = f"has the wrong sign along {' and '.join(flipped)}"
        differences.append(Difference("scale", not flipped and stretch <= tolerance, remark))
    if stated.pulse_separation and found.pulse_separation:
        ratio = stated.pulse_separation / found.pulse_separation
        remark = f"is {ratio:.4g} times the one found"
        differences.append(Difference("pulse_separation", abs(ratio - 1) <= SAME_TIME, remark))
    return differences
