"""Which vectors a file marks as invalid."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from engine.base.arrays import Flags, Floats
from io_formats.common.import_options import FLAG_RULES, option_named
from io_formats.readers.core.context import ReadContext

Rule: TypeAlias = Callable[[Floats], Flags]
"""A function from a column of flags to whether each vector is valid."""


def positive_valid(flags: Floats) -> Flags:
    return ~(flags <= 0)


def zero_valid(flags: Floats) -> Flags:
    return ~(np.abs(flags) > 0)


RULES: dict[str, Rule] = {"positive-valid": positive_valid, "zero-valid": zero_valid}

# Names whose meaning is clear, and names that programs use with opposite meanings.
PLAIN_FLAGS = dict.fromkeys(
    ("isvalid", "valid", "chc", "vectortype", "typevector", "vtkvalidpointmask"), "positive-valid"
) | dict.fromkeys(("isnan", "invalid", "isinvalid", "outlier", "ismasked"), "zero-valid")
UNCLEAR_FLAGS = ("flag", "flags", "mask", "masked", "status")


def likely_rule(flags: Floats, vectors: Floats) -> str:
    """How a column of unknown meaning most likely marks the (n, s) vectors beside it."""
    codes = np.unique(flags)
    if codes[0] == -1 and (codes[1:] > 0).all():
        return "positive-valid"
    if len(codes) > 12 or not np.isfinite(codes).all() or (codes != np.round(codes)).any():
        return "ignore"
    if codes[0] < 0 < codes[-1]:
        return "positive-valid"
    marked = flags != 0
    if marked.any() and not marked.all():
        # Programs often write rejected vectors as 0 or NaN. Otherwise, assume most are valid.
        blank = np.isnan(vectors).any(axis=1) | (vectors == 0).all(axis=1)
        difference = blank[marked].mean() - blank[~marked].mean()
        if abs(difference) > 0.5:
            return "zero-valid" if difference > 0 else "positive-valid"
    return "positive-valid" if (flags > 0).mean() > 0.5 else "zero-valid"


def decide_rule(context: ReadContext, subject: str, assumed: str, sure: bool) -> Rule | None:
    """The rule for a flag column. A guess is reported, and kept for the rest of the series."""
    labels = {name: meaning.capitalize() for name, meaning in FLAG_RULES.items()}
    assumed = context.inferred.setdefault(subject, assumed)
    name = context.decide("flag_rule", f"What does {subject} mean?", labels, assumed)
    if not sure and context.options.flag_rule is None:
        taken = "ignored" if name == "ignore" else f"taken as a flag where {FLAG_RULES[name]}"
        context.note(
            f"The meaning of {subject} is not stated, and it was {taken}. "
            f"The {option_named('flag_rule')} changes that, and the "
            f"{option_named('variables')} can take it as a component."
        )
    return RULES.get(name)


def blank_invalid(values: Floats, valid: Flags | None = None, zeros_invalid: bool = False) -> None:
    """Set every component of each invalid vector to NaN. Components are the last axis."""
    components = [values[..., index] for index in range(values.shape[-1])]
    if valid is None and not zeros_invalid and np.isfinite(values).all():
        return
    keep = np.logical_and.reduce([np.isfinite(component) for component in components])
    if zeros_invalid:
        keep &= np.logical_or.reduce([component != 0 for component in components])
    if valid is not None:
        keep &= valid
    values[~keep] = np.nan
