"""`check`, and its result."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import SupportsFloat, Unpack

from engine.base.arguments import checked_progress
from engine.base.progress import Progress
from engine.design.checking import check_layout
from engine.evaluation.quality import SignalError
from fewpoint.api.commands import commands_of
from fewpoint.api.data import Data, unwrap
from fewpoint.api.keyword_types import Memory, TargetKeywords
from fewpoint.api.keywords import require_known
from fewpoint.api.layouts import Layout, engine_layout
from fewpoint.api.targets import target_from
from fewpoint.api.warning import in_python, naming_keywords, warn_user
from fewpoint.options import snapshot_range, with_given_rates


@dataclass(frozen=True)
class Check:
    """The score of a layout on some snapshots, from `check`."""

    error: float
    """The mean over snapshots of |x - x̂|² / |x|², on fluctuations about the layout's mean."""
    snapshots: int
    """The number of snapshots."""
    projection_error: float
    """The error of the best possible amplitudes. No sensors can do better with these modes."""
    failed_readings: float
    """The fraction of the readings that were invalid."""
    warnings: tuple[str, ...]
    """What to know before trusting the score, including the warnings about the data."""
    signal_errors: dict[str, SignalError] = field(default_factory=dict, hash=False)
    """As `Layout.signal_errors`, on these snapshots. For signals, `error` is their mean."""
    usable_frames: float = 1.0
    """The fraction of the frames that `Layout.usable` lets a controller act on."""
    error_by_area: float | None = None
    """With each point weighted by its length or area. None if those are all the same."""
    error_within_runs: float | None = None
    """On fluctuations about each checked run's own mean, so that a shifted mean cannot flatter."""


@naming_keywords
def check(
    layout: Layout,
    data: Data,
    *,
    snapshots: slice | range | str | None = None,
    recording_rate: SupportsFloat | None = None,
    run_rates: Iterable[SupportsFloat | None] | None = None,
    memory: Memory | None = None,
    progress: Progress | None = None,
    **options: Unpack[TargetKeywords],
) -> Check:
    """Score a layout on other snapshots, as a rig would run it. Nothing is fitted again.

    Args:
        layout: From `design` or `read_layout`.
        data: Snapshots on the layout's grid, in the layout's units.
        snapshots: The snapshots to use, as a slice. The default is all.
        recording_rate: Snapshots per second. The default is what the files state, or else the
            rate of the layout's training snapshots.
        run_rates: The same for each run.
        memory: The memory budget, as text such as "2GB" or in bytes. The default is that of `load`.
        progress: Called often with a `Step`. An exception that it raises stops the work.
        options: For a layout with a target, `predict` and its keywords, as in `design`.
            For one that takes commands, `commands` and its keywords.

    Raises:
        FewpointError: The data has another grid, other units or other components.
    """
    rates = {"recording_rate": recording_rate, "run_rates": run_rates}
    require_known(options, TargetKeywords, "check", "snapshots", *rates, "memory", "progress")
    checked_layout, report = engine_layout(layout), checked_progress(progress)
    measured, budget = unwrap(data, memory)
    measured = with_given_rates(measured, checked_layout, rates)
    timed = measured.assuming_rate(checked_layout.training_rate)
    target = target_from(options, timed, budget, report, checked_layout)
    if commands := commands_of(options, timed, checked_layout, report, budget):
        measured = measured.with_commands(commands)
    result = check_layout(
        checked_layout, measured, snapshot_range(snapshots), report, budget, target
    )
    notes = (note for each in (commands, target) if each for note in each.source.warnings)
    warn_user(warnings := (*notes, *result.warnings))
    return Check(
        result.error,
        result.snapshots,
        result.projection_error,
        result.failed_readings,
        (*data.warnings, *in_python(warnings)),
        {signal.name: signal for signal in result.signal_errors},
        result.usable_frames,
        result.error_by_area,
        result.error_within_runs,
    )
