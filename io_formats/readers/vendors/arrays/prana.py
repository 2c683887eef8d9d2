"""PRANA's MATLAB files."""

from dataclasses import replace

from io_formats.readers.arrays.stacks import MAX_PEAKS, Hints, first_peak, stack_recording
from io_formats.readers.arrays.variables import Container, Variable
from io_formats.readers.core.context import ReadContext, Recording

_PEAK_AXIS = 2
_ORDERS = (("y", "x"), ("y", "x", "t"))


def read_container(context: ReadContext, container: Container) -> Recording | None:
    """X, Y, U and V as matrices. `Eval` is -1 where masked, and above 0 where replaced."""
    variables = container.variables
    if not {"X", "Y", "U", "V"} <= variables.keys() or not {"Eval", "Di"} & variables.keys():
        return None
    if _has_peaks(variables["U"], variables["X"]) and not context.options.axes:
        variables = {
            name: first_peak(context, item, _PEAK_AXIS)
            if _has_peaks(item, variables["X"])
            else item
            for name, item in variables.items()
        }
    prana = replace(container, format="PRANA", variables=variables)
    return stack_recording(context, prana, Hints(("U", "V"), _ORDERS))


def _has_peaks(item: Variable, x: Variable) -> bool:
    """A file of all the frames has time as the last axis, and repeats the coordinates along it."""
    return len(item.shape) > len(x.shape) >= _PEAK_AXIS and 1 < item.shape[_PEAK_AXIS] <= MAX_PEAKS
