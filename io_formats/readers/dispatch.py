"""Recognising a file by its content, and handing it to its reader."""

from dataclasses import replace

from io_formats.common.errors import FileError
from io_formats.readers import converted
from io_formats.readers.arrays.stacks import stack_recording
from io_formats.readers.arrays.variables import BARE_NAME, Container, Variable
from io_formats.readers.core.context import NotSnapshots, ReadContext, Recording, as_file_errors
from io_formats.readers.core.other_files import refuse_other_file
from io_formats.readers.formats import FORMATS, SIGNATURE_BYTES, binary_format
from io_formats.readers.text.decoding import as_lines, first_lines, is_text, read_text
from io_formats.readers.text.delimited import read_table, unit_in_cells
from io_formats.readers.text.fields.matrix import is_matrix, values_of
from io_formats.readers.text.fields.snapshots import table_recording, tables_recording
from io_formats.readers.text.table import Conventions, Table
from io_formats.readers.text.tecplot import TecplotFile
from io_formats.readers.text.tecplot_header import is_tecplot
from io_formats.readers.vendors import davis_text, lvpyio_fallback, openfoam_probes, solvers

HEAD_BYTES = 1 << 16
"""`is_delimited_text` needs no more of a file than this."""


def read_file(context: ReadContext) -> Recording:
    with as_file_errors(context.path), context.path.open("rb", buffering=0) as file:
        kind = binary_format(head := file.read(SIGNATURE_BYTES))
        if kind and kind.open:
            return _read_arrays(context, kind.open(context))
        if kind and kind.read:
            return kind.read(context)
        refuse_other_file(context.path, head)
        if is_text(head):
            return _read_text(context, read_text(context, file))
    if head.startswith(b"BM"):
        raise NotSnapshots(context.path, "an image")
    raise NotSnapshots(context.path, "corrupt, or of an unknown format", may_be_damaged=True)


def describe_file(context: ReadContext) -> str:
    """The first lines of a text file, or the variables of a binary one."""
    with as_file_errors(context.path), context.path.open("rb") as file:
        if (kind := binary_format(file.read(SIGNATURE_BYTES))) is None:
            return first_lines(context)
        return kind.open(context).describe() if kind.open else kind.preview(context)


def is_delimited_text(content: bytes) -> bool:
    """Whether a file that starts so is plain text, and not Tecplot or a binary format."""
    head = content[:HEAD_BYTES]
    is_other = binary_format(head) or head.startswith(b"<") or is_tecplot(as_lines(head))
    return is_text(head) and not is_other


def _is_davis_set(head: bytes) -> bool:
    return head.startswith(b"// set file") or b"#GROUP Sets" in head


def _read_arrays(context: ReadContext, container: Container) -> Recording:
    """Read the arrays by the conventions of the program that wrote them, or else by their names."""
    for read in (converted.read_container, *(kind.arrays for kind in FORMATS if kind.arrays)):
        if (recording := read(context, container)) is not None:
            return recording
    return stack_recording(context, container)


def _read_text(context: ReadContext, data: bytes) -> Recording:
    if _is_davis_set(data[:SIGNATURE_BYTES]):
        return lvpyio_fallback.read_set(context)
    if is_tecplot(data):
        zones = TecplotFile(context, data)
        conventions = _conventions(context, zones.table(0))
        conventions = replace(conventions, times=conventions.times or zones.times())
        if len(zones) == 1:
            return table_recording(context, zones.table(0), conventions)
        return tables_recording(context, zones.table, len(zones), conventions)
    try:
        return openfoam_probes.read(context, data) or _read_delimited(context, data)
    except FileError as error:
        if (cell := unit_in_cells(data)) is None:
            raise
        kind = f"a table with units typed in its cells, such as {cell}"
        advice = "Keep only the numbers, and put each unit in its column's name, as in 'u [m/s]'."
        if isinstance(error, NotSnapshots):
            raise NotSnapshots(context.path, kind, advice, may_be_damaged=True) from error
        raise context.error(f"is {kind}. {advice}") from error


def _read_delimited(context: ReadContext, data: bytes) -> Recording:
    solvers.require_spreadsheet_form(context, data)
    table = read_table(context, solvers.without_other_sections(context, data))
    table = davis_text.scalar_table(context, table)
    conventions = _conventions(context, table)
    if not conventions.names and is_matrix(context, table):
        return _read_matrix(context, table)
    return table_recording(context, table, conventions)


def _read_matrix(context: ReadContext, table: Table) -> Recording:
    """A matrix is read as an array is. In a series of files, each is one snapshot."""
    if context.with_other_files and not context.options.axes:
        context = replace(context, options=replace(context.options, axes=("y", "x")))
        context.note_choice(
            "axes",
            "Each file was taken as one snapshot, with a row for each y and a column for each x.",
        )
    matrix = Variable.holding(BARE_NAME, values_of(table), {})
    return stack_recording(context, Container("Text matrix", {BARE_NAME: matrix}))


def _conventions(context: ReadContext, table: Table) -> Conventions:
    if not table.names or context.series_cache.get("no vendor's header") != table.header:
        for kind in FORMATS:
            if kind.text and (conventions := kind.text(table)):
                return conventions
        context.series_cache["no vendor's header"] = table.header
    return Conventions(table.format)
