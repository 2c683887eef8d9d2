"""MATLAB files of versions 5 to 7.

scipy reads a variable only whole and trusts the sizes that it finds. This checks each size against
the element around it, and leaves the values on disk until they are wanted.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from io_formats.common.errors import FileError
from io_formats.readers.arrays.variables import Container, Variable
from io_formats.readers.core.context import ReadContext, as_file_errors
from io_formats.readers.core.storage import InputFile, Storage, StoredArray, Unpacked, read_bytes

FORMAT = "MATLAB v5"
_HEADER_SIZE = 128
_MATRIX, _COMPRESSED = 14, 15
_STORED_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_STORED_TYPES |= {12: "i8", 13: "u8", 16: "u1", 17: "u2", 18: "u4"}
_CELL, _STRUCTURE, _TEXT = 1, 2, 4
_CLASSES = dict(enumerate(["f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"], 6))
_LOGICAL, _COMPLEX = 0x200, 0x800
_MAX_DEPTH = 8
_MAX_TEXT_LENGTH = 256
# The start of a compressed variable gives its name and shape without unpacking the rest.
_PEEK = 1024
_PIECE = 1 << 22


@dataclass(frozen=True)
class _Element:
    kind: int
    start: int
    size: int
    next: int


def is_mat5(head: bytes) -> bool:
    """Other programs vary the text of MATLAB's header, but not its version."""
    return head.startswith(b"MATLAB 5.0") or head[124:128] in (b"\0\x01IM", b"\x01\0MI")


def open_mat5(context: ReadContext) -> Container:
    file = InputFile(context.path)
    order = "<" if read_bytes(file, _HEADER_SIZE - 2, 2) == b"IM" else ">"
    container = Container(FORMAT, {})
    top = _Stream(context, container, file, order)
    for element in top.elements(_HEADER_SIZE, file.size):
        if element.kind == _MATRIX:
            top.add_matrix(element)
        elif element.kind == _COMPRESSED:
            packed = read_bytes(file, element.start, min(element.size, 8 * _PEEK))
            peek = zlib.decompressobj().decompress(packed, _PEEK)
            size = 8 + struct.unpack_from(f"{order}II", peek)[1]
            context.require_unpackable(size, element.size)
            storage = Unpacked(context.path, size, partial(_inflated, context, file, element))
            stream = _Stream(context, container, storage, order, peek)
            stream.add_matrix(stream.element(0, size))
        else:
            raise top.corrupt()
    return container


def _inflated(context: ReadContext, file: InputFile, element: _Element) -> Iterator[bytes]:
    stream, end = zlib.decompressobj(), element.start + element.size
    with as_file_errors(context.path):
        for start in range(element.start, end, _PIECE):
            packed = read_bytes(file, start, min(_PIECE, end - start))
            while piece := stream.decompress(packed, _PIECE):
                context.tick()
                yield piece
                packed = stream.unconsumed_tail


@dataclass(frozen=True)
class _Stream:
    """A sequence of elements, whose arrays are added to `container`."""

    context: ReadContext
    container: Container
    storage: Storage
    order: str
    peek: bytes = b""

    def corrupt(self) -> FileError:
        return self.context.error("is truncated or corrupt: its variables do not fit their sizes.")

    def _bytes(self, start: int, size: int) -> bytes:
        if start + size <= len(self.peek):
            return self.peek[start : start + size]
        if size > 1 << 20:
            raise self.corrupt()
        return read_bytes(self.storage, start, size)

    def _integers(self, element: _Element) -> tuple[int, ...]:
        return struct.unpack(
            f"{self.order}{element.size // 4}I", self._bytes(element.start, element.size)
        )

    def element(self, start: int, end: int) -> _Element:
        if start + 8 > end:
            raise self.corrupt()
        kind, size = struct.unpack(f"{self.order}II", self._bytes(start, 8))
        if kind >> 16 in (1, 2, 3, 4):
            # Up to four bytes are kept in the tag itself.
            return _Element(kind & 0xFFFF, start + 4, kind >> 16, start + 8)
        if start + 8 + size > end:
            raise self.corrupt()
        return _Element(
            kind, start + 8, size, start + 8 + size + (-size % 8) * (kind != _COMPRESSED)
        )

    def elements(self, start: int, end: int) -> Iterator[_Element]:
        while start < end:
            self.context.tick()
            yield (element := self.element(start, end))
            start = element.next

    def add_matrix(self, matrix: _Element, name: str | None = None, depth: int = 0) -> None:
        if not matrix.size or depth > _MAX_DEPTH:
            return
        end = matrix.start + matrix.size
        flags = self.element(matrix.start, end)
        bits = next(iter(self._integers(flags)), 0)
        kind = bits & 0xFF
        if kind not in (_CELL, _STRUCTURE, _TEXT, *_CLASSES) or bits & _COMPLEX:
            return
        sizes = self.element(flags.next, end)
        label = self.element(sizes.next, end)
        name = name or self._bytes(label.start, label.size).decode("latin-1")
        shape = self._integers(sizes)
        if not name or not 2 <= len(shape) <= 32 or not math.prod(shape):
            return
        if kind == _CELL:
            self.container.cell_shapes[name] = shape
            for number, item in enumerate(self.elements(label.next, end), 1):
                self.add_matrix(item, f"{name}{{{number}}}", depth + 1)
        elif kind == _STRUCTURE:
            self._add_structure(
                name, math.prod(shape) > 1, self.element(label.next, end), end, depth
            )
        elif kind == _TEXT:
            self._add_text(name, self.element(label.next, end))
        else:
            dtype = np.dtype("?" if bits & _LOGICAL else _CLASSES[kind])
            self._add_numbers(name, shape, dtype, self.element(label.next, end))

    def _add_structure(
        self, name: str, several: bool, width: _Element, end: int, depth: int
    ) -> None:
        length = next(iter(self._integers(width)), 0)
        table = self.element(width.next, end)
        names = self._bytes(table.start, table.size).decode("latin-1")
        fields = [
            names[k : k + length].partition("\0")[0] for k in range(0, len(names), length or 1)
        ]
        for count, item in enumerate(self.elements(table.next, end) if fields else ()):
            number, field = divmod(count, len(fields))
            owner = f"{name}{{{number + 1}}}" if several else name
            self.add_matrix(item, f"{owner}/{fields[field]}", depth + 1)

    def _add_text(self, name: str, data: _Element) -> None:
        if data.size <= _MAX_TEXT_LENGTH:
            wide = _STORED_TYPES.get(data.kind) == "u2"
            encoding = f"utf-16-{'le' if self.order == '<' else 'be'}" if wide else "utf-8"
            self.container.texts[name] = self._bytes(data.start, data.size).decode(
                encoding, "replace"
            )

    def _add_numbers(
        self, name: str, shape: tuple[int, ...], dtype: np.dtype[Any], data: _Element
    ) -> None:
        # MATLAB stores whole numbers in the narrowest type that holds them, whatever their class.
        stored = np.dtype(self.order + _STORED_TYPES.get(data.kind, "V3"))
        if stored.kind == "V" or math.prod(shape) * stored.itemsize != data.size:
            raise self.corrupt()
        variable = Variable.stored(name, StoredArray(self.storage, data.start, shape[::-1], stored))
        self.container.variables[name] = replace(variable.transposed(), dtype=dtype)
