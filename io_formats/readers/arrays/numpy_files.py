"""NumPy's .npy and .npz. Only arrays of numbers are read, so nothing is ever unpickled."""

import io
import math
import struct
import tokenize
import zipfile
from collections.abc import Iterator
from functools import partial

import numpy as np

from io_formats.readers.arrays.variables import BARE_NAME, Container, Variable
from io_formats.readers.core.context import (
    ALWAYS_UNPACKED,
    NotSnapshots,
    ReadContext,
    as_file_errors,
)
from io_formats.readers.core.storage import InputFile, Storage, StoredArray, Unpacked, read_bytes

FORMAT = "NumPy"
_MAX_HEADER_BYTES = 10_000
_PIECE = 1 << 22
_HEADER_ERRORS = (ValueError, TypeError, SyntaxError, tokenize.TokenError, RecursionError)
_ZIP_ERRORS = (zipfile.BadZipFile, NotImplementedError, RuntimeError, ValueError)


def is_npy(head: bytes) -> bool:
    return head.startswith(b"\x93NUMPY")


def is_npz(head: bytes) -> bool:
    return head.startswith(b"PK\x03\x04") and b".npy" in head


def open_npy(context: ReadContext) -> Container:
    file = InputFile(context.path)
    head = read_bytes(file, 0, min(file.size, _MAX_HEADER_BYTES))
    variable = _variable(context, BARE_NAME, head, file, 0, file.size)
    if variable is None:
        raise context.error("holds objects, text or complex numbers, not an array of real numbers.")
    return Container(FORMAT, {variable.name: variable})


def open_npz(context: ReadContext) -> Container:
    variables = {}
    with as_file_errors(context.path, *_ZIP_ERRORS), zipfile.ZipFile(context.path) as archive:
        members = archive.infolist()
        if not members or not all(member.filename.endswith(".npy") for member in members):
            raise NotSnapshots(context.path, "a zip archive")
        for member in members:
            context.require_unpackable(member.file_size, member.compress_size)
            with archive.open(member) as stream:
                head = stream.read(_MAX_HEADER_BYTES)
            name, location = member.filename.removesuffix(".npy"), _location(context, member)
            if variable := _variable(context, name, head, *location, member.file_size):
                variables[name] = variable
    return Container(FORMAT, variables)


def _location(context: ReadContext, member: zipfile.ZipInfo) -> tuple[Storage, int]:
    """A member's storage and offset. Large uncompressed members are read in place."""
    if member.compress_type == zipfile.ZIP_STORED and member.file_size > ALWAYS_UNPACKED:
        file = InputFile(context.path)
        *_, name, extra = struct.unpack("<26sHH", read_bytes(file, member.header_offset, 30))
        return file, member.header_offset + 30 + name + extra
    return Unpacked(context.path, member.file_size, partial(_pieces, context, member.filename)), 0


def _pieces(context: ReadContext, name: str) -> Iterator[bytes]:
    path = context.path
    with (
        as_file_errors(path, *_ZIP_ERRORS),
        zipfile.ZipFile(path) as archive,
        archive.open(name) as stream,
    ):
        while piece := stream.read(_PIECE):
            context.tick()
            yield piece


def _variable(
    context: ReadContext, name: str, head: bytes, storage: Storage, offset: int, size: int
) -> Variable | None:
    stream = io.BytesIO(head)
    with as_file_errors(context.path, *_HEADER_ERRORS):
        first = np.lib.format.read_magic(stream)[0] == 1
        read = np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0
        shape, column_major, dtype = read(stream)
    if dtype.kind not in "biuf":
        return None
    needed, found = math.prod(shape) * dtype.itemsize, size - stream.tell()
    if min(shape, default=0) < 0 or needed > found:
        raise context.error(
            f"is truncated or corrupt: its header requires {needed:,} bytes of values, and it "
            f"holds {found:,}."
        )
    stored_shape = shape[::-1] if column_major else shape
    variable = Variable.stored(
        name, StoredArray(storage, offset + stream.tell(), stored_shape, dtype)
    )
    return variable.transposed() if column_major else variable
