"""The columns of a table of signals, whatever its format, and which of them are the signals."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from engine.base.arrays import Floats
from engine.base.notices import Notice
from engine.base.progress import silent
from engine.data.screening.fill_values import WithoutFillValues, find_fill_values
from engine.data.screening.value_summary import summarise
from engine.data.source import Signal
from engine.data.units import clean_unit, metres_in, seconds_in
from io_formats.common.errors import FileError
from io_formats.common.notes import Notes
from io_formats.readers.core.names import Label, coordinate_axis, parse_label, states_time, words
from io_formats.readers.text.header import UNIT

_NAME_AND_UNIT = re.compile(rf"(.{{2,}}?|t)(?: ?/ ?| in |[ _])({UNIT.pattern})")
_TIME_WORDS = {"time", "timestamp", "zeit", "temps", "tiempo", "tempo", "seconds"}
_COUNT_WORDS = {"frame", "snapshot", "sample", "index", "row", "scan", "image", "step", "unnamed"}
_COUNT_WORDS |= {"i", "k", "n", "id", "no", "nr", "number", "count", "counter"}
_LISTED = 40


@dataclass(frozen=True, eq=False)
class SignalColumn:
    label: Label
    rows: int
    read: Callable[[], Floats]
    variable: str = ""
    """The array that the column is a part of."""
    is_named: bool = True

    @cached_property
    def values(self) -> Floats:
        """NaN where a value is missing."""
        values = self.read()
        return np.where(np.isfinite(values), values, np.nan)

    @property
    def varies(self) -> bool:
        return len(np.unique(self.values[~np.isnan(self.values)])) > 1

    @property
    def second(self) -> float | None:
        """For a column that orders the rows, its unit in seconds. None if it only counts them."""
        if self.label.unit:
            return seconds_in(self.label.unit)
        is_time = self.label.key == "t" or _TIME_WORDS.intersection(words(self.label.name))
        # Whole numbers with no unit are more likely a count than seconds.
        return 1.0 if is_time and (np.nan_to_num(self.values) % 1).any() else None


@dataclass(frozen=True, eq=False)
class SignalTable:
    """The signals of one file, at the file's own instants."""

    path: Path
    signals: tuple[Signal, ...]
    values: Floats  # (rows, signals)
    seconds: Floats | None  # (rows,)
    notes: tuple[Notice, ...]
    skips_a_count: bool = False
    """Whether a column that counts the rows shows that one is missing."""

    def __len__(self) -> int:
        return len(self.values)


def signal_label(text: str) -> Label:
    """A name and its unit, as in `lift [N]`, `lift (N)` and `lift_N`. `C_m` has no unit."""
    label = parse_label(text)
    if label.text.endswith(("]", ")")):
        return label
    if match := _NAME_AND_UNIT.fullmatch(label.text):
        return Label(label.text, match[1], clean_unit(match[2]))
    return Label(label.text, label.text)


def numbered_label(index: int) -> Label:
    return Label(f"column {index + 1}", f"column {index + 1}")


def orders_rows(column: SignalColumn, is_first: bool = False) -> bool:
    """Whether a column is a time or a count of frames, and so is no signal."""
    label = column.label
    if states_time(label):
        return True
    # A count has no unit, so a normal force `N [N]` that rises in a sweep stays a signal.
    telling = _TIME_WORDS if label.unit else _TIME_WORDS | _COUNT_WORDS
    suggests_it = seconds_in(label.unit) or telling.intersection(words(label.name))
    if not (suggests_it or is_first):
        return False
    steps = np.diff(column.values)
    if not len(steps) or np.mean(steps > 0) < 0.9:
        return False
    usual = np.nanmedian(steps)
    if suggests_it or not column.is_named:
        return bool(suggests_it or np.mean(np.abs(steps - usual) < 0.01 * usual) > 0.9)
    return not label.unit and column.values[0] in (0, 1) and bool((steps == 1).all())


def lists_positions(columns: Sequence[SignalColumn]) -> bool:
    """Whether two of the columns are x and y as lengths, which a balance's X and Y are not."""
    labels = [column.label for column in columns]
    lengths = [one for one in labels if not one.unit or one.in_pixels or metres_in(one.unit)]
    return len({coordinate_axis(label.name) for label in lengths} - {None}) >= 2


