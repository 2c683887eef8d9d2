"""TIFF and BigTIFF, in the order in which the pixels are stored, whatever the orientation tag says.

tifffile reads the structure and plain pixels. It needs the large imagecodecs package for the rest,
so Pillow decompresses, and packed pixels are unpacked here.
"""

import io
import logging
import math
import struct
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, lru_cache
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from engine.base.errors import DataError
from engine.sppiv.correlation import Image
from io_formats.images.formats.frames import (
    EXPORT,
    Frames,
    bytes_at,
    damaged,
    grey,
    numbers_at,
    require_length,
    require_sane_size,
    unpack,
)
from io_formats.images.formats.pictures import grey_page, pillow_image

if TYPE_CHECKING:
    from PIL.ImageFile import ImageFile

_UNCOMPRESSED = 1
# LZW, Deflate (two codes), PackBits, LZMA and Zstandard compress bytes, whatever they mean.
_OF_BYTES = (5, 8, 32946, 32773, 34925, 50000)
_OF_PICTURES = (2, 3, 4, 6, 7)  # fax and JPEG
_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB = 0, 1, 2
_NO_PREDICTOR, _DIFFERENCES = 1, 2
_THUMBNAIL_OR_MASK = 0b101
_ORIENTATION = 274
_MAX_CHANNELS = 6


@contextmanager
def open_tiff(file: BinaryIO) -> Iterator[Frames]:
    path = Path(file.name).absolute()
    status = path.stat()
    size, numbers = _frame_pages(path, (status.st_mtime_ns, status.st_size))
    with _parsed(file) as tiff, ExitStack() as stack:

        @cache
        def picture() -> "ImageFile":
            # A handle of its own, because Pillow's decoder moves the position behind the buffer.
            return stack.enter_context(pillow_image(stack.enter_context(path.open("rb")), "TIFF"))

        yield Frames(size, len(numbers), lambda k: _read(file, tiff.pages[numbers[k]], picture))


def _parsed(file: BinaryIO) -> Any:
    from tifffile import TiffFile

    # It logs unusual camera tags, and damage that is reported here.
    logging.getLogger("tifffile").setLevel(logging.CRITICAL)
    # Without these flags, it would guess at the pages of some microscopes' files.
    return TiffFile(file, offset=0, is_lsm=False, is_ndpi=False, is_scanimage=False)


@lru_cache(maxsize=8)
def _frame_pages(path: Path, version: object) -> tuple[tuple[int, int], tuple[int, ...]]:
    """The size and numbers of the pages that are not thumbnails or masks, or else of all pages.

    It is kept for each `version` of a file, which may be opened again for every pair.
    """
    sizes, frames, offsets = [], [], set()
    with path.open("rb") as file, _parsed(file) as tiff:
        for number, page in enumerate(tiff.pages):
            if page.offset in offsets:
                raise damaged("its pages form a loop")
            offsets.add(page.offset)
            sizes.append((page.imagewidth, page.imagelength))
            frames += [] if page.subfiletype & _THUMBNAIL_OR_MASK else [number]
        # tifffile stops quietly at a page that is missing. The last one must point to no other.
        if not sizes or numbers_at(file, tiff.pages.next_page_offset, tiff.tiff.offsetformat)[0]:
            raise damaged(f"page {len(sizes) + 1:,} is missing")
    numbers = tuple(frames or range(len(sizes)))
    if len({sizes[number] for number in numbers}) > 1:
        raise DataError(f"has pages of different sizes. {EXPORT}")
    return sizes[numbers[0]], numbers


def _read(file: BinaryIO, page: Any, picture: Callable[[], "ImageFile"]) -> Image:
    _require_readable(file, page)
    bits, compression = page.bitspersample, page.compression
    holds_levels = isinstance(bits, int) and (
        (bits >= 8 and page.photometric in (_BLACK_IS_ZERO, _RGB))
        or (bits > 8 and page.photometric == _WHITE_IS_ZERO)
    )
    is_packed = holds_levels and bits < 16 and bits != 8
    if holds_levels and not is_packed and compression == _UNCOMPRESSED:
        return _grey_of(page.asarray(squeeze=False, maxworkers=1))
    is_deep_colour = holds_levels and bits > 8 and page.samplesperpixel > 1
    is_big_endian = holds_levels and page.parent.byteorder == ">"
    is_unusual = page.parent.is_bigtiff or page.dtype not in (np.uint8, np.uint16)
    # Pillow is faster, but refuses these or reads them wrongly.
    if is_packed or is_deep_colour or (is_big_endian and is_unusual):
        return _grey_of(_by_segments(file, page))
    return _as_stored(grey_page(picture(), page.index), page.tags.valueof(_ORIENTATION))


