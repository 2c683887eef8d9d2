"""Making gaps of fill values, and warning of the snapshots that make an error look too low."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.base.notices import Notice
from engine.base.progress import Progress
from engine.data.screening.copies import find_copies
from engine.data.screening.fill_values import (
    FAR,
    FillValue,
    WithoutFillValues,
    far_snapshots,
    find_fill_values,
)
from engine.data.screening.value_summary import ValueSummary, snapshot_blocks, summarise
from engine.data.snapshots import Snapshots
from io_formats.campaign.copying import Sink
from io_formats.common.import_options import ImportOptions, option_named
from io_formats.common.notes import Notes
from io_formats.readers.core.names import some_of

_LISTED = 5


@dataclass(frozen=True)
class _Names:
    """Names for snapshots in messages. They count from 1 in each run."""

    snapshots: Snapshots
    files: Sequence[str | None]

    def run(self, row: int) -> int:
        return int(np.searchsorted(np.cumsum(self.snapshots.run_lengths), row, side="right"))

    def of(self, rows: Iterable[int]) -> str:
        """Such as `snapshots 3 to 5, 9 of run1 (B03.dat to B05.dat, B09.dat)`."""
        by_run: dict[int, list[int]] = {}
        for row in sorted(set(rows)):
            by_run.setdefault(self.run(row), []).append(row)
        return " and ".join(self._in_run(run, own) for run, own in by_run.items())

    def _in_run(self, run: int, rows: list[int]) -> str:
        start, names = sum(self.snapshots.run_lengths[:run]), self.snapshots.source.names
        stretches = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
        ends = [sorted({int(stretch[0]), int(stretch[-1])}) for stretch in stretches]
        numbers = [" to ".join(str(row - start + 1) for row in pair) for pair in ends]
        text = f"snapshot{'s' * (len(rows) > 1)} {', '.join(numbers[:_LISTED])}"
        text += " and others" * (len(ends) > _LISTED)
        if names:
            text += f" of {names[run]}" + f" (run {run + 1})" * (names.count(names[run]) > 1)
        if self.files and self.files[rows[0]]:
            files = [" to ".join(str(self.files[row]) for row in pair) for pair in ends[:_LISTED]]
            text += f" ({', '.join(files)})"
        return text


@dataclass(frozen=True)
class Screened:
    cleaned: Snapshots
    """The snapshots with gaps for their fill values, and a warning that says so."""
    snapshots: Snapshots
    """The same, also with warnings about what is still in them, which any later reading finds."""


def screen(
    snapshots: Snapshots,
    options: ImportOptions,
    progress: Progress,
    sink: Sink | None = None,
    files: Sequence[str | None] = (),
) -> Screened:
    """Look at every value.

    The gaps are written to `sink`, which is the storage of values that were copied. Without it,
    they are made whenever values are read. `files` names each snapshot's own file, if it has one.
    """
    names, components = _Names(snapshots, files), snapshots.components
    summary = summarise(snapshots.values, progress)
    if not options.keep_fill_values and (
        fills := find_fill_values(snapshots.values, components, summary, progress)
    ):
        values = WithoutFillValues(snapshots.values, components, fills)
        if sink is None:
            snapshots = replace(snapshots, values=values)
        else:
            for rows in snapshot_blocks(values, progress):
                sink[rows, :] = values[rows, :]
        snapshots = _with_warnings(snapshots, _fill_warnings(fills, names))
        summary = summarise(snapshots.values, progress)
    copies = find_copies(snapshots.values, summary, progress)
    doubts = (*_far_warnings(summary, names), *_copy_warnings(copies, names))
    return Screened(snapshots, _with_warnings(snapshots, doubts))


def _with_warnings(snapshots: Snapshots, warnings: Iterable[Notice]) -> Snapshots:
    together = tuple(Notes([*snapshots.source.warnings, *warnings]))
    return replace(snapshots, source=replace(snapshots.source, warnings=together))


def _fill_warnings(fills: list[FillValue], names: _Names) -> Iterator[Notice]:
    by_text: dict[str, list[FillValue]] = {}
    for fill in sorted(fills, key=lambda fill: (-fill.count, fill.first)):
        by_text.setdefault(f"{fill.value:.7g}", []).append(fill)
    groups = [(f"The value {text}", group) for text, group in by_text.items()]
    if len(groups) > _LISTED + 1:
        rest = [fill for _, group in groups[_LISTED:] for fill in group]
        groups[_LISTED:] = [(f"Another value ({some_of(list(by_text)[_LISTED:])})", rest)]
    for subject, group in groups:
        count, first = sum(fill.count for fill in group), min(fill.first[0] for fill in group)
        often = "once, in" if count == 1 else f"{count:,} times, first in"
        yield Notice(
            "fill-values",
            f"{subject} occurs {often} {names.of([first])}. It looks like a fill value or a "
            f"fault, and was taken as a gap. The {option_named('keep_fill_values')} keeps it.",
        )


def _far_warnings(summary: ValueSummary, names: _Names) -> Iterator[Notice]:
    if (rows := far_snapshots(names.snapshots.components, summary)).size:
        low, high = np.nanmin(summary.low[rows]), np.nanmax(summary.high[rows])
        yield Notice(
            "far-values",
            f"The values of {names.of(rows.tolist())} reach from {low:g} to {high:g}, over {FAR:g} "
            "times as far as those of any other snapshot. They were kept, but they can govern the "
            "mean and the modes, and then the errors are too low.",
        )


def _copy_warnings(originals: dict[int, int], names: _Names) -> Iterator[Notice]:
    by_runs: dict[tuple[int, int], list[int]] = {}
    for copy, original in originals.items():
        by_runs.setdefault((names.run(copy), names.run(original)), []).append(copy)
    groups = list(by_runs.values())
    for copies in groups[:_LISTED]:
        yield Notice(
            "copies",
            f"The data holds {len(copies):,} identical {'copies' if len(copies) > 1 else 'copy'}: "
            f"{names.of(copies)} repeat{'s' * (len(copies) == 1)} "
            f"{names.of(map(originals.__getitem__, copies))}. Copies put held-out snapshots into "
            "the training, so the cross-validated error is too low.",
        )
    if rest := sum(map(len, groups[_LISTED:])):
        yield Notice("copies", f"Further runs hold {rest:,} more identical copies of snapshots.")
