"""Which of a folder's files are the snapshots, and which are images, logs and mean fields."""

import contextlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from engine.base.notices import Remedy
from io_formats.campaign.groups import Group, Readable, Unreadable, are_compatible, ending, named_as
from io_formats.campaign.listing import Batch
from io_formats.campaign.names.order import distinct_names, natural_order
from io_formats.campaign.names.patterns import pattern_of
from io_formats.campaign.runs import are_components
from io_formats.common.import_errors import AmbiguousImport, BadSnapshot, Question
from io_formats.common.import_options import ImportOptions
from io_formats.readers import converted
from io_formats.readers.core.context import NotSnapshots
from io_formats.readers.core.names import some_of
from io_formats.readers.text.fields import channels

# A series that is this many times shorter than another is skipped without asking.
_LENGTH_RATIO = 10


def select(batch: Batch, groups: list[Group], options: ImportOptions) -> list[Readable]:
    """The groups to read. Empty if no group holds snapshots."""
    data = [group for group in groups if isinstance(group, Readable) or not group.is_other_kind]
    data = _without_companions(data)
    longest_plain = max((group.snapshot_count for group in data if not named_as(group)), default=0)
    data = [group for group in data if not named_as(group) or group.snapshot_count > longest_plain]
    good = [group for group in data if isinstance(group, Readable)]
    if not batch.named and _hold_components([g for g in good if g.reference.lone_component]):
        # A velocity comes before scalars such as the pressure, as it does within one file.
        good = [group for group in good if not _is_other_scalar(group)]
    failed = [group for group in data if isinstance(group, Unreadable)]
    longest = max((group.snapshot_count for group in good), default=0)
    if failed and (largest := max(failed, key=_size)).snapshot_count > longest:
        raise largest.error
    stacked = [group for group in good if group.is_stacked]
    singles = [group for group in good if group.snapshot_count == 1]
    series = [group for group in good if group not in stacked and group not in singles]
    series = [group for group in series if _LENGTH_RATIO * group.snapshot_count > longest]
    if series and batch.named:
        return _with_singles(series, singles) + stacked
    if series:
        return _one_of(batch, {pattern_of(group.files): [group] for group in series}, options)
    if not stacked:
        return _as_one_series(batch, singles, failed)
    if not batch.named:
        stacked = _one_of(batch, _by_ending(stacked), options)
    for group in groups:
        if isinstance(group, Unreadable):
            _require_not_a_run(batch, group, stacked, options)
    return stacked + singles if batch.named else stacked


def _without_companions(groups: list[Group]) -> list[Group]:
    """The groups, less files that another refers to, and less logs that lie beside fields."""
    readable = [group for group in groups if isinstance(group, Readable)]
    referred = {path for group in readable for path in group.reference.contexts[0].side_files}
    groups = [group for group in groups if not referred.issuperset(group.files)] or groups
    logs = [group for group in readable if group.reference.recording.format == channels.FORMAT]
    others = [group for group in groups if group not in logs]
    return others if any(group.snapshot_count > 1 for group in others) else groups


def _is_other_scalar(group: Readable) -> bool:
    return len(group.reference.recording.components) == 1 and not group.reference.lone_component


def _size(group: Unreadable) -> tuple[int, int]:
    with contextlib.suppress(OSError):
        return group.snapshot_count, group.files[0].stat().st_size
    return group.snapshot_count, 0


def _hold_components(groups: Sequence[Readable]) -> bool:
    return are_components([group.reference for group in groups])


def _by_ending(stacked: list[Readable]) -> dict[str, list[Readable]]:
    """Groups by extension. Fewpoint's own files beside others are skipped as conversions."""
    originals = [group for group in stacked if group.reference.recording.format != converted.FORMAT]
    kinds: dict[str, list[Readable]] = {}
    for group in originals or stacked:
        kinds.setdefault(f"*{ending(group)}", []).append(group)
    return kinds


def _one_of(
    batch: Batch, offers: dict[str, list[Readable]], options: ImportOptions
) -> list[Readable]:
    everything = [group for groups in offers.values() for group in groups]
    if len(offers) == 1 or options.files or _hold_components(everything):
        return everything
    choices = tuple(
        Remedy.setting(
            some_of(distinct_names([path for one in groups for path in one.files]), 2),
            files=pattern,
        )
        for pattern, groups in offers.items()
    )
    raise AmbiguousImport(
        batch.folder, Question("files", "Which files are the snapshots?", choices)
    )


def _require_not_a_run(
    batch: Batch, group: Unreadable, stacked: list[Readable], options: ImportOptions
) -> None:
    """Raise if an unreadable file may be a damaged run, so that it is not skipped as a log."""
    error = group.error
    if isinstance(error, NotSnapshots) and not error.may_be_damaged:
        return
    if not batch.named and (named_as(group) or ending(group) not in map(ending, stacked)):
        return
    if isinstance(error, AmbiguousImport):
        if batch.named or not _hold_components(stacked):
            raise error
    elif not options.skip_bad:
        raise BadSnapshot(error.path, error.cause)


def _with_singles(series: list[Readable], singles: list[Readable]) -> list[Readable]:
    """Add single snapshots that the user named to the series, whatever their names."""
    if len(series) > 1:
        return series
    (only,) = series
    matching = [
        group.files[0] for group in singles if are_compatible(only.reference, group.reference)
    ]
    return [replace(only, files=natural_order(only.files + matching))]


def _as_one_series(
    batch: Batch, singles: list[Readable], failed: list[Unreadable]
) -> list[Readable]:
    """Join single snapshots whose names have no common pattern into one series."""
    if not singles or _hold_components(singles):
        return singles
    if not batch.named:
        usual = Counter(map(ending, singles)).most_common(1)[0][0]
        singles = [group for group in singles if ending(group) == usual]
        failed = [group for group in failed if ending(group) == usual]
        failed = [group for group in failed if not isinstance(group.error, AmbiguousImport)]
    members: list[Group] = [*singles, *failed]
    return [replace(singles[0], files=natural_order(p for one in members for p in one.files))]
