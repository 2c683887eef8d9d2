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
    return replace(
        recording,
        plane=replace(recording.plane, y_down="down" in texts.get("ysign", "")),
        values=recording.values if context.options.zeros else WithoutZeros(recording.values),
    )