def signal_table(
    path: Path,
    columns: Sequence[SignalColumn],
    names: Sequence[str],
    keep_fill_values: bool,
    keep_constant: bool = False,
    is_one_run: bool = False,
) -> SignalTable:
    """The columns with these names. With no names, all that vary and do not order the rows.

    In the table of one run among several, nothing need vary: it may hold only that run's speed.
    """
    columns = _with_distinct_names(columns)
    several = len(columns) > 1
    ordering = [one for k, one in enumerate(columns) if orders_rows(one, several and k == 0)]
    notes = Notes()
    if names:
        chosen = list(dict.fromkeys(one for name in names for one in _named(path, columns, name)))
    else:
        chosen = [one for one in columns if one not in ordering]
        keep_constant |= is_one_run and not any(one.varies for one in chosen)
        chosen = chosen if keep_constant and chosen else _varying(path, chosen, notes)
        if any(not column.is_named for column in ordering):
            notes.add(
                "skipped", f"The first column of {path.name} rises evenly, and is not a signal."
            )
    if len(lengths := sorted({column.rows for column in chosen})) > 1:
        raise FileError(path, f"has signals of {lengths[0]:,} and of {lengths[-1]:,} values.")
    values = np.column_stack([column.values for column in chosen])
    signals = tuple(Signal(column.label.name, column.label.unit) for column in chosen)
    if not keep_fill_values:
        values = _without_fill_values(path, values, signals, notes)
    clocks = [one for one in ordering if one.second and one.rows == len(values)]
    # Of a date and a time, the one that tells more rows apart.
    clock = max(clocks, key=lambda one: len(np.unique(one.values)), default=None)
    seconds = clock.values * clock.second if clock and clock.second else None
    skips = any(np.ptp(np.diff(one.values)) > 0.5 for one in ordering if one.rows > 2)
    return SignalTable(path, signals, values, seconds, tuple(notes), skips)


def _with_distinct_names(columns: Sequence[SignalColumn]) -> list[SignalColumn]:
    """Columns of one name are told apart by their whole headings, or else by their numbers."""
    names = Counter(column.label.name for column in columns)
    texts = Counter(column.label.text for column in columns)

    def distinct(index: int, column: SignalColumn) -> SignalColumn:
        label = column.label
        if names[label.name] == 1 or states_time(label):
            return column
        name = label.text if texts[label.text] == 1 else f"{label.name} {index + 1}"
        return replace(column, label=replace(label, name=name))

    return [distinct(index, column) for index, column in enumerate(columns)]


def _named(path: Path, columns: Sequence[SignalColumn], name: str) -> list[SignalColumn]:
    for fold in (str, str.casefold):
        if found := [
            column
            for column in columns
            if fold(name) in map(fold, (column.label.name, column.label.text, column.variable))
        ]:
            return found
    number = numbered_label(int(name) - 1).name if re.fullmatch(r"\d{1,6}", name) else None
    if found := [one for one in columns if number in (one.label.name, one.variable)]:
        return found
    listed = ", ".join(f"'{column.label.text}'" for column in columns[:_LISTED])
    raise FileError(path, f"has no signal '{name}'. It has {listed or 'none'}.")


def _varying(path: Path, columns: Sequence[SignalColumn], notes: Notes) -> list[SignalColumn]:
    varying = [one for one in columns if one.varies]
    if not varying:
        raise FileError(path, "holds no signal that varies. A time or a frame is not a signal.")
    if left := [f"'{one.label.name}'" for one in columns if one not in varying]:
        listed = ", ".join(left[:_LISTED])
        notes.add("skipped", f"Columns of {path.name} that never vary were left out: {listed}.")
    return varying


def _without_fill_values(
    path: Path, values: Floats, signals: Sequence[Signal], notes: Notes
) -> Floats:
    # As the components of one snapshot, so that each signal is judged by its own range.
    block, components = values[None], [str(k) for k in range(len(signals))]
    fills = find_fill_values(block, components, summarise(block, silent), silent)
    for fill in fills[:_LISTED]:
        notes.add(
            "fill-values",
            f"The value {fill.value:.7g} of '{signals[fill.component].name}' in {path.name} looks "
            "like a fill value or a fault, and was taken as a gap. The import option 'Keep fill "
            "values' keeps it.",
        )
    return WithoutFillValues(block, components, fills)[:, :][0]
