"""The runs of some snapshots, as the settings name, time and include them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from engine.data.snapshots import Snapshots, common_rate
from engine.settings.settings import Settings

Value = TypeVar("Value")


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
