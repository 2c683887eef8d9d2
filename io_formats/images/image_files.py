"""Camera images and recordings, frame by frame, as arrays with row 0 at the top."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from engine.sppiv.correlation import Image
from io_formats.common.errors import FileError, about_file
from io_formats.common.overwriting import note_opened
from io_formats.common.windows.long_paths import reachable
from io_formats.images.formats.frames import Frames, damaged
from io_formats.images.formats.pco import open_b16
from io_formats.images.formats.phantom import open_cine
from io_formats.images.formats.photron import HEADER_ENDINGS, open_mraw, pixel_file
from io_formats.images.formats.pictures import open_picture
from io_formats.images.formats.tiff import open_tiff


class ImageFormat(NamedTuple):
    endings: tuple[str, ...]
    starts: tuple[bytes, ...]
    """A file's first bytes. A format that has none is known by its ending."""
    open: Callable[[BinaryIO], AbstractContextManager[Frames]]


FORMATS = (
    # First, because its pixels may look like the start of any other format.
    ImageFormat((".mraw", *HEADER_ENDINGS), (), open_mraw),
    ImageFormat((".tif", ".tiff"), (b"II", b"MM"), open_tiff),
    ImageFormat((".b16",), (b"PCO-",), open_b16),
    ImageFormat((".cine",), (b"CI",), open_cine),
    # Last, because it takes any file and says if it is no image.
    ImageFormat((".png", ".bmp", ".pgm", ".ppm", ".jpg", ".jpeg"), (b"",), open_picture),
)
IMAGE_ENDINGS = tuple(sorted(ending for kind in FORMATS for ending in kind.endings))


def read_image(path: Path | str) -> Image:
    """The grey levels of an image, or of the first frame of several."""
    (image,) = read_pages(Path(path), [0])
    return image


def read_pages(path: Path, pages: Iterable[int]) -> Iterator[Image]:
    """The grey levels of the given frames of one file, which is opened only once."""
    with _opened(path) as frames:
        for page in pages:
            image = frames.read(page)
            image = np.ascontiguousarray(image, image.dtype.newbyteorder("="))
            yield np.nan_to_num(image, posinf=0, neginf=0) if image.dtype.kind == "f" else image


def measure(path: Path) -> tuple[tuple[int, int], int]:
    """An image's (width, height) and its number of frames, without reading its pixels."""
    with _opened(path) as frames:
        return frames.size, frames.count


def stated_rate(path: Path) -> float | None:
    """The frames per second that a recording states, if it does."""
    with _opened(path) as frames:
        return frames.rate


@contextmanager
def _opened(path: Path) -> Iterator[Frames]:
    try:
        path = pixel_file(reachable(path))
        note_opened([path])
        with (
            about_file(path),
            path.open("rb") as file,
            _format_of(path, file.read(4)).open(file) as frames,
        ):
            yield frames
    except FileError:
        raise
    except FileNotFoundError as error:
        raise FileError(path, "does not exist.") from error
    except (PermissionError, IsADirectoryError) as error:
        raise FileError(path, f"cannot be read: {error.strerror}.") from error
    except Exception as error:  # the libraries raise many types for a damaged file
        raise FileError(path, str(damaged("it cannot be decoded"))) from error


def _format_of(path: Path, head: bytes) -> ImageFormat:
    return next(
        kind
        for kind in FORMATS
        if (head.startswith(kind.starts) if kind.starts else path.suffix.lower() in kind.endings)
    )
