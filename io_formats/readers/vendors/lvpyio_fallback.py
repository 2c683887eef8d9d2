"""DaVis files that Fewpoint cannot read, read with LaVision's library if it is installed.

lvpyio may not be redistributed, so it is neither a dependency nor part of the executable.
"""

from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np

from engine.data.rig import Rig
from engine.data.units import clean_unit
from io_formats.readers.core.context import NotSnapshots, ReadContext, Recording, as_file_errors
from io_formats.readers.core.lazy_values import PerSnapshot
from io_formats.readers.vendors import vc7
from io_formats.readers.vendors.vc7 import LinearScale, calibrated

_ERRORS = (RuntimeError, ValueError, IndexError)


def read_file(context: ReadContext) -> Recording:
    """A .vc7 file, by Fewpoint's own reader if that knows its kind."""
    try:
        return vc7.read(context)
    except vc7.UnknownVariant as kind:
        library = _library(context, f"is a kind of DaVis file that Fewpoint cannot read ({kind})")
    with as_file_errors(context.path, *_ERRORS):
        return _recording(context, library.read_buffer(str(context.path)))


def read_set(context: ReadContext) -> Recording:
    library = _library(context, "is a DaVis set with no folder of .vc7 files beside it")
    with as_file_errors(context.path, *_ERRORS):
        buffers = library.read_set(str(context.path))
        first = _recording(context, buffers[0])

    def snapshot(index: int) -> Any:
        with as_file_errors(context.path, *_ERRORS):
            other = _recording(context, buffers[index])
        if not other.plane.matches(first.plane) or other.components != first.components:
            raise context.error(f"has snapshot {index + 1} on another grid than the first.")
        return other.values[:, :][0]

    shape = (len(buffers), *first.values.shape[1:])
    return replace(first, values=PerSnapshot(shape, first.values.dtype, snapshot))


def _library(context: ReadContext, cause: str) -> ModuleType:
    try:
        import lvpyio
    except ImportError:
        raise context.error(
            f"{cause}. Export it from DaVis as text, or install LaVision's lvpyio package in "
            "Fewpoint's Python environment; its licence does not let us include it."
        ) from None
    return lvpyio


def _recording(context: ReadContext, buffer: Any) -> Recording:
    frame = buffer[0]
    if "U0" not in frame.components:
        raise NotSnapshots(context.path, "a DaVis image")
    if len(frame) > 1:
        raise context.volume_error(f"{len(frame)} planes")
    stated = (frame.scales.x, frame.scales.y, frame.scales.z)
    scales = [LinearScale(scale.slope, scale.offset, clean_unit(scale.unit)) for scale in stated]
    field = frame.as_masked_array()
    # The library has applied the value scale and the axes' signs; the signs are applied again.
    parts = zip(field.dtype.names, scales, strict=False)
    vectors = np.stack([field[name].data * np.sign(s.slope) for name, s in parts], axis=-1)
    scales.append(LinearScale(unit=clean_unit(frame.scales.i.unit)))
    valid = ~np.ma.getmaskarray(field["u"])
    recording = calibrated(context, vectors, valid, scales, frame.grid.x, Rig())
    return replace(recording, format="DaVis, through lvpyio")
