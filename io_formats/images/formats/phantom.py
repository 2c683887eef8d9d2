"""Phantom's .cine: headers, time stamps, a table of the frames' positions, and the frames."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import BinaryIO

import numpy as np

from engine.base.errors import DataError
from engine.sppiv.correlation import Image
from io_formats.images.formats.frames import (
    Frames,
    bytes_at,
    damaged,
    grey,
    numbers_at,
    require_length,
    unpack,
)

_EXPORT = "Save it as Cine Raw from a monochrome camera, or export it as 8- or 16-bit TIFF."
_REFUSED = {1: "is a compressed cine", 2: "holds a colour sensor's raw pixels"}
# From the bitmap header's compression and bit count, the bits of a value and the channels.
_UNPACKED = {8: (8, 1), 16: (16, 1), 24: (8, 3), 48: (16, 3)}
_PACKED = {256: (10, 1), 1024: (12, 1)}
# Positions in the block of settings.
_MARK, _FRAME_RATE = 140, 768
_TIME_STAMPS = 1002


@contextmanager
def open_cine(file: BinaryIO) -> Iterator[Frames]:
    compression, version, count, bitmap, settings, table = numbers_at(file, 4, "<2H12x4I")
    if compression or version != 1:
        kind = _REFUSED.get(compression, "is an unknown version of cine")
        raise DataError(f"{kind}, which cannot be read. {_EXPORT}")
    width, height, depth, packing = numbers_at(file, bitmap, "<4x2i2xHI")
    layout = _PACKED.get(packing) if packing else _UNPACKED.get(depth)
    if layout is None:
        raise DataError(f"has an unknown pixel format ({depth} bits, packing {packing}). {_EXPORT}")
    if not count:
        raise damaged("it has no frames")
    bits, channels = layout
    values = width * height * channels
    length = math.ceil(values * bits / 8)

    def start_of(frame: int) -> int:
        (position,) = numbers_at(file, table + 8 * frame, "<Q")
        # An annotation comes first. It starts with its length, and ends with that of the pixels.
        start = position + numbers_at(file, position, "<I")[0]
        if start < position + 8 or numbers_at(file, start - 4, "<I")[0] != length:
            raise damaged(f"frame {frame + 1:,} does not have {width} x {height} pixels")
        return start

    def read(frame: int) -> Image:
        stored = unpack(bytes_at(file, start_of(frame), length), 1, values, bits)
        image = grey(stored.reshape(height, width, channels)[..., ::-1])  # blue is first
        # Only packed frames start with the top row.
        return _linear_levels()[image] if bits == 10 else image if packing else image[::-1]

    require_length(file, start_of(count - 1) + length)
    yield Frames((width, height), count, read, _rate(file, settings, table, count))


@cache
def _linear_levels() -> Image:
    """The 12-bit level of each 10-bit code. The camera packs by the curve of ITU-R BT.709."""
    signal = (np.arange(1024) - 64) / (1014 - 64)
    light = np.where(signal < 0.081, signal / 4.5, ((signal + 0.099) / 1.099) ** (1 / 0.45))
    return np.where(signal > 1, 4095, np.rint(64 + (4064 - 64) * light)).astype(np.uint16)


def _rate(file: BinaryIO, settings: int, end: int, count: int) -> float | None:
    """The rate that was set, unless the time stamps show an external clock or skipped frames."""
    mark, length = numbers_at(file, settings + _MARK, "<2sH")
    if mark != b"ST" or length < _FRAME_RATE + 4:
        return None
    (rate,) = numbers_at(file, settings + _FRAME_RATE, "<I")
    block = settings + length
    while block + 8 <= end:
        size, kind = numbers_at(file, block, "<IH")
        if kind == _TIME_STAMPS and size == 8 + 8 * count:
            # An even number of steps, since those within and between pairs may differ.
            steps = (count - 1) // 2 * 2
            first, last = (numbers_at(file, block + 8 + 8 * k, "<Q")[0] for k in (0, steps))
            seconds = (last - first) / 2**32
            if seconds > 0 and not math.isclose(steps / seconds, rate, rel_tol=0.01):
                return steps / seconds
        block += size if size >= 8 else end
    return float(rate) or None
