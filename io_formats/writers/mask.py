"""The windows as an image of the camera's size: white on black, 8 bits deep."""

import io
from pathlib import Path

import numpy as np

from engine.base.errors import SettingsError
from engine.layout import Layout
from io_formats.images.formats.frames import MAX_PIXELS


def write_mask(layout: Layout, path: Path, kind: str) -> None:
    from PIL import Image

    rig = layout.rig
    corners = rig.window_corners(layout.sensor_points)
    assert rig.image_size is not None and rig.window is not None
    width, height = rig.image_size
    if width * height > MAX_PIXELS:
        raise SettingsError(f"The rig's image is over {MAX_PIXELS // 10**6} million pixels.")
    mask = np.zeros((height, width), np.uint8)
    for left, top, right, bottom in np.hstack([corners, corners + rig.window]).clip(0):
        mask[top:bottom, left:right] = 255
    # Built in memory: Pillow does not notice when a full disk takes only part of its last block.
    content = io.BytesIO()
    Image.fromarray(mask).save(content, format=kind)
    path.write_bytes(content.getbuffer())
