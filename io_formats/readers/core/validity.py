"""Which vectors a file marks as invalid."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TypeAlias

import numpy as np

from engine.base.arrays import Flags, Floats
from engine.data.snapshots import Values
from engine.data.subsets import entries_of, gaps_in
from io_formats.common.import_options import FLAG_RULES, option_named
from io_formats.readers.core.context import ReadContext
from io_formats.readers.core.names import Label, words

Rule: TypeAlias = Callable[[Floats], Flags]
"""A function from a column of flags to whether each vector is valid."""


def positive_valid(flags: Floats) -> Flags:
    return ~(flags <= 0)


def zero_valid(flags: Floats) -> Flags:
    return ~(np.abs(flags) > 0)


def negative_invalid(flags: Floats) -> Flags:
    return ~(flags < 0)


RULES: dict[str, Rule] = {
    "positive-valid": positive_valid,
    "zero-valid": zero_valid,
    "negative-invalid": negative_invalid,
}


def _spellings(*adjectives: str) -> list[str]:
    """The keys of names such as `valid`, `isValid`, `Valid Flag` and `vector_valid`."""
    nouns = ("flag", "flags", "mask", "vector", "vectors", "points")
    return list(map("".join, product(("", "is", *nouns), adjectives, ("", *nouns))))


PLAIN_FLAGS = {
    **dict.fromkeys(_spellings("valid", "validity", "good"), "positive-valid"),
    **dict.fromkeys(("chc", "vectortype", "typevector", "vtkvalidpointmask"), "positive-valid"),
    **dict.fromkeys(
        _spellings("invalid", "nan", "bad", "outlier", "outliers", "spurious", "rejected"),
        "zero-valid",
    ),
    **dict.fromkeys(("ismasked", "errorflag", "falseflag"), "zero-valid"),
    "eval": "negative-invalid",
}
"""The rule for each key of a name whose meaning is clear."""
UNCLEAR_FLAGS = ("flag", "flags", "mask", "masked", "status", "iblank")
"""Names that programs use with opposite meanings."""


def is_flag(label: Label) -> bool:
    """Whether a column or variable is named as a mark of validity, such as `piv_flags`."""
    if label.key in PLAIN_FLAGS or label.key in UNCLEAR_FLAGS:
        return True
    # u_masked is a velocity.
    parts = words(label.name)
    return any(word in UNCLEAR_FLAGS and word != "masked" for word in parts[:1] + parts[-1:])


@dataclass(frozen=True)
class Flag:
    """A column or variable that marks invalid vectors."""

    subject: str
    """Its name in a message, such as "the column 'mask'"."""
    key: str
    sample: Callable[[], Floats]
    """Its values in one snapshot."""


def rules_for(
    context: ReadContext, flags: Sequence[Flag], vectors: Callable[[], Floats]
) -> list[Rule | None]:
    """The rule of each flag, or None to ignore it. A vector is valid if all the rules say so.

    A flag with an unclear name is judged against the (n, s) `vectors` of the same snapshot, and is
    named in a warning. The user's rule is for the flags whose meaning is most in doubt.
    """
    if not flags:
        return []
    assumed = {
        flag: PLAIN_FLAGS.get(flag.key)
        or context.inferred.get(flag.subject)
        or context.inferred.setdefault(flag.subject, likely_rule(flag.sample(), vectors()))
        for flag in flags
    }
    unclear = [flag for flag in flags if flag.key not in PLAIN_FLAGS]
    in_doubt = [flag for flag in unclear if assumed[flag] in RULES] or unclear
    in_doubt = in_doubt or [flag for flag in flags if assumed[flag] == assumed[flags[0]]]
    subject = " and ".join(flag.subject for flag in in_doubt)
    labels = {name: meaning.capitalize() for name, meaning in FLAG_RULES.items()}
    answer = context.decide("flag_rule", f"What does {subject} mean?", labels, assumed[in_doubt[0]])
    if context.options.flag_rule:
        assumed |= dict.fromkeys(flags if answer == "ignore" else in_doubt, answer)
        unclear = [flag for flag in unclear if flag not in in_doubt and answer != "ignore"]
    for flag in unclear:
        _note_guess(context, flag.subject, assumed[flag])
    return [RULES.get(assumed[flag]) for flag in flags]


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


def _note_guess(context: ReadContext, subject: str, rule: str) -> None:
    taken = "ignored" if rule == "ignore" else f"taken as a flag where {FLAG_RULES[rule]}"
    context.note(
        f"The meaning of {subject} is not stated, and it was {taken}. "
        f"The {option_named('variables')} can take it as a component, and the "
        f"{option_named('flag_rule')} changes its meaning.",
        "flag_rule",
    )


class WithoutZeros:
    """Values in which each vector of exact zeros is a gap."""

    def __init__(self, values: Values) -> None:
        self._values, self.shape, self.dtype = values, values.shape, values.dtype

    def __getitem__(self, key: tuple[slice, slice], /) -> Floats:
        blank_invalid(block := np.array(self._values[key]), zeros_invalid=True)
        return block


def blank_invalid(values: Floats, valid: Flags | None = None, zeros_invalid: bool = False) -> None:
    """Set every component of each invalid vector to NaN. Components are the last axis."""
    if valid is None and not zeros_invalid and np.isfinite(values).all():
        return
    gaps, components = gaps_in(values), values.shape[-1]
    if zeros_invalid:
        gaps |= np.logical_and.reduce([values[..., index] == 0 for index in range(components)])
    if valid is not None:
        gaps |= ~valid
    values.put(entries_of(gaps, components), np.nan)
