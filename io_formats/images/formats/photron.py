"""Photron's .mraw: bare frames, described by a .cih (text) or .cihx (XML) of the same name."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO
from xml.etree import ElementTree

from engine.base.errors import DataError
from engine.sppiv.correlation import Image
from io_formats.common.errors import FileError
from io_formats.common.overwriting import note_opened
from io_formats.images.formats.frames import EXPORT, Frames, bytes_at, damaged, file_length, unpack

HEADER_ENDINGS = (".cihx", ".cih")

_LONGEST_HEADER = 2**24
# Each value's name in a .cih, and its place in a .cihx.
_PLACES = {
    "Image Width": "imageDataInfo/resolution/width",
    "Image Height": "imageDataInfo/resolution/height",
    "Total Frame": "frameInfo/totalFrame",
    "Color Bit": "imageDataInfo/colorInfo/bit",
    "Color Type": "imageDataInfo/colorInfo/type",
    "Record Rate(fps)": "recordInfo/recordRate",
    "Save Step": "frameInfo/skipFrame",
}


def is_header(path: Path) -> bool:
    return path.suffix.lower() in HEADER_ENDINGS


def pixel_file(path: Path) -> Path:
    """The .mraw that a header describes. Any other file holds its own pixels."""
    if not is_header(path) or not path.exists():
        return path
    if found := _beside(path, [".mraw"]):
        return found[0]
    raise FileError(path, "has no .mraw of the same name beside it. Give the images themselves.")


def without_headers(files: Sequence[Path]) -> list[Path]:
    """Each recording once, as its .mraw. A header beside other images, such as TIFF, is dropped."""
    pixels = [path for path in files if not is_header(path)]
    described = (found for path in files if is_header(path) for found in _beside(path, [".mraw"]))
    pixels += [path for path in dict.fromkeys(described) if path not in pixels]
    return pixels or [pixel_file(path) for path in files]


@contextmanager
def open_mraw(file: BinaryIO) -> Iterator[Frames]:
    note_opened(headers := _beside(Path(file.name), HEADER_ENDINGS))
    if not headers:
        raise DataError(
            "has no .cih or .cihx of the same name beside it. Add that file, "
            "or export the recording as TIFF."
        )
    header, stated = headers[0], _read_header(headers[0])
    width, height, count, bits = (
        _whole_number(header, stated, name)
        for name in ("Image Width", "Image Height", "Total Frame", "Color Bit")
    )
    colour = stated.get("Color Type") or "Mono"
    if colour.lower() != "mono" or bits not in (8, 12, 16):
        raise DataError(f"has pixels that are not read ({colour}, {bits} bits). {EXPORT}")
    length = math.ceil(width * height * bits / 8)
    if (found := file_length(file)) != count * length:
        raise damaged(f"it has {found:,} bytes, but {header.name} describes {count * length:,}")

    def read(frame: int) -> Image:
        data = bytes_at(file, frame * length, length)
        return unpack(data, 1, width * height, bits).reshape(height, width)

    yield Frames((width, height), count, read, _rate(stated))


def _beside(path: Path, endings: Sequence[str]) -> list[Path]:
    names = (path.with_suffix(case) for ending in endings for case in (ending, ending.upper()))
    # The first spelling only, because both exist on a disk that ignores case.
    found = {name.suffix.lower(): name for name in reversed([*names]) if name.is_file()}
    return [found[ending] for ending in endings if ending in found]


def _read_header(path: Path) -> dict[str, str]:
    try:
        with path.open("rb") as file:
            # Comments are in any encoding, and the values that matter are ASCII.
            text = file.read(min(file_length(file), _LONGEST_HEADER)).decode("ascii", "ignore")
    except OSError as error:
        raise FileError(path, f"cannot be read: {error.strerror}.") from error
    if path.suffix.lower() == ".cih":
        # Reversed, so that the first line with a name counts.
        lines = [line.partition(":") for line in reversed(text.splitlines())]
        return {name.strip(): value.strip() for name, _, value in lines}
    # The XML lies between binary blocks.
    xml = re.sub(r"[\x00-\x1f]", " ", text[text.find("<cih>") : text.rfind("</cih>")]) + "</cih>"
    try:
        root = ElementTree.fromstring(xml)
    except ElementTree.ParseError as error:
        raise _damaged_header(path, "its XML cannot be read") from error
    return {name: root.findtext(place, "").strip() for name, place in _PLACES.items()}


def _whole_number(header: Path, stated: dict[str, str], name: str) -> int:
    if not re.fullmatch(r"[1-9]\d{0,11}", stated.get(name, "")):
        raise _damaged_header(header, f"it has no valid '{name}'")
    return int(stated[name])


def _damaged_header(path: Path, cause: str) -> FileError:
    advice = "Save the recording again, or export it as uncompressed TIFF."
    return FileError(path, f"is a damaged or truncated header: {cause}. {advice}")


def _rate(stated: dict[str, str]) -> float | None:
    with suppress(ValueError):
        rate = float(stated.get("Record Rate(fps)", "")) / max(int(stated.get("Save Step") or 1), 1)
        return rate if 0 < rate < math.inf else None
    return None
