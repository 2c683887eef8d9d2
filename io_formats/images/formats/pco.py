"""PCO's .b16: a short header and one frame of 16-bit pixels."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from engine.base.errors import DataError
from engine.sppiv.correlation import Image
from io_formats.images.formats.frames import (
    EXPORT,
    Frames,
    bytes_at,
    damaged,
    numbers_at,
    require_length,
    unpack,
)

_SHORTEST_HEADER, _EXTENDED, _COLOUR = 24, -1, 1


@contextmanager
def open_b16(file: BinaryIO) -> Iterator[Frames]:
    start, width, height, kind = numbers_at(file, 8, "<3Ii")
    if start < _SHORTEST_HEADER:
        raise damaged(f"its header claims to have {start} bytes")
    if kind == _EXTENDED and start > _SHORTEST_HEADER and numbers_at(file, 24, "<i")[0] == _COLOUR:
        raise DataError(f"holds a colour sensor's raw pixels, which are not read. {EXPORT}")
    require_length(file, start + 2 * width * height)

    def read(_: int) -> Image:
        return unpack(bytes_at(file, start, 2 * width * height), height, width, 16)

    yield Frames((width, height), 1, read)
