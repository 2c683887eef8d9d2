"""The runs of some snapshots, as the settings name, time and include them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from engine.base.errors import SettingsError
from engine.base.notices import Remedy
from engine.base.options import options_of
from engine.data.snapshots import Snapshots, common_rate
from engine.settings.settings import Settings

Value = TypeVar("Value")
PER_RUN = {"run_names": "", "conditions": None, "run_rates": None}
"""The settings that have an entry for each run, and the entry that says nothing."""


@dataclass(frozen=True)
class DescribedRun:
    number: int
    """From 1."""
    name: str
    condition: float | None
    rows: range
    rate: float | None
    """The recording's, unless only the rig's frame rate tells it."""
    included: bool


def runs_of(snapshots: Snapshots, settings: Settings) -> tuple[DescribedRun, ...]:
    stated = zip(snapshots.run_names, snapshots.run_rows, snapshots.rates, strict=True)
    return tuple(
        DescribedRun(
            number,
            of_run(settings.run_names, number) or name,
            of_run(settings.conditions, number),
            rows,
            of_run(settings.run_rates, number) or settings.recording_rate or rate,
            number not in settings.exclude_runs,
        )
        for number, (name, rows, rate) in enumerate(stated, start=1)
    )


def of_run(values: Sequence[Value], number: int) -> Value | None:
    """A run's entry in a setting that has one for each run, or stops early."""
    return values[number - 1] if number <= len(values) else None


def timed(snapshots: Snapshots, settings: Settings) -> Snapshots:
    """The snapshots at their recording rates. The rig's frame rate is the last resort."""
    recorded = snapshots.at_rates([run.rate for run in runs_of(snapshots, settings)])
    return recorded.assuming_rate(settings.rig.frame_rate)


def recorded_rate(snapshots: Snapshots, settings: Settings) -> float | None:
    """The rate of the included runs. None if none is known, or if they differ."""
    rates = [run.rate for run in runs_of(snapshots, settings) if run.included and run.rate]
    return common_rate(rates) if rates else None


def for_other_runs(settings: Settings, old: Sequence[str], new: Sequence[str]) -> Settings:
    """With what the settings say of the runs named `old` moved to those of the same names."""
    if old == new:
        return settings
    left = dict(enumerate(old, start=1))
    numbers = []
    for name in new:
        numbers.append(next((number for number in left if left[number] == name), 0))
        left.pop(numbers[-1], None)
    for name, blank in PER_RUN.items():
        entries = dict(enumerate(getattr(settings, name), start=1))
        settings = with_entries(settings, name, [entries.get(each, blank) for each in numbers])
    excluded = (k for k, number in enumerate(numbers, start=1) if number in settings.exclude_runs)
    return replace(settings, exclude_runs=tuple(excluded))


def with_entries(settings: Settings, name: str, entries: list[Any]) -> Settings:
    """With these values of a setting in `PER_RUN`, less the blank ones at the end."""
    while entries and entries[-1] == PER_RUN[name]:
        entries.pop()
    changes: dict[str, Any] = {name: tuple(entries)}
    return replace(settings, **changes)


def require_known_runs(snapshots: Snapshots, settings: Settings) -> None:
    """Refuse more entries than runs. A run is then missing, and the others may have its entries."""
    count = len(snapshots.run_lengths)
    for name in PER_RUN:
        if (given := len(getattr(settings, name))) > count:
            title = options_of(Settings)[name].title.lower()
            raise SettingsError(
                f"There are {given} {title}, but the number of runs that were read is {count}.",
                Remedy.setting(f"Clear the {title}", **{name: ()}),
            )
