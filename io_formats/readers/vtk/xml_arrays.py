"""The elements of a VTK XML file, and its arrays in text, base64 or appended form."""

import base64
import binascii
import lzma
import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from io_formats.readers.core.context import ReadContext, as_file_errors
from io_formats.readers.text.numbers import Cells
from io_formats.readers.vtk.compression import UNPACKERS
from io_formats.readers.vtk.mesh import Array, text_numbers, whole_numbers

_APPENDED = re.compile(rb"<AppendedData\b([^<>]*)>\s*_")
_TYPE = re.compile(r"Float(32|64)|U?Int(8|16|32|64)")
_PADDED = re.compile(rb"[^=]+=*")


def is_numeric(array: Element) -> bool:
    return bool(_TYPE.fullmatch(array.get("type", "")))


class XmlFile:
    def __init__(self, context: ReadContext, data: bytes) -> None:
        self.context, self._stored, self._unpacked = context, len(data), 0
        self._appended, self._is_raw = memoryview(b""), False
        # Appended bytes are not XML.
        if appended := _APPENDED.search(data):
            end = data.rfind(b"</AppendedData")
            self._appended = memoryview(data)[appended.end() : end if end > 0 else None]
            self._is_raw = b"raw" in appended[1]
            data = data[: appended.start()] + b"</VTKFile>"
        self.root = _parse(context, data)
        self._order = ">" if self.root.get("byte_order") == "BigEndian" else "<"
        is_wide = self.root.get("header_type") == "UInt64"
        self._size_type = np.dtype(self._order + ("u8" if is_wide else "u4"))

    def values(self, array: Element) -> Array:
        """The values of a `DataArray`, as one list."""
        context = self.context
        context.tick()
        if not is_numeric(array):
            raise context.error(f"has an array of the type {array.get('type')!r} in its mesh.")
        text = "".join([array.text or "", *(child.tail or "" for child in array)]).encode()
        if array.get("format", "ascii") == "ascii":
            return text_numbers(context, Cells.split(text, b""))
        with as_file_errors(context.path, binascii.Error, lzma.LZMAError):
            if array.get("format") == "appended":
                content = self._content(self._appended_at(array))
            else:
                content = self._content(memoryview(_from_base64(text)))
        dtype = np.dtype(array.attrib["type"].lower()).newbyteorder(self._order)  # type: ignore[arg-type]
        return np.frombuffer(content, dtype, len(content) // dtype.itemsize)

    def _appended_at(self, array: Element) -> memoryview:
        start = self._offset(array)
        if self._is_raw:
            return self._appended[start:]
        offsets = (self._offset(one) for one in self.root.iter() if "offset" in one.attrib)
        end = min((offset for offset in offsets if offset > start), default=None)
        return memoryview(_from_base64(bytes(self._appended[start:end])))

    def _offset(self, array: Element) -> int:
        return whole_numbers(self.context, array.get("offset", "").split(), 1)[0]

    def _content(self, stored: memoryview) -> bytes | memoryview:
        """An array's bytes. They follow their size or, if compressed, a table of their blocks."""
        width = self._size_type.itemsize
        if not (compressor := self.root.get("compressor")):
            size, held = self._sizes(stored, 1)[0], len(stored) - width
            # Some versions of OpenFOAM multiply the size by that of an item twice.
            return self._part(stored, width, held if size in (4 * held, 8 * held) else size)
        if compressor not in UNPACKERS:
            raise self.context.error(f"is compressed by {compressor[:40]}. Save it with zlib.")
        count, usual, last, *packed = self._sizes(stored, 3 + self._sizes(stored, 1)[0])
        sizes = [usual] * (count - 1) + [last or usual] * (count > 0)
        self._unpacked += sum(sizes)
        self.context.require_unpackable(self._unpacked, self._stored)
        self.context.require_memory(2 * self._unpacked)
        blocks, start = [], (3 + count) * width
        for size, length in zip(sizes, packed, strict=True):
            blocks.append(UNPACKERS[compressor](bytes(self._part(stored, start, length)), size))
            if len(blocks[-1]) != size:
                raise self.context.error("is corrupt: a block does not unpack to its stated size.")
            start += length
        return b"".join(blocks)

    def _sizes(self, stored: memoryview, count: int) -> list[int]:
        table = self._part(stored, 0, count * self._size_type.itemsize)
        sizes: list[int] = np.frombuffer(table, self._size_type).tolist()
        return sizes

    def _part(self, stored: memoryview, start: int, length: int) -> memoryview:
        if start + length > len(stored):
            raise self.context.error("is truncated or corrupt: an array ends early.")
        return stored[start : start + length]


def _from_base64(text: bytes) -> bytes:
    """The sizes may be encoded apart from the values, with padding between them."""
    return b"".join(map(base64.b64decode, _PADDED.findall(b"".join(text.split()))))


def _parse(context: ReadContext, data: bytes) -> Element:
    def refuse_definitions(*_: object) -> None:
        raise context.error("has a DOCTYPE, which no VTK file has. XML entities are not expanded.")

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_definitions
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    with as_file_errors(context.path, expat.ExpatError, LookupError, ValueError):
        parser.Parse(data.lstrip(), True)
    return builder.close()
