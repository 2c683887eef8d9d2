"""Snapshots as the HDF5 file that `fewpoint convert` writes, and that opens like any data."""

import json
from contextlib import closing, suppress
from itertools import product
from pathlib import Path

from engine.base.parallel import slices
from engine.base.progress import Progress, Step, silent
from engine.data.snapshots import Snapshots
from engine.design.reconstruction import FORMAT
from io_formats.common.file_kinds import hdf5_text
from io_formats.readers.converted import ConvertedWriter

_TILES_PER_BLOCK = 8


def write_fields_hdf5(fields: Snapshots, path: Path, progress: Progress = silent) -> None:
    """Write a few tiles of the file at a time, so that the fields need not fit in memory."""
    values = fields.values
    with closing(ConvertedWriter(path)) as writer:
        stored = writer.allocate(values.shape, values.dtype)
        rows, points, _ = stored.chunks
        times = slices(values.shape[0], rows)
        places = slices(values.shape[1], _TILES_PER_BLOCK * points)
        for done, block in enumerate(product(times, places)):
            progress(Step("Writing the fields", done, len(times) * len(places)))
            stored[block] = values[block]
        writer.finish(fields)


def is_reconstruction(path: Path) -> bool:
    with suppress(ValueError, LookupError, TypeError):
        return bool(json.loads(hdf5_text(path, "description"))["source"]["format"] == FORMAT)
    return False
