"""Fewpoint's own HDF5 file of snapshots."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from engine.base.arrays import Floats
from engine.data.snapshots import Snapshots
from io_formats.readers.arrays.packing import unpacked
from io_formats.readers.arrays.stack_values import Stack, StackValues
from io_formats.readers.arrays.variables import Container
from io_formats.readers.core.context import Access, ReadContext, Recording
from io_formats.readers.core.description import describe, restore

FORMAT = "Fewpoint HDF5"
_MARK = "fewpoint-snapshots"
_VERSION = 1
# Uncompressed tiles of this many snapshots and points serve both POD and playback.
_TILE = (64, 1024)


class ConvertedWriter:
    """Writes a converted file one block at a time, so that the values need not fit in memory."""

    def __init__(self, path: Path) -> None:
        import h5py

        # Python's file object turns a full disk into an OSError, where HDF5's driver may abort.
        self._stream = path.open("wb+")
        self._file = h5py.File(self._stream, "w", rdcc_nbytes=0)

    def allocate(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> Any:
        if "values" in self._file:
            del self._file["values"]
        # Equal tiles, so that the last is not mostly padding.
        tile = [-(-size // -(-size // limit)) for size, limit in zip(shape, _TILE, strict=False)]
        return self._file.create_dataset(
            "values", shape, dtype, chunks=(*tile, shape[2]), fill_time="never"
        )

    def finish(self, snapshots: Snapshots) -> None:
        self._file["values"].resize(len(snapshots), axis=0)
        self._file["points"] = snapshots.plane.points
        if snapshots.plane.sizes is not None:
            self._file["sizes"] = snapshots.plane.sizes
        text = json.dumps(describe(snapshots), indent=1)
        self._file.attrs.update(format=_MARK, version=_VERSION, description=text)

    def close(self) -> None:
        with self._stream:
            self._file.close()


def is_converted(container: Container) -> bool:
    return container.attribute_text("format") == _MARK


def read_container(context: ReadContext, container: Container) -> Recording | None:
    """The snapshots of a converted file, or None if Fewpoint did not write the file."""
    if not is_converted(container):
        return None
    if max(container.numbers("version"), default=0) > _VERSION:
        raise context.error("was written by a newer version of Fewpoint. Update the program.")
    try:
        snapshots = _snapshots(context, container)
        names = snapshots.source.names
        runs = tuple(zip(map(str, names), snapshots.run_lengths, strict=True))
        context.notes.extend(snapshots.source.warnings)
    except (ValueError, TypeError, LookupError, OverflowError) as error:
        raise context.error("is corrupt: its description does not fit its values.") from error
    return Recording(
        FORMAT,
        snapshots.plane,
        snapshots.components,
        snapshots.values,
        snapshots.unit,
        snapshots.rig,
        Access(direct=True),
        runs=runs if len(runs) > 1 else (),
        breaks=snapshots.breaks,
        synthetic=bool(snapshots.source.synthetic),
        instants=snapshots.instants,
        run_rates=snapshots.run_rates,
    )


def _snapshots(context: ReadContext, container: Container) -> Snapshots:
    values = container.variables["values"]
    context.require_points(values.shape[1])
    points: Floats = container.variables["points"].whole().reshape(-1, 2)
    if not np.isfinite(points).all():
        raise ValueError("a point has no position")
    order = tuple("tpc"[axis] for axis in values.axes)
    lazy = StackValues([Stack(unpacked(values), order)], np.arange(values.shape[1]))
    description = json.loads(container.attribute_text("description"))
    sizes = container.variables.get("sizes")
    return restore(description, points, lazy, sizes.whole().ravel() if sizes else None)
