"""The target that is open in the window."""

import contextlib
from dataclasses import dataclass, replace

from engine.base.errors import DataError, FewpointError
from engine.base.progress import Progress
from engine.data.signals import Signals, TargetData
from engine.data.snapshots import Snapshots
from engine.data.source import Signal
from engine.data.subsets import SnapshotSubset
from engine.design.compatibility import truth_for
from engine.layout import Layout
from io_formats.campaign.targets.loading import load_target
from io_formats.campaign.targets.target_input import SIGNALS, TargetInput
from io_formats.common.errors import FileError


@dataclass(frozen=True, eq=False)
class OpenTarget:
    """A target that has been read."""

    named: TargetInput
    values: TargetData
    offered: tuple[Signal, ...]
    """The signals among which the user may choose. Empty for a field."""

    @classmethod
    def read(
        cls, named: TargetInput, snapshots: Snapshots, progress: Progress, memory: int | None
    ) -> "OpenTarget":
        values = whole = load_target(named, snapshots, progress, memory)
        if not isinstance(values, Signals):
            return cls(named, values, ())
        if named.variables:
            # The other columns may be unreadable, and are then not offered.
            with contextlib.suppress(DataError, FileError):
                every = replace(named, variables=(), kind=SIGNALS)
                whole = load_target(every, snapshots, progress, memory)
        others = whole.columns if isinstance(whole, Signals) else ()
        return cls(named, values, tuple(dict.fromkeys((*others, *values.columns))))


def can_score(layout: Layout, snapshots: Snapshots, target: TargetData | None) -> bool:
    """Whether this data holds measured values of what the layout estimates."""
    try:
        truth_for(layout, snapshots, SnapshotSubset.of(snapshots, layout.components), target)
    except FewpointError:
        return False
    return True
