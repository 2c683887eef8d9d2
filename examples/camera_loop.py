"""From a Basler camera to the estimate, through the exported camera file and C header.

    python -m examples.camera_loop LAYOUT.json IMAGES log.csv [--lose 7,20]

It needs pypylon, and a C compiler: `cc`, or the one that the variable CC names. The camera is
pylon's emulator, which plays the 8-bit PNG files in the folder IMAGES: first image, second image,
first image and so on. For a real camera, change `open_camera`.
"""

import argparse
import csv
import ctypes
import os
import subprocess
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import fewpoint

Image = NDArray[np.uint8]

RIG = """
#include "layout.h"
static fewpoint_state state;
int frame(const uint8_t *first, const uint8_t *second, size_t stride, double *amplitudes)
{
    const double *a = first ? fewpoint_process_readout_u8(&state, first, second, stride)
                            : fewpoint_skip(&state);
    for (int i = 0; i < FEWPOINT_MODES; ++i) amplitudes[i] = a[i];
    return state.usable;
}
"""


def open_camera(camera_file: Path, images: Path) -> tuple[Any, Any]:
    """The camera, and its transport layer, which must outlive it. No network is searched."""
    os.environ["PYLON_CAMEMU"] = "1"
    from pypylon import pylon

    layer, kind = pylon.TlFactory.GetInstance().CreateTl("BaslerCamEmu"), pylon.DeviceInfo()
    kind.SetDeviceClass("BaslerCamEmu")
    camera = pylon.InstantCamera(layer.CreateDevice(kind))
    camera.Open()
    pylon.FeaturePersistence.Load(str(camera_file), camera.GetNodeMap(), True)
    camera.PixelFormat.Value, camera.TestImageSelector.Value = "Mono8", "Off"
    camera.ImageFileMode.Value, camera.ImageFilename.Value = "On", str(images)
    return camera, layer


def grab(camera: Any, count: int, lose: Collection[int]) -> Iterator[tuple[int, Image | None]]:
    """Each image with its number from 0, or None if it failed. The emulator can be told to fail."""
    camera.MaxNumBuffer.Value, camera.ForceFailedBufferCount.Value = 1, 1
    camera.StartGrabbingMax(count)
    first = None
    while camera.IsGrabbing():
        with camera.RetrieveResult(5000) as result:
            first = result.BlockID if first is None else first
            number = result.BlockID - first
            yield number, result.Array if result.GrabSucceeded() else None
            if number + 1 in lose:
                camera.ForceFailedBuffer.Execute()


def frames(images: Iterator[tuple[int, Image | None]]) -> Iterator[tuple[Image, Image] | None]:
    """Images 2k and 2k + 1 are frame k. It is None as soon as either is known to be lost."""
    following, earlier = 0, dict[int, Image | None]()
    for number, image in images:
        yield from [None] * (number // 2 - following)
        following = max(following, number // 2)
        if following == number // 2 and (number % 2 or image is None):
            first = earlier.get(number - 1)
            yield None if first is None or image is None else (first, image)
            following += 1
        earlier = {number: image}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("layout", "images", "log"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--lose", default="", help="images to lose, of those after image 0")
    given = parser.parse_args()
    layout, lose = fewpoint.read_layout(given.layout), {int(n) for n in given.lose.split(",") if n}
    amplitudes = np.zeros(len(layout.arrays["feedback"]))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        layout.save(folder / "layout.h", folder / "camera.pfs")
        (folder / "rig.c").write_text(RIG, encoding="ascii")
        build = [os.environ.get("CC", "cc"), "-O2", "-shared", "-fPIC", "rig.c", "-o", "rig.dll"]
        subprocess.run([*build, "-lm"], cwd=folder, check=True)
        rig = ctypes.CDLL(str(folder / "rig.dll"))
        camera, _layer = open_camera(folder / "camera.pfs", given.images.absolute())
    stride, count = ctypes.c_size_t(camera.Width.Value), len(list(given.images.glob("*.png")))
    with given.log.open("w", encoding="ascii", newline="") as file:
        log = csv.writer(file)
        log.writerow(["frame", "usable", *(f"a{k + 1}" for k in range(len(amplitudes)))])
        for number, pair in enumerate(frames(grab(camera, count, lose))):
            pixels = [image.ctypes for image in pair] if pair else [None, None]
            usable = rig.frame(*pixels, stride, amplitudes.ctypes)
            log.writerow([number, usable, *amplitudes])  # a controller acts here, if usable
    camera.DestroyDevice()


if __name__ == "__main__":
    main()