def _require_readable(file: BinaryIO, page: Any) -> None:
    if page.compression not in (_UNCOMPRESSED, *_OF_BYTES, *_OF_PICTURES):
        raise _unreadable(page)
    if page.dtype is None or page.dtype.kind == "c" or page.imagedepth != 1:
        raise _unreadable(page)
    if page.samplesperpixel > _MAX_CHANNELS:
        raise damaged(f"it claims {page.samplesperpixel} channels")
    if page.is_tiled:
        require_sane_size(page.tilewidth, page.tilelength)
    segments = list(zip(page.dataoffsets, page.databytecounts, strict=False))
    if len(segments) < math.prod(page.chunked) or not all(map(all, segments)):
        raise damaged("some of its pixels are missing")
    if page.compression == _UNCOMPRESSED:
        # Some cameras overstate the last strip's length, so only the pixels are counted.
        require_length(
            file, min(page.dataoffsets) + page.size * int(np.min(page.bitspersample)) // 8
        )
    else:
        require_length(file, max(map(sum, segments)))


def _unreadable(page: Any) -> DataError:
    compression = getattr(page.compression, "name", page.compression)
    return DataError(
        f"has pixels that are not read ({page.samplesperpixel} x {page.bitspersample} bits, "
        f"compression {compression}). {EXPORT}"
    )


def _grey_of(pixels: Image) -> Image:
    """From tifffile's (planes, 1, height, width, channels). Planes are channels stored apart."""
    return grey(pixels[0, 0] if len(pixels) == 1 else np.moveaxis(pixels[:, 0, ..., 0], 0, -1))


def _by_segments(file: BinaryIO, page: Any) -> Image:
    """The pixels of each strip or tile, put together."""
    bits, order = page.bitspersample, page.parent.byteorder
    is_packed = bits != 8 * page.dtype.itemsize
    if (
        page.compression in _OF_PICTURES
        or page.fillorder != 1
        or page.predictor not in (_NO_PREDICTOR, _DIFFERENCES)
        or (page.predictor == _DIFFERENCES and (is_packed or page.dtype.kind == "f"))
        or (is_packed and (bits > 16 or page.dtype.kind != "u"))
    ):
        raise _unreadable(page)
    planes, _, height, width, channels = page.shaped
    rows, columns = page.tile or (page.rowsperstrip, width)
    row_bytes = math.ceil(columns * channels * bits / 8)
    pixels = np.empty(page.shaped, page.dtype)
    corners = product(range(planes), range(0, height, rows), range(0, width, columns))
    segments = zip(corners, page.dataoffsets, page.databytecounts, strict=False)
    for (plane, top, left), offset, length in segments:
        part = pixels[plane, 0, top : top + rows, left : left + columns]
        if page.compression == _UNCOMPRESSED:
            data = bytes_at(file, offset, len(part) * row_bytes)
        else:
            data = _inflate(bytes_at(file, offset, length), page.compression, row_bytes, len(part))
        if is_packed:
            values = unpack(data, len(part), columns * channels, bits)
        else:
            values = np.frombuffer(data, page.dtype.newbyteorder(order))
        values = values.reshape(len(part), columns, channels)[:, : part.shape[1]]
        part[:] = values.cumsum(1, page.dtype) if page.predictor == _DIFFERENCES else values
    return pixels


def _inflate(data: bytes, compression: int, row_bytes: int, rows: int) -> bytes:
    """Pillow decompresses only whole images, so the bytes are given to it as an 8-bit TIFF."""
    start = 8 + 2 + 7 * 12 + 4
    # Width, height, bits, compression, photometric, and the strip's position and length.
    tags = {256: row_bytes, 257: rows, 258: 8, 259: compression, 262: 1, 273: start, 279: len(data)}
    entries = b"".join(struct.pack("<2H2I", tag, 4, 1, value) for tag, value in tags.items())
    wrapped = b"II*\0" + struct.pack("<IH", 8, len(tags)) + entries + bytes(4) + data
    with pillow_image(io.BytesIO(wrapped), "TIFF") as picture:
        return picture.tobytes()


def _as_stored(image: Image, orientation: int | None) -> Image:
    """Undo the turn that Pillow gives an image with an orientation tag."""
    if orientation in (2, 3, 6, 7):
        image = image[:, ::-1]
    if orientation in (3, 4, 7, 8):
        image = image[::-1]
    return image.T if orientation in (5, 6, 7, 8) else image
