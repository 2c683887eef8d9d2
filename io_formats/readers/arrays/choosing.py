"""Which of a file's variables are the field, its coordinates and its flags."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from engine.base.arrays import Floats
from io_formats.readers.arrays.neighbours import Neighbours
from io_formats.readers.arrays.packing import positions
from io_formats.readers.arrays.stages import choose_stage, stage_in, without_stage
from io_formats.readers.arrays.variables import BARE_NAME, TIME, Variable
from io_formats.readers.core.context import NotSnapshots, ReadContext
from io_formats.readers.core.names import (
    PLAIN,
    Label,
    coordinate_axis,
    find_vectors,
    is_time,
    words,
)
from io_formats.readers.core.validity import is_flag
from io_formats.readers.core.volumes import note_axes, plane_axes

_POINT_LISTS = ("points", "coords", "coordinates", "xy", "xyz", "nodes", "positions", "locations")
_DIMENSION_WORDS = {"width": 0, "nx": 0, "col": 0, "cols": 0, "column": 0, "columns": 0}
_DIMENSION_WORDS |= {"height": 1, "ny": 1, "row": 1, "rows": 1}
_DIMENSION_WORDS |= dict.fromkeys(("depth", "nz", "level", "lev", "plev", "altitude"), 2)
_SCALAR_RANK = (9, False)


@dataclass(frozen=True, eq=False)
class Coordinates:
    """x and y as two axes, two lists of points or two matrices."""

    x: Floats
    y: Floats
    units: tuple[str | None, ...]
    time_axis: int | None = None
    """The field's axis along which the coordinates are repeated, if there is one."""


def find(context: ReadContext, variables: Mapping[str, Variable], name: str) -> Variable:
    """A variable by its path, or by the last part of its path if that is unique."""
    if found := _matching(variables, name):
        return found
    largest = sorted(variables.values(), key=lambda item: -item.size)[:20]
    listed = ", ".join(item.describe() for item in largest) or "none"
    raise context.error(f"has no variable '{name}'. Its variables are: {listed}.")


def _matching(variables: Mapping[str, Variable], name: str) -> Variable | None:
    for fold in (str, str.casefold):
        matches = [item for item in variables.values() if fold(item.label.name) == fold(name)]
        if len(matches) == 1:
            return variables.get(name.lstrip("/"), matches[0])
    return variables.get(name.lstrip("/"))


def direction(variable: Variable) -> int | None:
    """0, 1 or 2 if a variable is x, y or z."""
    axis = variable.attribute_text("axis").lower()
    unit = variable.label.unit or ""
    if axis in ("x", "y", "z"):
        return "xyz".index(axis)
    if bearing := re.fullmatch(r"degrees?_?(?:(east|E)|north|N)", unit):
        return 0 if bearing[1] else 1
    return coordinate_axis(variable.label.name)


def dimension_role(name: str, variables: Mapping[str, Variable]) -> int | str | None:
    """What a named axis is: a direction, time, or None if the name does not say."""
    last = name.rpartition("/")[2]
    if variable := variables.get(name):
        if variable.attribute_text("axis").lower() == "t" or " since " in (
            variable.label.unit or ""
        ):
            return TIME
        if (axis := direction(variable)) is not None:
            return axis
    if is_time(last) or TIME in words(last):
        return TIME
    for word in reversed(words(last)):
        if (axis := _DIMENSION_WORDS.get(word, coordinate_axis(word))) is not None:
            return axis
    return None


def flag_label(variable: Variable) -> Label:
    """The label by which a flag is known: `typevector` for `typevector_filt`."""
    return replace(variable.label, name=without_stage(variable.label.name))


