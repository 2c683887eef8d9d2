"""A small synthetic recording, in the files that a reader of the manual would have."""

import numpy as np
from PIL import Image

from tests.camera_files import write_recording
from tests.filmed_flow import PLANE, SNAPSHOTS, camera, film, velocity

RIG = camera()
SCATTERED = PLANE.points + np.random.default_rng(0).uniform(-0.3, 0.3, PLANE.points.shape)


def write_vectors(folder, points=PLANE.points, times=range(SNAPSHOTS)):
    folder.mkdir()
    header = "x [mm]\ty [mm]\tu [m/s]\tv [m/s]"
    for time in times:
        table = np.column_stack([points, *velocity(time)(*points.T)])
        np.savetxt(folder / f"B{time:04d}.txt", table, "%.5f", "\t", header=header, comments="")


def write_images(folder, ending=".tif", mode="I;16", **options):
    """`mode` is one of Pillow's, or None for a camera's own format."""
    folder.mkdir()
    if mode is None:
        write_recording(folder, ending, np.concatenate(film(RIG)))
        return
    for number, pair in enumerate(film(RIG)):
        for letter, frame in zip("ab", pair, strict=True):
            eight_bits = (frame >> 7).clip(0, 255).astype(np.uint8)
            image = Image.fromarray(frame if mode == "I;16" else eight_bits).convert(mode)
            image.save(folder / f"frame_{number:02d}_{letter}{ending}", **options)
