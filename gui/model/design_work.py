"""The designer's work in the engine thread: a first layout, the finished one, and its estimate."""

import contextlib
from dataclasses import dataclass, replace
from typing import NamedTuple

from engine.base.arrays import Floats, Position
from engine.base.errors import FewpointError
from engine.base.progress import Progress
from engine.design.checking import check_layout, estimate_amplitudes
from engine.design.new_rig import describe_faults
from engine.design.results import Check
from engine.layout import Layout
from engine.selection.constraints import Constraints
from engine.settings.settings import Settings
from gui.model.data import OpenData
from gui.model.look_ahead import MAX_CHARTED
from gui.model.plan import Plan
from gui.model.state import KeptSensors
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
    plan: Plan
    """The plan as the design has completed it."""
    moves: str = ""
    """A sentence on any kept sensors that had to move."""


def begin(data: OpenData, plan: Plan, kept: KeptSensors | None, progress: Progress) -> Designed:
    """The first layout: the final sensors and estimator, with no cross-validated value."""
    if before := plan.unfinished:
        plan = replace(plan, unfinished=None)
        with contextlib.suppress(FewpointError):  # the edit may have mended what fails
            plan = plan.taking_over(
                data.study.design(before.settings, progress, predecessor=before.predecessor)
            )
    settings, moves = _fitted(data, plan.settings, kept, progress)
    layout = data.study.first_layout(settings, progress, plan.predecessor)
    return Designed(estimate_of(data, layout, progress), plan.using(settings), moves)


def finish(data: OpenData, first: Designed, progress: Progress) -> Designed:
    """The finished layout of a first one."""
    settings, predecessor = first.plan.settings, first.plan.predecessor
    layout = data.study.design(settings, progress, settings.sensors <= MAX_CHARTED, predecessor)
    return first._replace(estimate=Estimate(layout, first.estimate.amplitudes))


def begin_and_finish(
    data: OpenData, plan: Plan, kept: KeptSensors | None, progress: Progress
) -> Designed:
    return finish(data, begin(data, plan, kept, progress), progress)


def estimate_of(data: OpenData, layout: Layout, progress: Progress) -> Estimate:
    check = None
    snapshots, target = data.snapshots, data.target_values
    foreign = layout.checksum != data.checksum
    scored = not foreign or can_score(layout, snapshots, target)
    if foreign and scored:
        check = check_layout(
            layout, snapshots, progress=progress, memory=data.memory, target=target
        )
    return Estimate(layout, estimate_amplitudes(layout, snapshots, progress), check, scored)


def _fitted(
    data: OpenData, settings: Settings, kept: KeptSensors | None, progress: Progress
) -> tuple[Settings, str]:
    """Settings whose kept sensors all fit, and a sentence on those that moved, if any did.

    A replacement takes the rank of the sensor that it replaces, so no other sensor's rank changes.
    """
    if not settings.kept:
        return settings, ""
    survey, plane = data.study.survey(settings, progress), data.snapshots.plane
    rig, pinned = settings.rig.over(data.snapshots.rig), settings.pinned

    def placed(positions: list[Position]) -> Settings:
        return settings.fixing(tuple(positions), pinned)

    def misfits(positions: list[Position]) -> dict[int, str]:
        constraints = Constraints(plane, rig, replace(placed(positions), cost=None))
        return constraints.misfits(survey.in_field, survey.reliable)

    positions, returned = list(settings.fixed), []
    for index, home in enumerate(kept.home[: len(positions)] if kept else ()):
        if home not in positions and index not in pinned:
            trial = [*positions[:index], home, *positions[index + 1 :]]
            if misfits(trial).keys() <= misfits(positions).keys() - {index}:
                positions = trial
                returned.append(index)
    if faults := misfits(positions):
        # The design refuses a pin that does not fit, and puts its replacements last.
        first = data.study.first_layout(placed(positions), progress)
        replacements = first.sensor_points[-len(faults) :].tolist()
        for index, (x, y) in zip(sorted(faults), replacements, strict=True):
            positions[index] = x, y
    if not faults and not returned:
        return settings, ""
    moves = _describe_moves(faults, returned, len(positions))
    return replace(placed(positions), sensors=settings.sensors), moves


def _describe_moves(faults: dict[int, str], returned: list[int], count: int) -> str:
    sentences = []
    if faults:
        sentences.append(f"{_ranks(sorted(faults))} moved.")
    if returned:
        sentences.append(f"{_ranks(returned)} moved back.")
    if stayed := count - len(faults) - len(returned):
        sentences.append(f"The other {stayed} stayed." if stayed > 1 else "The other one stayed.")
    if faults:
        sentences.append(f"The reason: {describe_faults(faults)}.")
    return " ".join(sentences)


def _ranks(indices: list[int]) -> str:
    *first, last = (str(index + 1) for index in indices)
    return f"Sensors {', '.join(first)} and {last}" if first else f"Sensor {last}"
