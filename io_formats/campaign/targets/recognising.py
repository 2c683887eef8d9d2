"""Telling a file of signals from a file that holds a field."""

import contextlib

import numpy as np

from engine.base.notices import Remedy
from io_formats.campaign.targets.array_columns import array_columns, is_clock, signals_in
from io_formats.campaign.targets.columns import SignalColumn, lists_positions, orders_rows
from io_formats.campaign.targets.target_input import FIELD, SIGNALS, TargetInput
from io_formats.campaign.targets.text_columns import text_columns
from io_formats.common.errors import FileError
from io_formats.common.overwriting import note_opened
from io_formats.readers import converted
from io_formats.readers.arrays.variables import Container, Variable
from io_formats.readers.core.context import ReadContext, as_file_errors
from io_formats.readers.core.names import coordinate_axis
from io_formats.readers.dispatch import HEAD_BYTES, is_delimited_text
from io_formats.readers.formats import binary_format
from io_formats.readers.text.decoding import read_text

# A matrix with few columns holds signals, and one with many is a field. In between, it is unclear.
_FEW_COLUMNS, _MANY_COLUMNS = 12, 64
_MAX_SIGNALS = 1000
_OFFERED = 12
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


def signal_columns(
    context: ReadContext, target: TargetInput, rows: int
) -> list[SignalColumn] | None:
    """The columns of a file of signals for this many snapshots. None if the file holds a field."""
    if context.path.suffix.lower() in _WORKBOOKS:
        raise context.error("is a workbook. Save its sheet of signals as CSV.")
    note_opened([context.path])
    with as_file_errors(context.path), context.path.open("rb", buffering=0) as file:
        head = file.read(HEAD_BYTES)
        if not head:
            raise context.error("is empty.")
        if (kind := binary_format(head)) and kind.open:
            columns = _of_arrays(context, kind.open(context), target, rows)
        elif is_delimited_text(head):
            columns = _of_text(context, read_text(context, file), target, rows)
        else:
            columns = None
    if columns is None and target.kind == SIGNALS:
        raise context.error("holds no signals: neither a text table, nor vectors or a matrix.")
    if columns and len(columns) > _MAX_SIGNALS and not target.variables:
        raise context.error(
            f"has {len(columns):,} columns, past the limit of {_MAX_SIGNALS:,} signals. Choose "
            "some, or read it as a field.",
            "predict_variables",
        )
    return columns


def _of_text(
    context: ReadContext, data: bytes, target: TargetInput, rows: int
) -> list[SignalColumn] | None:
    columns = text_columns(context, data, rows, bool(target.variables))
    if target.kind == SIGNALS or not lists_positions(columns) or _has_rising_time(columns):
        return columns
    if columns[0].rows == rows:
        raise _unclear(context, "has columns x and y, and a row for each snapshot", [])
    return None


def _has_rising_time(columns: list[SignalColumn]) -> bool:
    """Whether each row has a time of its own. In a table of points, the rows share theirs."""
    with contextlib.suppress(FileError):
        return any(orders_rows(one) and one.second and _rises(one) for one in columns)
    return False


def _rises(column: SignalColumn) -> bool:
    return bool((np.diff(column.values) > 0).all())


def _of_arrays(
    context: ReadContext, container: Container, target: TargetInput, rows: int
) -> list[SignalColumn] | None:
    if converted.is_converted(container):
        return None
    variables = [variable for variable in container.variables.values() if variable.sizes]
    clocks = [variable for variable in variables if is_clock(variable)]
    lengths = {rows, *(clock.size for clock in clocks)}
    others = [variable for variable in variables if variable not in clocks]
    named = [variable for variable in others if _is_named(variable, target.variables)]
    # With nothing of the right length, the message about the length should name what is there.
    chosen = named or [one for one in others if signals_in(one, lengths)] or others
    widths = {one: signals_in(one, lengths) or one.size // max(one.sizes) for one in chosen}
    tables = [one for one in chosen if len(one.sizes) <= 2]
    narrow = [one for one in tables if widths[one] <= _MANY_COLUMNS]
    if target.kind != SIGNALS:
        fitting = [one for one in narrow if signals_in(one, lengths)]
        has_field = len(narrow) < len(chosen) or any(len(one.sizes) > 2 for one in named or others)
        has_positions = any(_is_position(one, lengths) for one in others)
        if has_field and (named or not fitting):
            return None
        if has_positions and all(widths[one] > 1 for one in fitting):
            return None
        if has_field:
            raise _unclear(context, "holds both signals and a field", fitting)
        if (widest := max(widths.values(), default=0)) > _FEW_COLUMNS:
            raise _unclear(context, f"holds a matrix of {widest} columns", [])
    wanted = tables if named or not narrow else narrow
    context.require_memory(8 * sum(variable.size for variable in wanted))
    return array_columns([*clocks, *wanted], lengths) if wanted else None


def _is_named(variable: Variable, names: tuple[str, ...]) -> bool:
    own = {variable.name.casefold(), variable.label.name.casefold()}
    return any(name.casefold() in own for name in names)


def _is_position(variable: Variable, lengths: set[int]) -> bool:
    return coordinate_axis(variable.label.name) is not None and not signals_in(variable, lengths)


def _unclear(context: ReadContext, doubt: str, offered: list[Variable]) -> FileError:
    answers = [
        Remedy.setting(one.describe(), predict_variables=one.name) for one in offered[:_OFFERED]
    ]
    if len(offered) != 1:
        answers.append(Remedy.setting("signals, which count equally", predict_as=SIGNALS))
    error = context.error(f"{doubt}. What is the target?")
    error.answers = (*answers, Remedy.setting("a field", predict_as=FIELD))
    return error
