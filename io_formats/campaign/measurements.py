"""Telling measurements from Fewpoint's own results, by a file's content."""

import contextlib
import json
import re
from pathlib import Path

from io_formats.readers.arrays import hdf5
from resources.about import NAME

_IMAGE_START = (b"II*\0", b"MM\0*", b"II+\0", b"\x89PNG", b"BM")
_RESULT_START = re.compile(
    rb"""
    (\xef\xbb\xbf)? (
        \s*[{<] | /\* | %PDF                     # JSON, SVG, a C header, a PDF
        | "?(rank\W+x | method\W+estimator | frame\W+a1)\W  # tables, also from a spreadsheet
        | MATLAB[ -~]*fewpoint-
        | PK.{28}fewpoint-project
        | \Z
    )""",
    re.VERBOSE | re.DOTALL,
)
_RESULT_FORMATS = ("fewpoint-layout", "fewpoint-replay")
_HEAD = 116


def may_be_measurement(path: Path) -> bool:
    """False only for an empty file, a document, or a result that Fewpoint wrote.

    The readers cannot tell: damaged data fails in them, and other data needs import options.
    """
    head = _head(path)
    if head is None:
        return True
    if head.startswith(_IMAGE_START):
        return is_camera_image(path)
    return not _RESULT_START.match(head) and _hdf5_text(path, "format") not in _RESULT_FORMATS


def is_camera_image(path: Path) -> bool:
    """Whether a file is an image, other than a figure or a black and white mask."""
    if not (_head(path) or b"").startswith(_IMAGE_START):
        return False
    from PIL import Image

    with (
        contextlib.suppress(OSError, ValueError, SyntaxError, Image.DecompressionBombError),
        Image.open(path, formats=("TIFF", "PNG", "BMP")) as image,
    ):
        is_figure = str(image.info.get("Software")).startswith(NAME)
        return not is_figure and (image.mode != "L" or any(image.histogram()[1:255]))
    return True


def converted_from(path: Path) -> list[str]:
    """The names of the files, folders or series in converted data. Empty for any other file."""
    with contextlib.suppress(ValueError, LookupError, TypeError):
        names = json.loads(_hdf5_text(path, "description"))["source"]["names"]
        # A name may join the files of several components, or go on with a run inside the file.
        return [re.split(r" \+ |: ", name)[0] for name in names]
    return []


def _head(path: Path) -> bytes | None:
    with contextlib.suppress(OSError), path.open("rb") as file:
        return file.read(_HEAD)
    return None


def _hdf5_text(path: Path, attribute: str) -> str:
    if not (_head(path) or b"").startswith(hdf5.SIGNATURE):
        return ""
    import h5py

    with contextlib.suppress(OSError, KeyError, RuntimeError, ValueError), h5py.File(path) as file:
        value = file.attrs[attribute]
        return value.decode() if isinstance(value, bytes) else str(value)
    return ""
