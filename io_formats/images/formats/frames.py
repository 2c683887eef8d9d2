"""What the reader of every format returns, and the steps that they share."""

import math
import os
import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from engine.base.errors import DataError
from engine.sppiv.correlation import Image

MAX_PIXELS = 150_000_000
TOO_LARGE = f"has more than the limit of {MAX_PIXELS // 10**6} million pixels."
EXPORT = "Export it as uncompressed 8- or 16-bit TIFF."

# The weights of ITU-R BT.601 in 65,536ths, with which Pillow converts 8-bit colour.
_LUMA = (19595, 38470, 7471)


@dataclass(frozen=True)
class Frames:
    """The frames of an open file. Its reader raises `DataError` with the words after its name."""

    size: tuple[int, int]
    """Width and height."""
    count: int
    read: Callable[[int], Image]
    """The grey levels of one frame, with the sensor's first row at the top."""
    rate: float | None = None
    """Stored frames per second, if the file states it."""

    def __post_init__(self) -> None:
        require_sane_size(*self.size)


def damaged(cause: str) -> DataError:
    return DataError(
        f"is a damaged or truncated image: {cause}. Copy it again, or export it from the camera's "
        "software as uncompressed TIFF."
    )


def require_sane_size(width: int, height: int) -> None:
    if min(width, height) < 1:
        raise damaged(f"its size is {width} x {height} pixels")
    if width * height > MAX_PIXELS:
        raise DataError(f"{TOO_LARGE} If its header is damaged, export it again as TIFF.")


def file_length(file: BinaryIO) -> int:
    return os.fstat(file.fileno()).st_size


def require_length(file: BinaryIO, needed: int) -> None:
    if (length := file_length(file)) < needed:
        raise damaged(f"it has {length:,} bytes, but needs at least {needed:,}")


def bytes_at(file: BinaryIO, offset: int, count: int) -> bytes:
    """Checked first, so that a wrong header cannot ask for more memory than the file's length."""
    require_length(file, offset + count)
    file.seek(offset)
    return file.read(count)


def numbers_at(file: BinaryIO, offset: int, layout: str) -> tuple[Any, ...]:
    return struct.unpack(layout, bytes_at(file, offset, struct.calcsize(layout)))


def unpack(data: bytes, rows: int, columns: int, bits: int, order: str = "<") -> Image:
    """Unsigned values (rows, columns) of up to 16 bits. Each row starts at a new byte.

    `order` is the byte order of 16-bit values. Packed ones have their highest bit first.
    """
    if bits in (8, 16):
        values = np.frombuffer(data, f"{order}u{bits // 8}", rows * columns)
        return values.reshape(rows, columns).astype(f"u{bits // 8}", copy=False)
    # The pattern repeats after a group of values that ends with a whole byte.
    group = 8 // math.gcd(bits, 8)
    groups, row_bytes = math.ceil(columns / group), math.ceil(columns * bits / 8)
    lines = np.frombuffer(data, np.uint8, rows * row_bytes).reshape(rows, row_bytes)
    padding = groups * group * bits // 8 - row_bytes
    stored = np.pad(lines, ((0, 0), (0, padding))).reshape(rows, groups, -1)
    values = np.empty((rows, groups, group), np.uint16)
    for place in range(group):
        start, end = place * bits, (place + 1) * bits
        word = np.zeros((rows, groups), np.uint32)
        for byte in range(start // 8, math.ceil(end / 8)):
            word <<= 8
            word |= stored[..., byte]
        values[..., place] = (word >> (-end % 8)) & (2**bits - 1)
    return values.reshape(rows, -1)[:, :columns]


def grey(pixels: Image) -> Image:
    """The grey levels of (height, width, channels), at their full depth. Alpha is ignored."""
    if pixels.shape[2] < 3:
        return pixels[..., 0]
    luma = sum(pixels[..., channel] * (weight / 65536) for channel, weight in enumerate(_LUMA))
    return np.asarray(luma if pixels.dtype.kind == "f" else np.floor(luma + 0.5), pixels.dtype)
