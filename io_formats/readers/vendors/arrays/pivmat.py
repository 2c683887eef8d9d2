"""PIVMat's structures, saved from MATLAB under any name."""

from dataclasses import replace

from io_formats.readers.arrays.stacks import Hints, stack_recording
from io_formats.readers.arrays.variables import Container
from io_formats.readers.core.context import ReadContext, Recording
from io_formats.readers.core.validity import WithoutZeros

_OWN_FIELDS = ("ysign", "pivmat_version", "namevx")
_ORDERS = (("x", "y"), ("t", "x", "y"))


def read_container(context: ReadContext, container: Container) -> Recording | None:
    """Arrays are x by y, and an invalid vector is zero."""
    texts = {name.rpartition("/")[2]: text for name, text in container.texts.items()}
    if texts.keys().isdisjoint(_OWN_FIELDS):
        return None
    recording = stack_recording(context, replace(container, format="PIVMat"), Hints(orders=_ORDERS))
    if not context.options.zeros:
        recording = replace(recording, values=WithoutZeros(recording.values))
    return recording.with_plane(y_down="down" in texts.get("ysign", ""))
