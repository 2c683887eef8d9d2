"""PNG, BMP, PGM, PPM and JPEG, which Pillow decodes."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from engine.base.errors import DataError
from engine.sppiv.correlation import Image
from io_formats.images.formats.frames import (
    EXPORT,
    TOO_LARGE,
    Frames,
    bytes_at,
    grey,
    require_sane_size,
    unpack,
)

if TYPE_CHECKING:
    from PIL.ImageFile import ImageFile

# Pillow keeps only the high bytes of these PNG pixels. Decoded in the second way, they give the low
# bytes, in the stated channels.
_LOW_BYTES = {
    "RGB;16B": ("RGB;16L", [0, 1, 2]),
    "RGBA;16B": ("RGBA;16L", [0, 1, 2]),
    "LA;16B": ("RGBA", [1, 1, 1]),
}


@contextmanager
def open_picture(file: BinaryIO) -> Iterator[Frames]:
    with pillow_image(file, "PNG", "BMP", "PPM", "JPEG") as picture:
        _, _, start, decoding = picture.tile[0]
        count = getattr(picture, "n_frames", 1)
        is_deep_png = picture.format == "PNG" and decoding in _LOW_BYTES
        if is_deep_png and count > 1:
            raise DataError(f"is an animated PNG in 16-bit colour, which is not read. {EXPORT}")
        # For a PPM that it must scale, Pillow passes on the highest level.
        is_deep_ppm = (
            (picture.format, picture.mode) == ("PPM", "RGB")
            and isinstance(decoding, tuple)
            and decoding[-1] > 255
        )

        def read(page: int) -> Image:
            if is_deep_png:
                return _deep_png(file, str(decoding))
            if is_deep_ppm:
                return _deep_ppm(file, start, *picture.size)
            return grey_page(picture, page)

        yield Frames(picture.size, count, read)


@contextmanager
def pillow_image(file: BinaryIO, *formats: str) -> Iterator["ImageFile"]:
    from PIL import Image as Pillow

    # Pillow warns about unusual camera tags, and about errors that it then raises anyway.
    warnings.filterwarnings("ignore", module=r"PIL\.")
    try:
        with Pillow.open(file, formats=formats) as picture:
            yield picture
    except Pillow.DecompressionBombError as error:
        raise DataError(TOO_LARGE) from error
    except Pillow.UnidentifiedImageError as error:
        raise DataError(f"is not an image that can be read. {EXPORT}") from error


def grey_page(picture: "ImageFile", page: int) -> Image:
    picture.seek(page)
    require_sane_size(*picture.size)
    is_grey = picture.mode in ("L", "F") or picture.mode.startswith("I")
    return np.asarray(picture if is_grey else picture.convert("L"))


def _deep_png(file: BinaryIO, decoding: str) -> Image:
    def decoded(mode: str) -> Image:
        with pillow_image(file, "PNG") as picture:
            picture.tile = [picture.tile[0]._replace(args=mode)]
            return np.asarray(picture, np.uint16)

    low, channels = _LOW_BYTES[decoding]
    return grey(decoded(decoding)[..., :3] << 8 | decoded(low)[..., channels])


def _deep_ppm(file: BinaryIO, start: int, width: int, height: int) -> Image:
    count = 3 * width * height
    if bytes_at(file, 0, 2) == b"P3":  # as text
        file.seek(start)
        values = np.array(file.read().split()[:count]).astype(np.uint16)
    else:
        values = unpack(bytes_at(file, start, 2 * count), 1, count, 16, ">")
    return grey(values.reshape(height, width, 3))