def choose_field(context: ReadContext, variables: Mapping[str, Variable]) -> list[Variable]:
    """The variables that hold the field: one, or one for each component."""
    ranked = _at_one_stage(context, _offers(context, variables))
    if not ranked and not context.options.variables:
        raise NotSnapshots(context.path, "no array that could be a field")
    labels = {
        tuple(item.name for item in offer): ", ".join(item.describe() for item in offer)
        for _, offer in ranked
    }
    sure = len(ranked) == 1 or (len(ranked) > 1 and ranked[0][0] < ranked[1][0])
    prompt = "Which variables hold the field?"
    names = context.decide("variables", prompt, labels, next(iter(labels)) if sure else None)
    if context.with_other_files and len(own := [n for n in names if _matching(variables, n)]) == 1:
        names = (own[0],)
    field = [find(context, variables, name) for name in names]
    if len({(item.sizes, item.axis_names) for item in field}) > 1:
        listed = " and ".join(item.describe() for item in field)
        raise context.error(f"has components whose axes differ: {listed}.")
    if not context.options.variables and len(ranked) > 1 and ranked[0][0][1][0] != PLAIN:
        context.note_choice(
            "variables", f"The field was taken from {labels[names]}.", "chooses another"
        )
    return field


_Offer = tuple[tuple[int, tuple[int, bool], int], list[Variable]]
"""A score, of which a lower one is more likely, and the variables of a possible field."""


def _offers(context: ReadContext, variables: Mapping[str, Variable]) -> list[_Offer]:
    """Possible fields, most likely first: series before single fields, vectors before scalars."""
    candidates = _candidates(context, variables)
    groups: dict[tuple[str, tuple[int, ...]], list[Variable]] = {}
    for item in candidates:
        groups.setdefault((item.group, item.sizes), []).append(item)
    offers = [
        (vector.rank, [group[member] for member in vector.members])
        for group in groups.values()
        for vector in find_vectors([item.label for item in group])
    ]
    unnamed = [] if offers or context.as_mask else [g for g in groups.values() if len(g) in (2, 3)]
    offers += [(_SCALAR_RANK, [item]) for item in candidates]
    offers += [(_SCALAR_RANK, group) for group in unnamed]
    scored = [
        ((-min(len(offer[0].sizes), 3), rank, -len(offer[0].sizes)), offer)
        for rank, offer in offers
    ]
    # Arrays that links give a second name are offered once, under the likelier name.
    distinct: dict[tuple[str, ...], _Offer] = {}
    for entry in sorted(scored, key=lambda entry: (entry[0], -entry[1][0].size)):
        distinct.setdefault(tuple(item.same_as or item.name for item in entry[1]), entry)
    return list(distinct.values())


def _at_one_stage(context: ReadContext, ranked: list[_Offer]) -> list[_Offer]:
    """The offers with only one stage of the likeliest vector, if the file has several."""
    if not ranked or len(ranked[0][1]) < 2 or context.options.variables:
        return ranked

    def identity(offer: list[Variable]) -> list[tuple[str, tuple[int, ...]]]:
        return [(without_stage(item.name).casefold(), item.sizes) for item in offer[:2]]

    score, best = ranked[0]
    alike = [offer for _, offer in ranked if identity(offer) == identity(best)]
    stated = {stage_in(offer[0].name) for offer in alike}
    # Beside u_raw, a plain u has been validated.
    plain = "filtered" if "original" in stated else "original"
    stages = {stage_in(offer[0].name) or plain: offer for offer in reversed(alike)}
    if len(stages) < 2:
        return ranked
    chosen = stages[choose_stage(context, stages)]
    return [(score, chosen), *(entry for entry in ranked if entry[1] not in stages.values())]


def _candidates(context: ReadContext, variables: Mapping[str, Variable]) -> list[Variable]:
    arrays = [item for item in variables.values() if item.size > 1]
    bounds = {item.attribute_text("bounds") for item in arrays}
    coordinate_sizes = Counter(item.sizes for item in arrays if direction(item) is not None)

    def may_be_field(item: Variable) -> bool:
        # X, z and T can be fields too. They are coordinates only if 1-D, or if another
        # coordinate has the same shape.
        if len(item.sizes) > 1 or _is_bare(context, item):
            return direction(item) is None or coordinate_sizes[item.sizes] == 1
        is_axis = direction(item) is not None or (
            is_time(item.label.name) and item.label.name != "T"
        )
        return not is_axis and (coordinate_sizes[item.sizes] > 1 or context.as_mask)

    fields = [item for item in arrays if item.name not in bounds and may_be_field(item)]
    fields = [item for item in fields if not is_point_list(item)]
    if context.as_mask:
        return [item for item in fields if "mask" in item.label.key] or fields
    return [
        item for item in fields if item.dtype.kind != "b" and not is_flag(flag_label(item))
    ] or fields


