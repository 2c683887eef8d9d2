"""The designer's work in the engine thread: a first layout, the finished one, and its estimate."""

from dataclasses import dataclass
from typing import NamedTuple

from engine.base.arrays import Floats
from engine.base.progress import Progress
from engine.design.checking import check_layout, estimate_amplitudes
from engine.design.results import Check
from engine.layout import Layout
from engine.settings.settings import Settings
from gui.model.data import Data
from gui.model.history import Hold
from gui.model.keeping import fitted
from gui.model.look_ahead import MAX_CHARTED
from gui.model.targets import can_score


@dataclass(frozen=True, eq=False)
class Estimate:
    """A layout's amplitudes for the open data."""

    layout: Layout
    amplitudes: Floats
    check: Check | None = None
    """The layout's error on the open data, if it was designed on other data."""
    is_of_open_target: bool = True
    """False if the layout estimates something else than a new design would."""


class Designed(NamedTuple):
    """A new layout, before or after its cross-validation."""

    estimate: Estimate
    moves: str = ""
    """A sentence on any kept sensors that had to move."""


def begin(data: Data, settings: Settings, hold: Hold | None, progress: Progress) -> Designed:
    """The first layout: the final sensors and estimator, with no cross-validated value."""
    settings, moves = fitted(data, settings, hold, progress)
    return Designed(estimate_of(data, data.study.first_layout(settings, progress), progress), moves)


def finish(data: Data, first: Designed, progress: Progress) -> Designed:
    """The finished layout of a first one."""
    settings = first.estimate.layout.settings
    layout = data.study.design(settings, progress, curve=settings.sensors <= MAX_CHARTED)
    return first._replace(estimate=Estimate(layout, first.estimate.amplitudes))


def begin_and_finish(
    data: Data, settings: Settings, hold: Hold | None, progress: Progress
) -> Designed:
    return finish(data, begin(data, settings, hold, progress), progress)


def estimate_of(data: Data, layout: Layout, progress: Progress) -> Estimate:
    check = None
    snapshots, target = data.snapshots, data.target_values
    foreign = layout.checksum != data.checksum
    scored = not foreign or can_score(layout, snapshots, target)
    if foreign and scored:
        check = check_layout(
            layout, snapshots, progress=progress, memory=data.memory, target=target
        )
    return Estimate(layout, estimate_amplitudes(layout, snapshots, progress), check, scored)
