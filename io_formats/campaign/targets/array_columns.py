"""The columns of signals among the arrays of a NumPy, MATLAB, HDF5 or netCDF file."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cache, partial

from engine.base.arrays import Floats
from io_formats.campaign.targets.columns import SignalColumn, numbered_label, signal_label
from io_formats.readers.arrays.packing import unpacked
from io_formats.readers.arrays.variables import BARE_NAME, Variable
from io_formats.readers.core.names import Label, states_time


def is_clock(variable: Variable) -> bool:
    return len(variable.sizes) == 1 and states_time(variable.label)


def signals_in(variable: Variable, lengths: Collection[int]) -> int | None:
    """How many signals of one of these lengths a vector or a matrix holds, or None."""
    fitting = [size for size in variable.sizes if size in lengths]
    return variable.size // fitting[0] if fitting and len(variable.sizes) <= 2 else None


def array_columns(variables: Iterable[Variable], lengths: Collection[int]) -> list[SignalColumn]:
    """Vectors and matrices as columns. Time runs along an axis of these lengths, or the longer."""
    return [column for variable in variables for column in _columns(variable, lengths)]


def _columns(variable: Variable, lengths: Collection[int]) -> list[SignalColumn]:
    sizes = variable.sizes
    rows = next((size for size in sizes if size in lengths), max(sizes))
    count, whole = variable.size // rows, cache(unpacked(variable).whole)

    def read(index: int) -> Floats:
        return (whole() if sizes[0] == rows else whole().T).reshape(rows, count)[:, index]

    is_named = variable.name != BARE_NAME
    own = signal_label(variable.name.rpartition("/")[2])
    stated = variable.label.unit if variable.label.name == variable.label.text else None
    own = replace(own, unit=own.unit or stated)

    def label(index: int) -> Label:
        if not is_named:
            return numbered_label(index)
        name = f"{own.name} {index + 1}"
        return own if count == 1 else Label(name, name, own.unit)

    name = variable.name
    return [SignalColumn(label(k), rows, partial(read, k), name, is_named) for k in range(count)]
