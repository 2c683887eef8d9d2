"""Edits of the settings that have an entry for each run. Runs count from 1."""

from dataclasses import replace

from engine.base.errors import SettingsError
from engine.base.options import Stage
from engine.data.folds import RUN, TIME
from engine.data.snapshots import Snapshots
from engine.data.subsets import EVERY, SnapshotRange
from engine.settings.runs import PER_RUN, of_run, with_entries
from engine.settings.settings import Settings


def with_entry(settings: Settings, name: str, number: int, value: str | float | None) -> Settings:
    """With one run's entry in `run_names`, `conditions` or `run_rates`. None clears it."""
    blank = PER_RUN[name]
    entries = [*getattr(settings, name), *[blank] * number]
    entries[number - 1] = blank if value is None else value
    return with_entries(settings, name, entries)


def including(settings: Settings, snapshots: Snapshots, number: int, included: bool) -> Settings:
    excluded = set(settings.exclude_runs) - {number} | (set() if included else {number})
    if excluded.issuperset(range(1, len(snapshots.run_lengths) + 1)):
        raise SettingsError("At least one run must be included. Include another one first.")
    return replace(settings, exclude_runs=tuple(sorted(excluded)))


def without_run(settings: Settings, snapshots: Snapshots, number: int) -> Settings:
    """For these snapshots less one run. What was said of the other runs stays with them."""
    excluded = including(settings, snapshots, number, False).exclude_runs
    for name in PER_RUN:
        entries = getattr(settings, name)
        settings = with_entries(settings, name, [*entries[: number - 1], *entries[number:]])
    if len(snapshots.run_lengths) == 2 and (rate := of_run(settings.run_rates, 1)):
        # A single run has no table, so its rate must be where the user can see it.
        settings = replace(settings, recording_rate=rate, run_rates=())
    if len(snapshots.run_lengths) == 2 and settings.fold_by == RUN:
        settings = replace(settings, fold_by=TIME)
    return replace(
        settings,
        exclude_runs=tuple(each - (each > number) for each in excluded if each != number),
        snapshots=_range_without(
            settings.snapshots, len(snapshots), snapshots.run_rows[number - 1]
        ),
    )


def with_labels_of(settings: Settings, other: Settings) -> Settings:
    return replace(settings, **other.of_stage(Stage.LABELS))


def with_runs_of(settings: Settings, other: Settings) -> Settings:
    """With all that the other settings say of runs by their numbers."""
    labelled = with_labels_of(settings, other)
    return replace(labelled, exclude_runs=other.exclude_runs, run_rates=other.run_rates)


def _range_without(chosen: SnapshotRange, count: int, removed: range) -> SnapshotRange:
    """The range that starts and ends at the same snapshots, or all if it held no others."""
    if chosen == EVERY:
        return chosen
    ends = slice(*chosen).indices(count)[:2]
    start, stop = (end - len(range(removed.start, min(end, removed.stop))) for end in ends)
    if start >= stop:
        return None, None, chosen[2]
    return start or None, None if stop == count - len(removed) else stop, chosen[2]
