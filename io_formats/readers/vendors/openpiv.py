"""OpenPIV's text, which names its columns in a comment or not at all, and its NumPy files."""

from dataclasses import replace

from io_formats.readers.arrays import numpy_files
from io_formats.readers.arrays.stacks import Hints, stack_recording
from io_formats.readers.arrays.variables import Container
from io_formats.readers.core.context import ReadContext, Recording
from io_formats.readers.core.validity import zero_valid
from io_formats.readers.text.table import Conventions, Table

_FLAGS = {"flags": zero_valid, "mask": zero_valid}


def conventions(table: Table) -> Conventions | None:
    if not table.search_header(r"^\W*#\W*x\W+y\W+u\W+v\b") or not table.names:
        return None
    return Conventions("OpenPIV", flags=_FLAGS, zeros_invalid=True)


def read_container(context: ReadContext, container: Container) -> Recording | None:
    """One snapshot, with the same six names as the columns of OpenPIV's text."""
    variables = container.variables
    if container.format != numpy_files.FORMAT or not {*"xyuv", *_FLAGS} <= variables.keys():
        return None
    if variables["u"].shape != variables["x"].shape:
        return None
    return stack_recording(context, replace(container, format="OpenPIV NumPy"), Hints(flags=_FLAGS))
