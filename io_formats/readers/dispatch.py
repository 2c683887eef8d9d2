"""Recognising a file by its content, and the tables of readers."""

from collections.abc import Callable
from dataclasses import replace

from io_formats.readers import converted
from io_formats.readers.arrays import hdf5, mat5, netcdf3, numpy_files
from io_formats.readers.arrays.stacks import stack_recording
from io_formats.readers.arrays.variables import Container
from io_formats.readers.core.context import NotSnapshots, ReadContext, Recording, as_file_errors
from io_formats.readers.text.decoding import as_lines, decode, is_text, read_text
from io_formats.readers.text.delimited import read_table
from io_formats.readers.text.snapshots import table_recording
from io_formats.readers.text.table import Conventions, Table
from io_formats.readers.text.tecplot import TecplotFile
from io_formats.readers.text.tecplot_header import is_tecplot
from io_formats.readers.vendors import (
    dantec,
    davis_text,
    jpiv,
    lvpyio_fallback,
    openpiv,
    pivlab_mat,
    pivlab_text,
    pivview,
    tsi,
    vc7,
)

# Each is tried in turn, and returns None for a file from another vendor.
TEXT_VENDORS: tuple[Callable[[Table], Conventions | None], ...] = (
    dantec.conventions,
    pivlab_text.conventions,
    pivview.conventions,
    tsi.conventions,
    davis_text.conventions,
    openpiv.conventions,
    jpiv.conventions,
)
CONTAINER_VENDORS: tuple[Callable[[ReadContext, Container], Recording | None], ...] = (
    converted.read_container,
    pivlab_mat.read_container,
    pivview.read_container,
    dantec.read_container,
)
CONTAINERS: dict[bytes, Callable[[ReadContext], Container]] = {
    b"\x93NUMPY": numpy_files.open_npy,
    b"PK\x03\x04": numpy_files.open_npz,
    hdf5.SIGNATURE: hdf5.open_hdf5,
    b"MATLAB 7.3": hdf5.open_hdf5,
    b"MATLAB 5.0": mat5.open_mat5,
    **dict.fromkeys((b"CDF\x01", b"CDF\x02", b"CDF\x05"), netcdf3.open_netcdf3),
}
_OTHER_FILES = {
    (b"II*\0", b"MM\0*", b"II+\0", b"\x89PNG", b"\xff\xd8\xff", b"GIF8"): ("an image", ""),
    (b"%PDF", b"\xd0\xcf\x11\xe0"): ("a document", ""),
    (b"\x1f\x8b", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!"): ("an archive", "Unpack it first."),
    (b"#!TDV",): ("binary Tecplot", "Export it as ASCII."),
    (b"# vtk",): ("a VTK file", "Save its points as CSV."),
    (b"{", b"<", b"/*"): ("a document or a layout", ""),
}
_HEAD = 2056
_PREVIEW_BYTES, _PREVIEW_LINES, _PREVIEW_WIDTH = 1 << 14, 30, 200


def read_file(context: ReadContext) -> Recording:
    with as_file_errors(context.path), context.path.open("rb", buffering=0) as file:
        head = file.read(_HEAD)
        if opener := _container_opener(head):
            container = opener(context)
            found = (read(context, container) for read in CONTAINER_VENDORS)
            recording = next((one for one in found if one is not None), None)
            return stack_recording(context, container) if recording is None else recording
        for signatures, (kind, hint) in _OTHER_FILES.items():
            if head.startswith(signatures):
                raise NotSnapshots(context.path, kind, hint)
        if vc7.is_davis(head):
            try:
                return vc7.read(context)
            except vc7.UnknownVariant as variant:
                return lvpyio_fallback.read_file(context, str(variant))
        if is_text(head):
            return _read_text(context, read_text(context, file))
    if head.startswith(b"BM"):
        raise NotSnapshots(context.path, "an image")
    raise NotSnapshots(context.path, "corrupt, or of an unknown format", may_be_damaged=True)


def describe_file(context: ReadContext) -> str:
    """The first lines of a text file, or the variables of a binary one."""
    with as_file_errors(context.path), context.path.open("rb") as file:
        head = file.read(_PREVIEW_BYTES)
        if opener := _container_opener(head):
            return opener(context).describe()
        if vc7.is_davis(head) or not is_text(head):
            return ""
        lines = decode(as_lines(head), context.options.encoding).splitlines()
    return "\n".join(line[:_PREVIEW_WIDTH] for line in lines[:_PREVIEW_LINES])


def _is_davis_set(head: bytes) -> bool:
    return head.startswith(b"// set file") or b"#GROUP Sets" in head


def _container_opener(head: bytes) -> Callable[[ReadContext], Container] | None:
    for signature, opener in CONTAINERS.items():
        if head.startswith(signature):
            return opener
    # HDF5 may start after a user block, and other programs vary the text of MATLAB's header.
    if any(head.startswith(hdf5.SIGNATURE, offset) for offset in (512, 1024, 2048)):
        return hdf5.open_hdf5
    return mat5.open_mat5 if head[124:128] in (b"\0\x01IM", b"\x01\0MI") else None


def _read_text(context: ReadContext, data: bytes) -> Recording:
    if _is_davis_set(data[:_HEAD]):
        return lvpyio_fallback.read_set(context)
    if is_tecplot(data):
        zones = TecplotFile(context, data)
        conventions = _conventions(context, zones.table(0))
        conventions = replace(conventions, times=conventions.times or zones.times())
        return table_recording(context, zones.table, len(zones), conventions)
    table = read_table(context, data)
    return table_recording(context, lambda _: table, 1, _conventions(context, table))


def _conventions(context: ReadContext, table: Table) -> Conventions:
    if not table.names or context.series_cache.get("no vendor's header") != table.header:
        for recognise in TEXT_VENDORS:
            if conventions := recognise(table):
                return conventions
        context.series_cache["no vendor's header"] = table.header
    return Conventions(table.format)