def is_point_list(item: Variable) -> bool:
    """Whether a matrix has a column, or a row, for each of x, y and perhaps z."""
    named = item.label.key in _POINT_LISTS or item.label.name.lower().startswith(("x_", "xy_"))
    return named and len(item.sizes) == 2 and min(item.sizes) <= 3


def _split(points: Variable) -> list[Variable]:
    axis = points.axes[0 if points.sizes[0] < points.sizes[-1] else -1]
    return [points.at(axis, k) for k in range(min(points.shape[axis], 3))]


def _is_bare(context: ReadContext, item: Variable) -> bool:
    """Whether this is the array of a .npy file, which is a field even with one snapshot."""
    neighbours = Neighbours.of(context)
    is_list = neighbours.one_snapshot_each and bool(neighbours.coordinates.files)
    return item.name == BARE_NAME and (len(item.shape) > 1 or is_list)


def find_coordinates(
    context: ReadContext, variables: Mapping[str, Variable], field: list[Variable]
) -> list[Coordinates]:
    """Each pair of variables that may be x and y, the nearest to the field first."""
    reference = field[0]
    if context.use_option("coordinates"):
        pair = [find(context, variables, name) for name in context.options.coordinates]
        is_list = pair[0] is pair[1] and len(pair[0].sizes) == 2
        return [_read(context, _split(pair[0]) if is_list else pair, reference)]
    others = [item for item in variables.values() if item not in field and item.size > 1]
    others = [item for item in others if _may_belong(item, reference)]
    others.sort(
        key=lambda item: (item.group != reference.group, item.label.in_pixels, len(item.label.name))
    )
    by_axis = [[item for item in others if direction(item) == axis][:3] for axis in range(3)]
    present = [options for options in by_axis if options]
    found = [
        _read(context, list(items), reference) for items in product(*present) if len(items) > 1
    ]
    found += [_read(context, _split(item), reference) for item in others if is_point_list(item)]
    if (
        len(present) == 1
        and by_axis[0]
        and len(by_axis[0][0].sizes) == 1
        and len(reference.sizes) == 2
    ):
        line = by_axis[0][0]
        found.append(Coordinates(positions(line), np.zeros(line.size), (line.label.unit,)))
    return found


def _may_belong(item: Variable, reference: Variable) -> bool:
    if all(one.dimensions and all(one.dimensions) for one in (item, reference)):
        return bool(set(item.dimensions) & set(reference.dimensions))
    return item.size <= reference.size or TIME in item.dimensions


def _read(context: ReadContext, items: list[Variable], reference: Variable) -> Coordinates:
    items = [item.at(0, 0) if item.dimensions[:1] == (TIME,) else item for item in items]
    time_axis = None
    if len(reference.sizes) > 1 and all(item.sizes == reference.sizes for item in items):
        constant = [
            k for k in range(len(reference.sizes)) if all(_repeats(item, k) for item in items)
        ]
        if constant:
            time_axis = constant[0]
            items = [item.at(item.axes[time_axis], 0) for item in items]
    for item in items:
        context.require_points(item.size)
    arrays = [positions(item) for item in items]
    first, second = _plane_of(context, arrays, reference) if len(arrays) == 3 else (0, 1)
    if len(items) == 2 and 2 in (axes := [direction(item) or 0 for item in items]):
        note_axes(context, *axes)
    units = (items[first].label.unit, items[second].label.unit)
    return Coordinates(arrays[first], arrays[second], units, time_axis)


def _repeats(item: Variable, position: int) -> bool:
    axis = item.axes[position]
    return np.array_equal(item.at(axis, 0).whole(), item.at(axis, item.shape[axis] - 1).whole())


def _plane_of(context: ReadContext, arrays: list[Floats], reference: Variable) -> tuple[int, int]:
    lengths = Counter(array.size for array in arrays)
    if all(array.ndim == 1 for array in arrays) and lengths <= Counter(reference.sizes):
        raise context.volume_error(" x ".join(str(array.size) for array in arrays) + " points")
    if len({array.shape for array in arrays}) > 1:
        return 0, 1
    return plane_axes(context, *(array.ravel() for array in arrays))
