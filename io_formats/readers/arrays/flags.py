"""The variables that mark a field's invalid vectors."""

from collections.abc import Mapping, Sequence

import numpy as np

from engine.base.arrays import Floats
from io_formats.readers.arrays.choosing import find, flag_label
from io_formats.readers.arrays.packing import unpacked
from io_formats.readers.arrays.stack_values import Stack
from io_formats.readers.arrays.stages import stage_in, without_stage
from io_formats.readers.arrays.variables import Variable
from io_formats.readers.core.context import ReadContext
from io_formats.readers.core.validity import Flag, Rule, is_flag, rules_for


def find_flags(
    context: ReadContext,
    variables: Mapping[str, Variable],
    field: Sequence[Stack],
    known: Mapping[str, Rule],
) -> list[tuple[Stack, Rule]]:
    """Each flag of the field with its rule. A vendor's reader may know the rules of some."""
    if named := context.use_option("flag_column"):
        names = [named] if named in variables else named.split(",")
        candidates = [find(context, variables, name) for name in names]
    else:
        candidates = _named_as_flags(variables, field, known)
    flags = []
    for item in candidates:
        if stack := _fitted(item, field[0]):
            flags.append(stack)
        elif named:
            raise context.error(f"has {item.describe()}, which does not fit the field.")
        else:
            context.note(f"{item.describe()} does not fit the field, and was not used as a flag.")
    known = {} if context.options.flag_rule else known
    others = [stack for stack in flags if stack.variable.name not in known]
    rules = rules_for(
        context, [_as_flag(stack) for stack in others], lambda: np.hstack([*map(_first, field)])
    )
    by_name = {stack.variable.name: rule for stack, rule in zip(others, rules, strict=True)}
    by_name |= known
    return [(stack, rule) for stack in flags if (rule := by_name[stack.variable.name])]


def _named_as_flags(
    variables: Mapping[str, Variable], field: Sequence[Stack], known: Mapping[str, Rule]
) -> list[Variable]:
    """The flags in the field's group or above it. Of several stages, those of the field's own."""
    own, stage = field[0].variable, stage_in(field[0].variable.name)
    components = {stack.variable.name for stack in field}
    found = [
        item
        for name, item in variables.items()
        if (name in known or is_flag(flag_label(item)))
        and item.size > 1
        and name not in components
        and (not item.group or f"{own.group}/".startswith(f"{item.group}/"))
    ]
    staged = [item for item in found if stage_in(item.name) == (stage or "original")]
    replaced = {without_stage(item.name) for item in staged}
    return staged + [i for i in found if not stage_in(i.name) and i.name not in replaced]


def _fitted(item: Variable, field: Stack) -> Stack | None:
    """The flag with its axes: a value for each vector, each point or each component."""
    orders = (tuple(letter for letter in field.order if letter != "c"), field.space, field.order)
    fitting = (order for order in orders if item.sizes == tuple(map(field.length, order)))
    return next((Stack(unpacked(item), order) for order in fitting), None)


def _as_flag(stack: Stack) -> Flag:
    item = stack.variable
    return Flag(f"the variable '{item.name}'", flag_label(item).key, lambda: _first(stack)[:, 0])


def _first(stack: Stack) -> Floats:
    """The first snapshot, as (points, components)."""
    return stack.block(slice(0, 1), [slice(None)] * len(stack.space))[0]
