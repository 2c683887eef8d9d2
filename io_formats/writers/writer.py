"""An export format, and choosing one by a file's name."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from io_formats.common.errors import FileError

T = TypeVar("T")

_OTHER_SPELLINGS = {".hdf5": ".h5", ".tiff": ".tif"}


@dataclass(frozen=True)
class Writer(Generic[T]):
    """One export format. Tables of writers are keyed by ending."""

    title: str
    summary: str
    write: Callable[[T, Path], None]
    """Writes directly to the path, whatever its ending."""
    recognises: Callable[[Path], bool] | None = None
    """Whether a file is such an export, which a later one may replace even among the data.
    JSON, XML, PDF, figures and masks need no test, because they are never measurements."""
    needs: tuple[str, ...] = ()
    """The fields of the rig that this format requires."""


def ending_of(path: Path | str, writers: Mapping[str, Writer[T]]) -> str:
    """The key in `writers` that a file's name selects.

    A double ending such as `.mask.png` also matches `mask.png`, `run_mask.png` and
    `run-mask.png`, and its last part alone if no other writer has that ending.
    """
    path = Path(path)
    suffix = _OTHER_SPELLINGS.get(path.suffix.lower(), path.suffix.lower())
    word = re.split(r"[._ -]", path.stem.lower())[-1]
    doubles = [ending for ending in writers if suffix and ending.endswith(suffix)]
    for ending in (f".{word}{suffix}", suffix, *doubles):
        if ending in writers:
            return ending
    raise FileError(path, f"has no ending that can be written. Use one of {', '.join(writers)}.")
