"""LaVision's binary vector files: a header, planes of float32, records, and perhaps a mask."""

import math
import re
import struct
import zlib
from dataclasses import dataclass, field
from typing import BinaryIO

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.data.plane import Plane
from engine.data.rig import Rig
from engine.data.snapshots import VELOCITY_COMPONENTS
from engine.data.units import clean_unit, seconds_in
from io_formats.readers.core.context import NotSnapshots, ReadContext, Recording, stated_rig
from io_formats.readers.core.validity import blank_invalid
from io_formats.readers.text.table import NUMBER, header_number

FORMAT = "DaVis vc7"
_HEADER = struct.Struct("<4h4i3h")
_HEADER_SIZE = 256
_UNPACKED, _ZLIB = 0, 2
# Planes and components of each buffer format. The larger ones start with a plane of choices.
_BUFFER_FORMATS = {1: (9, 2), 2: (2, 2), 3: (10, 2), 4: (3, 3), 5: (14, 3)}
_CANDIDATES = 4
# Kinds of record. The first four are the scales of x, y, z and the values.
_ATTRIBUTE, _TRACE = 6, 8
# Entries of the table of offsets that ends a file.
_MASK, _PACKED_MASK = 2, 5


class UnknownVariant(Exception):
    """A DaVis file of a kind that this reader does not know."""


@dataclass(frozen=True)
class LinearScale:
    slope: float = 1.0
    offset: float = 0.0
    unit: str | None = None


@dataclass
class _Records:
    scales: dict[int, LinearScale] = field(default_factory=dict)
    attributes: dict[str, str] = field(default_factory=dict)
    traces: dict[str, float] = field(default_factory=dict)


def is_davis(head: bytes) -> bool:
    """Whether all header fields are in a plausible range. DaVis files have no signature."""
    if len(head) < _HEADER.size:
        return False
    version, packing, buffer_format, sparse, nx, ny, nz, frames, *_ = _HEADER.unpack_from(head)
    codes = 0 <= version < 8 and 0 <= packing < 32 and -32 < buffer_format < 16 and sparse in (0, 1)
    return codes and min(nx, ny, nz, frames) > 0


def read(context: ReadContext) -> Recording:
    with context.path.open("rb") as file:
        header = _HEADER.unpack(_exactly(context, file, _HEADER_SIZE)[: _HEADER.size])
        _, packing, buffer_format, sparse, nx, ny, nz, frames, _, step, extras = header
        if buffer_format <= 0:
            raise NotSnapshots(context.path, "a DaVis image")
        context.require_points(nx * ny)
        if nz > 1:
            raise context.volume_error(f"{nx} x {ny} x {nz} points")
        if packing not in (_UNPACKED, _ZLIB) or buffer_format not in _BUFFER_FORMATS or sparse:
            raise UnknownVariant(
                f"packing {packing}, buffer format {buffer_format}{', sparse' * sparse}"
            )
        if frames > 1:
            raise context.error(
                f"holds {frames} frames, such as one per camera. Merge or extract them in DaVis."
            )
        count, components = _BUFFER_FORMATS[buffer_format]
        size = 4 * count * nx * ny
        raw = _inflated(context, file, size) if packing else _exactly(context, file, size)
        records = _read_records(context, file)
        mask = _read_mask(context, file, nx * ny) if extras & 1 else None
    planes = np.frombuffer(raw, dtype="<f4").reshape(count, ny, nx)
    vectors, valid = _chosen(planes, components)
    if mask is not None:
        valid &= mask.reshape(ny, nx)
    if not {1, 2, 4} <= records.scales.keys():
        raise context.error("is truncated or corrupt: its scales are missing.")
    scales = [records.scales.get(kind, LinearScale()) for kind in (1, 2, 3, 4)]
    return calibrated(context, vectors, valid, scales, max(step, 1), _rig(records))


def calibrated(
    context: ReadContext,
    vectors: Floats,
    valid: Flags,
    scales: list[LinearScale],
    step: int,
    rig: Rig,
) -> Recording:
    """A snapshot from (ny, nx, s) image displacements and the x, y, z and value scales."""
    x, y, _, value = scales
    if not all(1e-30 < abs(s.slope) < 1e30 and abs(s.offset) < 1e30 for s in (x, y, value)):
        raise context.error("is corrupt: one of its scales is zero or out of range.")
    ny, nx, count = vectors.shape
    signs = [math.copysign(1, scale.slope) for scale in scales[:count]]
    with np.errstate(all="ignore"):
        values = ((vectors.astype(np.float64) * value.slope + value.offset) * signs).astype("f4")
    blank_invalid(values, valid)
    across, down = (slice(None, None, 1 if scale.slope > 0 else -1) for scale in (x, y))
    xs, ys = ((np.arange(n) + 0.5) * step * s.slope + s.offset for n, s in ((nx, x), (ny, y)))
    if count == 3:
        context.note(
            "The origin and scale of stereo vectors refer to DaVis's corrected image, not to "
            "either camera's own. Check them before you export windows."
        )
    return Recording(
        FORMAT,
        Plane.from_axes(xs[across], ys[down], x.unit, y_down=y.slope > 0),
        VELOCITY_COMPONENTS[:count],
        values[down, across].reshape(1, nx * ny, count),
        value.unit,
        Rig(origin=(x.offset, y.offset), scale=(x.slope, y.slope)).over(rig),
        stored_order=np.arange(nx * ny).reshape(ny, nx)[down, across],
    )


