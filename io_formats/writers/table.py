"""Choosing a format by a file's name, and writing several files so that all or none change."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from engine.base.errors import FewpointError
from engine.data.rig import Rig
from io_formats.common.atomic import as_write_error, replacing_all, require_writable
from io_formats.common.errors import FileError
from io_formats.common.overwriting import require_distinct

T = TypeVar("T")

_OTHER_SPELLINGS = {".hdf5": ".h5", ".tiff": ".tif"}


@dataclass(frozen=True)
class Writer(Generic[T]):
    """One export format. Tables of writers are keyed by ending."""

    title: str
    summary: str
    write: Callable[[T, Path], None]
    """Writes directly to the path, whatever its ending."""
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


def check_paths(
    paths: Sequence[Path | str], writers: Mapping[str, Writer[T]], rig: Rig | None = None
) -> None:
    """Raise a `FileError` if any of the files cannot be written, without writing them."""
    require_distinct(paths)
    for path in map(Path, paths):
        writer = writers[ending_of(path, writers)]
        if rig is not None and writer.needs and (missing := rig.missing(writer.needs)):
            raise FileError(
                path,
                f"needs the rig's {', '.join(missing)}, which neither the data nor the rig "
                "settings give. Give a rig, or leave this export out.",
            )
        require_writable(path)


def write_all(subject: T, paths: Sequence[Path | str], writers: Mapping[str, Writer[T]]) -> None:
    """Write every file, or leave every one unchanged."""
    targets = [Path(path) for path in paths]
    chosen = [writers[ending_of(path, writers)] for path in targets]
    with replacing_all(targets) as temporaries:
        for writer, temporary, target in zip(chosen, temporaries, targets, strict=True):
            with as_write_error(target):
                try:
                    writer.write(subject, temporary)
                except FewpointError as error:
                    raise FileError(target, f"cannot be written. {error}") from error
