"""Exporting to several files, so that all of them change or none does."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from engine.base.errors import FewpointError
from engine.base.progress import Progress, silent
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from engine.design.results import Comparison
from engine.layout import Layout
from engine.sppiv.replay import Replay
from io_formats.common.atomic import as_write_error, replacing_all, require_writable
from io_formats.common.errors import FileError, about_file
from io_formats.common.overwriting import FOUND, require_distinct
from io_formats.documents.layout_file import LAYOUT
from io_formats.documents.layout_parts import reproducible
from io_formats.writers.fields import write_fields_hdf5
from io_formats.writers.table import (
    COMPARISON_WRITERS,
    FIELD_WRITERS,
    REPLAY_WRITERS,
    WRITERS,
    is_export,
)
from io_formats.writers.writer import Writer, ending_of

T = TypeVar("T")


def check_paths(
    paths: Sequence[Path | str],
    writers: Mapping[str, Writer[T]],
    rig: Rig | None = None,
    replaceable: Sequence[str] = (),
) -> None:
    """Raise a `FileError` if a file cannot be written. With no rig, the rig is not checked."""
    require_distinct(paths)
    for path in map(Path, paths):
        writer = writers[ending_of(path, writers)]
        if rig is not None and writer.needs:
            with about_file(path):
                rig.require(writer.needs, "This export")
        require_writable(path, _replaceable(replaceable, path))


def check_layout_paths(paths: Sequence[Path | str], rig: Rig | None = None) -> None:
    check_paths(paths, WRITERS, rig, [LAYOUT])


def write_layout(layout: Layout, paths: Sequence[Path | str]) -> None:
    """Export to each path in the format of its ending. It may replace a layout that was opened."""
    check_layout_paths(paths, layout.rig)
    write_all(reproducible(layout), paths, WRITERS, [LAYOUT])


def write_comparison(comparison: Comparison, paths: Sequence[Path | str]) -> None:
    write_all(comparison, paths, COMPARISON_WRITERS)


def write_fields(
    fields: Snapshots, paths: Sequence[Path | str], progress: Progress = silent
) -> None:
    """Write snapshots. If `progress` cancels the work, earlier files stay as they were."""
    write = partial(write_fields_hdf5, progress=progress)
    write_all(fields, paths, {".h5": replace(FIELD_WRITERS[".h5"], write=write)})


def write_replay(replay: Replay, paths: Sequence[Path | str]) -> None:
    write_all(replay, paths, REPLAY_WRITERS)


def write_all(
    subject: T,
    paths: Sequence[Path | str],
    writers: Mapping[str, Writer[T]],
    replaceable: Sequence[str] = (),
) -> None:
    """Write every file, or leave every one unchanged."""
    targets = [Path(path) for path in paths]
    chosen = [writers[ending_of(path, writers)] for path in targets]
    with replacing_all(targets, partial(_replaceable, replaceable)) as temporaries:
        for writer, temporary, target in zip(chosen, temporaries, targets, strict=True):
            with as_write_error(target):
                try:
                    writer.write(subject, temporary)
                except FewpointError as error:
                    raise FileError(target, f"cannot be written. {error}") from error


def _replaceable(kinds: Sequence[str], path: Path) -> list[str]:
    """An earlier export among the data may be replaced too, unless it was itself read."""
    return [*kinds, FOUND] if is_export(path) else list(kinds)
