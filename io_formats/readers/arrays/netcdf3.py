"""netCDF classic, with 32- or 64-bit offsets, and CDF-5.

scipy's reader either maps the file or loads all of it; this one leaves the values on disk.
"""

import math
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from io_formats.readers.arrays.variables import Container, Variable
from io_formats.readers.core.context import ReadContext
from io_formats.readers.core.storage import InputFile, StoredArray

FORMAT = "netCDF 3"
_TYPES = dict(enumerate(["i1", "S1", "i2", "i4", "f4", "f8", "u1", "u2", "u4", "i8", "u8"], 1))
_MAX_AXES = 32


@dataclass(frozen=True)
class _Entry:
    name: str
    dimensions: tuple[str, ...]
    shape: tuple[int, ...]
    """Its first size is 0 if the variable is stored a record at a time."""
    attributes: dict[str, Any]
    dtype: np.dtype[Any]
    start: int

    @property
    def in_records(self) -> bool:
        return self.shape[:1] == (0,)

    @property
    def bytes(self) -> int:
        return self.dtype.itemsize * math.prod(self.shape[self.in_records :])


class _Header:
    def __init__(self, context: ReadContext, file: BinaryIO, size: int) -> None:
        self._context, self._file, self._size = context, file, size
        version = self._take(4)[3]
        self._count_width, self._offset_width = 8 if version == 5 else 4, 4 if version == 1 else 8

    def _require(self, condition: bool) -> None:
        if not condition:
            raise self._context.error("is truncated or corrupt in its netCDF header.")

    def _take(self, size: int) -> bytes:
        self._require(self._file.tell() + size <= self._size and size < 1 << 24)
        return self._file.read(size + -size % 4)[:size]

    def count(self) -> int:
        return int.from_bytes(self._take(self._count_width), "big")

    def items(self) -> range:
        self._take(4)
        self._require((count := self.count()) < min(self._size, 1 << 20))
        return range(count)

    def name(self) -> str:
        return self._take(self.count()).decode("utf-8", "replace")

    def _dtype(self) -> np.dtype[Any]:
        self._require((code := int.from_bytes(self._take(4), "big")) in _TYPES)
        return np.dtype(">" + _TYPES[code])

    def attributes(self) -> dict[str, Any]:
        attributes = {}
        for _ in self.items():
            name, dtype = self.name(), self._dtype()
            raw = self._take(self.count() * dtype.itemsize)
            attributes[name] = raw if dtype.kind == "S" else np.frombuffer(raw, dtype)
        return attributes

    def entry(self, dimensions: list[tuple[str, int]]) -> _Entry:
        name = self.name()
        self._require((rank := self.count()) <= _MAX_AXES)
        numbers = [self.count() for _ in range(rank)]
        self._require(all(number < len(dimensions) for number in numbers))
        attributes, dtype = self.attributes(), self._dtype()
        self.count()
        start = int.from_bytes(self._take(self._offset_width), "big")
        names = tuple(dimensions[k][0] for k in numbers)
        shape = tuple(dimensions[k][1] for k in numbers)
        return _Entry(name, names, shape, attributes, dtype, start)


def is_cdf(head: bytes) -> bool:
    return head.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05"))


def open_netcdf3(context: ReadContext) -> Container:
    source = InputFile(context.path)
    with context.path.open("rb") as file:
        header = _Header(context, file, source.size)
        records = header.count()
        dimensions = [(header.name(), header.count()) for _ in header.items()]
        attributes = header.attributes()
        entries = [header.entry(dimensions) for _ in header.items()]
    recorded = [entry for entry in entries if entry.in_records]
    # Each variable's part of a record is padded to four bytes, unless it is the only one.
    record_size = sum(e.bytes + (-e.bytes % 4) * (len(recorded) > 1) for e in recorded)
    if records in (2**32 - 1, 2**64 - 1) and record_size:
        records = max(source.size - recorded[0].start, 0) // record_size
    variables = {}
    for entry in entries:
        shape = (records, *entry.shape[1:]) if entry.in_records else entry.shape
        end = entry.start + entry.bytes + (records - 1) * record_size * entry.in_records
        if math.prod(shape) and end > source.size:
            raise context.error(
                f"is truncated: its header requires {end:,} bytes, and it has {source.size:,}."
            )
        if entry.dtype.kind != "S":
            stride = record_size if entry.in_records else None
            array = StoredArray(source, entry.start, shape, entry.dtype, stride)
            variables[entry.name] = Variable.stored(
                entry.name, array, dimensions=entry.dimensions, attributes=entry.attributes
            )
    return Container(FORMAT, variables, attributes=attributes)
