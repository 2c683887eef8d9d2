"""Which edits keep the sensors in place, and the replacing of those that no longer fit."""

from dataclasses import replace

from engine.base.arrays import Position
from engine.base.options import Stage
from engine.base.progress import Progress
from engine.data.rig import Rig
from engine.design.new_rig import MISFIT, describe_faults, relabelled, same_design
from engine.layout import Layout
from engine.selection.constraints import Constraints
from engine.settings.settings import AUTO, Settings, Zones
from gui.model.data import Data
from gui.model.edits import with_sensors_of
from gui.model.history import Hold, State
from gui.model.tuning import Tuning


def only_constraints_differ(first: Settings, second: Settings) -> bool:
    """Whether the settings are the same except for where sensors may go."""
    return replace(first, **second.of_stage(Stage.PLACEMENT)) == second


def with_constraints(
    state: State, settings: Settings, layout: Layout | None, headers: Rig, can_move: bool
) -> State:
    """The state after an edit of the constraints, which keeps the sensors that still fit.

    `layout` is None if it is stale. It only takes the new rig if no sensor needs to or can move.
    """
    tuning = state.tuning._replace(settings=settings)
    if layout is None:
        return replace(state, tuning=tuning, adopted=None, moves="")
    tuning, hold, adopted = holding(tuning, layout), state.hold or Hold.on(layout), None
    if replace(layout.settings, rig=settings.rig) == settings:
        adopted = relabelled(layout, tuning.settings, headers)
        if can_move and not _all_stay(adopted, hold):
            adopted = None
    return replace(state, tuning=tuning, adopted=adopted, hold=hold, moves="")


def showing(state: State, layout: Layout, headers: Rig, has_data: bool) -> State:
    """The state that shows a finished layout, with the rig and the zones of the project."""
    own, project = layout.settings, state.tuning.settings
    zones = own.zones if project.zones == Zones() else project.zones
    settings = replace(own, rig=project.rig.over(own.rig), zones=zones)
    tuning = state.tuning.replaced(own)._replace(settings=settings)
    if not same_design(own, settings, headers):
        tuning = holding(tuning, layout)
    # Another region of interest needs another estimator, which only the data can give.
    refit = has_data and zones.interest != own.zones.interest
    adopted = None if refit else relabelled(layout, tuning.settings, headers)
    return State(tuning, state.stored, adopted, state.data_version)


def holding(tuning: Tuning, layout: Layout) -> Tuning:
    """The tuning with this layout's sensors and tuned values, as an edit of it."""
    return tuning._replace(settings=with_sensors_of(tuning.settings, layout)).taking_over(layout)


def after_hold(state: State, edited: Tuning) -> Tuning:
    """The result of an edit, without the held sensors if it was made in order to get others."""
    before, after = state.tuning.settings, edited.settings
    if state.hold is None:
        return edited
    differ = before.differ(after, Stage.SELECTION)
    wants_others = (differ or after.method == AUTO) and not state.hold.by_hand
    if after.kept and not wants_others:
        return edited
    hold = state.hold if before.exchange == after.exchange else None
    return replace(state, tuning=edited, hold=hold).released()


def fitted(
    data: Data, settings: Settings, hold: Hold | None, progress: Progress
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
    for index, home in enumerate(hold.home[: len(positions)] if hold else ()):
        if home not in positions and index not in pinned:
            trial = [*positions[:index], home, *positions[index + 1 :]]
            if misfits(trial).keys() <= misfits(positions).keys() - {index}:
                positions = trial
                returned.append(index)
    if faults := misfits(positions):
        # The design refuses a pin that does not fit, and puts its replacements last.
        first = data.study.first_layout(replace(placed(positions), edit_of=None), progress)
        replacements = first.sensor_points[-len(faults) :].tolist()
        for index, (x, y) in zip(sorted(faults), replacements, strict=True):
            positions[index] = x, y
    if not faults and not returned:
        return settings, ""
    moves = _describe_moves(faults, returned, len(positions))
    return replace(placed(positions), sensors=settings.sensors), moves


def _all_stay(layout: Layout, hold: Hold) -> bool:
    """Whether a layout that has taken a new rig is certain to need no sensor moved."""
    settings = layout.settings
    at_home = all(now == home for now, home in zip(settings.fixed, hold.home, strict=False))
    misfit = any(each.code == MISFIT for each in layout.warnings)
    # With a region of interest, only the data shows whether a window meets the mask.
    return at_home and not misfit and not settings.zones.interest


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
