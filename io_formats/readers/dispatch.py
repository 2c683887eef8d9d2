"""Recognising a file by its content, and the tables of readers."""

from collections.abc import Callable
from dataclasses import replace

from io_formats.readers import converted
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
    pivlab_text,
    pivview,
    tsi,
    vc7,
)
from io_formats.readers.vendors.arrays.containers import container_opener, read_container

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
        if opener := container_opener(head):
            container = opener(context)
            own = converted.read_container(context, container)
            return read_container(context, container) if own is None else own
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
        if opener := container_opener(head):
            return opener(context).describe()
        if vc7.is_davis(head) or not is_text(head):
            return ""
        lines = decode(as_lines(head), context.options.encoding).splitlines()
    return "\n".join(line[:_PREVIEW_WIDTH] for line in lines[:_PREVIEW_LINES])


def _is_davis_set(head: bytes) -> bool:
    return head.startswith(b"// set file") or b"#GROUP Sets" in head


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
