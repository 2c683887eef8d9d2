"""OpenPIV's results, saved with NumPy."""

from dataclasses import replace

from io_formats.readers.arrays import numpy_files
from io_formats.readers.arrays.stacks import Hints, stack_recording
from io_formats.readers.arrays.variables import Container
from io_formats.readers.core.context import ReadContext, Recording
from io_formats.readers.core.validity import zero_valid

_FLAGS = {"flags": zero_valid, "mask": zero_valid}


def read_container(context: ReadContext, container: Container) -> Recording | None:
    """One snapshot, with the same six names as the columns of OpenPIV's text."""
    variables = container.variables
    if container.format != numpy_files.FORMAT or not {*"xyuv", *_FLAGS} <= variables.keys():
        return None
    if variables["u"].shape != variables["x"].shape:
        return None
    return stack_recording(context, replace(container, format="OpenPIV NumPy"), Hints(flags=_FLAGS))
