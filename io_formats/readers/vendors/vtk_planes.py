"""VTK files as snapshots, from PIVlab or from any other program."""

from dataclasses import replace

from io_formats.readers.core.context import ReadContext, Recording
from io_formats.readers.text.fields.snapshots import tables_recording
from io_formats.readers.text.table import Conventions
from io_formats.readers.vendors.pivlab_text import vtk_conventions
from io_formats.readers.vtk.files import open_planes
from io_formats.readers.vtk.tables import FLAGS


def read(context: ReadContext) -> Recording:
    table, times = open_planes(context)
    first = table(0)
    conventions = vtk_conventions(first) or Conventions(first.format, flags=FLAGS)
    conventions = replace(conventions, times=times)
    return tables_recording(context, table, len(times.values), conventions, "time step")
