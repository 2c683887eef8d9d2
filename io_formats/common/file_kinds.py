"""What kind of file an output is about to replace, judged by its content."""

import contextlib
import re
from pathlib import Path

from io_formats.common.windows.long_paths import real_path
from resources.about import NAME

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
SENSOR_TABLE_START = rb'"?rank\W+x\W'
"""Matches the exported table of sensors, also after a spreadsheet has saved it."""

_IMAGE_START = (b"II*\0", b"MM\0*", b"II+\0", b"\x89PNG", b"BM")
_HEAD = 116


def may_be_measurement(path: Path) -> bool:
    """False only for an empty file, a document, a figure, or a black and white mask.

    The readers cannot tell: damaged data fails in them, and other data needs import options.
    """
    if (_head(path) or b"").startswith(_IMAGE_START):
        return _is_camera_image(path)
    return not starts_with(rb"\s*[{<]|%PDF|\Z", path)


def starts_with(pattern: bytes, path: Path) -> bool:
    """Whether a file's first bytes, after any byte-order mark, match a regular expression."""
    head = _head(path)
    return head is not None and bool(re.match(pattern, head.removeprefix(b"\xef\xbb\xbf")))


def hdf5_text(path: Path, attribute: str) -> str:
    """An attribute of an HDF5 file's root. Empty for any other file."""
    if not (_head(path) or b"").startswith(HDF5_SIGNATURE):
        return ""
    import h5py

    with contextlib.suppress(OSError, KeyError, RuntimeError, ValueError), h5py.File(path) as file:
        value = file.attrs[attribute]
        return value.decode() if isinstance(value, bytes) else str(value)
    return ""


def _is_camera_image(path: Path) -> bool:
    from PIL import Image

    with (
        contextlib.suppress(OSError, ValueError, SyntaxError, Image.DecompressionBombError),
        Image.open(path, formats=("TIFF", "PNG", "BMP")) as image,
    ):
        is_figure = str(image.info.get("Software")).startswith(NAME)
        return not is_figure and (image.mode != "L" or any(image.histogram()[1:255]))
    return True


def _head(path: Path) -> bytes | None:
    # A pipe or a device would block.
    with contextlib.suppress(OSError, ValueError):
        if (path := real_path(path)).is_file():
            with path.open("rb") as file:
                return file.read(_HEAD)
    return None