def _exactly(context: ReadContext, file: BinaryIO, size: int) -> bytes:
    left = context.path.stat().st_size - file.tell()
    if not 0 <= size <= left:
        raise context.error(
            f"is truncated or corrupt: {size:,} more bytes are needed, but {left:,} are left."
        )
    return file.read(size)


def _inflated(context: ReadContext, file: BinaryIO, size: int) -> bytes:
    (length,) = struct.unpack("<i", _exactly(context, file, 4))
    context.require_unpackable(size, length)
    context.require_memory(size)
    stream = zlib.decompressobj()
    raw = stream.decompress(_exactly(context, file, length), size + 1)
    if len(raw) != size or not stream.eof:
        raise context.error("is corrupt: its data does not unpack to the size in its header.")
    return raw


def _chosen(planes: Floats, components: int) -> tuple[Floats, Flags]:
    """The selected vector at each node, and whether there is one."""
    if len(planes) == components:
        vectors = np.moveaxis(planes, 0, -1)
        with np.errstate(invalid="ignore"):
            return vectors, (vectors != 0).any(axis=-1)
    with np.errstate(invalid="ignore"):
        valid = (planes[0] >= 1) & (planes[0] <= _CANDIDATES + 2)
    # Filled and smoothed vectors have codes of their own, but lie in the last candidate's planes.
    choice = np.where(valid, planes[0], 1).clip(max=_CANDIDATES).astype(np.intp) - 1
    picked = 1 + choice * components + np.arange(components)[:, None, None]
    return np.moveaxis(np.take_along_axis(planes, picked, axis=0), 0, -1), valid


def _read_records(context: ReadContext, file: BinaryIO) -> _Records:
    records = _Records()
    while len(start := file.read(8)) == 8:
        kind, size = struct.unpack("<ii", start)
        if kind == 0:
            return records
        payload = file.read(size) if 0 <= size < 4096 else _exactly(context, file, size)
        text = payload.decode("cp1252", "replace")
        if kind <= 4 and (scale := re.match(rf"{NUMBER}\s+{NUMBER}\s*\0([^\0]*)", text)):
            slope, offset = (header_number(scale[k]) for k in (1, 2))
            records.scales[kind] = LinearScale(slope, offset, clean_unit(scale[3].strip("[]")))
        elif kind == _ATTRIBUTE:
            name, _, value = text.partition("=")
            records.attributes[name] = value
        elif kind == _TRACE and len(payload) > 4:
            records.traces[text.partition("\0")[0]] = struct.unpack("<f", payload[-4:])[0]
    raise context.error("is truncated: it ends among the records that follow its vectors.")


def _read_mask(context: ReadContext, file: BinaryIO, nodes: int) -> Flags | None:
    end_of_records = file.tell()
    end = file.seek(-256, 2)
    offsets = struct.unpack("<32Q", file.read(256))
    if (
        end < end_of_records
        or not _HEADER_SIZE <= offsets[0] < end_of_records
        or max(offsets) > end
    ):
        raise context.error("is truncated: the table of offsets at its end is missing.")
    if offsets[_MASK]:
        file.seek(offsets[_MASK])
        raw = _exactly(context, file, nodes)
    elif offsets[_PACKED_MASK]:
        file.seek(offsets[_PACKED_MASK])
        (packing,) = struct.unpack("<i", _exactly(context, file, 4))
        if packing != _ZLIB:
            raise UnknownVariant(f"mask packing {packing}")
        raw = _inflated(context, file, nodes)
    else:
        return None
    return np.frombuffer(raw, dtype=np.uint8) != 0


def _rig(records: _Records) -> Rig:
    def stated(name: str) -> tuple[float, str]:
        text = records.attributes.get(f"{name}0", records.attributes.get(name, ""))
        match = re.match(rf"\s*{NUMBER}\s*(\S*)", text)
        return (header_number(match[1]), match[2]) if match else (math.nan, "")

    (window, _), (delay, unit) = stated("InterrogationWindowSize"), stated("FrameDt")
    rates = [
        records.traces.get(name.replace("Name", "Trace"))
        for name, value in records.attributes.items()
        if name.startswith("DevDataName") and value == "Recording:RecordingRate"
    ]
    return stated_rig(
        window=(window, window),
        pulse_separation=delay * (seconds_in(unit) or math.nan),
        frame_rate=rates[0] if rates else None,
    )
