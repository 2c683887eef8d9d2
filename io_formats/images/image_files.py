"""Camera images: 8- or 16-bit TIFF, PNG and BMP, as arrays with row 0 at the top."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from engine.sppiv.correlation import Image
from io_formats.common.errors import FileError
from io_formats.common.overwriting import note_opened
from io_formats.common.windows.long_paths import reachable

if TYPE_CHECKING:
    from PIL.ImageFile import ImageFile

IMAGE_ENDINGS = (".tif", ".tiff", ".png", ".bmp", ".pgm", ".jpg", ".jpeg")
MAX_PIXELS = 150_000_000

_FORMATS = ("TIFF", "PNG", "BMP", "PPM", "JPEG")
_TOO_LARGE = f"has more than the limit of {MAX_PIXELS // 10**6} million pixels."


def read_image(path: Path | str) -> Image:
    """The grey levels of an image, or of the first page of several."""
    (image,) = read_pages(Path(path), [0])
    return image


def read_pages(path: Path, pages: Iterable[int]) -> Iterator[Image]:
    """The grey levels of the given pages of one file, which is opened only once."""
    with _opened(path) as file:
        for page in pages:
            file.seek(page)
            if file.width * file.height > MAX_PIXELS:
                raise FileError(path, _TOO_LARGE)
            grey = file.mode in ("L", "F") or file.mode.startswith("I")
            image = np.asarray(file if grey else file.convert("L"))
            yield np.nan_to_num(image, posinf=0, neginf=0) if file.mode == "F" else image


def measure(path: Path) -> tuple[tuple[int, int], int]:
    """An image's (width, height) and its number of pages, without reading its pixels."""
    with _opened(path) as file:
        return file.size, getattr(file, "n_frames", 1)


@contextmanager
def _opened(path: Path) -> Iterator["ImageFile"]:
    from PIL import Image as Pillow

    # Pillow warns about unusual camera tags, and about errors that it then raises anyway.
    warnings.filterwarnings("ignore", module=r"PIL\.")
    note_opened([reachable(path)])
    try:
        with Pillow.open(reachable(path), formats=_FORMATS) as file:
            yield file
    except FileError:
        raise
    except FileNotFoundError as error:
        raise FileError(path, "does not exist.") from error
    except (PermissionError, IsADirectoryError) as error:
        raise FileError(path, f"cannot be read: {error.strerror}.") from error
    except Pillow.DecompressionBombError as error:
        raise FileError(path, _TOO_LARGE) from error
    except Pillow.UnidentifiedImageError as error:
        cause = "is not an image that can be read. Export it as 8- or 16-bit TIFF, PNG or BMP."
        raise FileError(path, cause) from error
    except Exception as error:  # Pillow raises many types for a damaged file
        raise FileError(path, "is a damaged or truncated image.") from error
