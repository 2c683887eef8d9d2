"""The numbers in the names of files, folders and variables, and the order that they give."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise, zip_longest
from typing import Any, TypeAlias

NUMBER = re.compile(
    r"(?P<sign>[-+])?(?P<whole>\d+)(?:[.,p](?P<fraction>\d+))?"
    # Without a sign or a fraction, as in case1e2, an e is only a letter.
    r"(?:[eE](?P<exponent>(?(fraction)[-+]?|[-+])\d{1,3})(?!\d))?"
)
"""A number in a name, such as 12, -5, 0.05, 0p05 or 5.0e-02."""

Value: TypeAlias = tuple[Decimal, ...]
"""One number, or two for a pair of counters such as 1.10."""
_Match: TypeAlias = re.Match[str]


@dataclass(frozen=True)
class NumberInNames:
    """The first number of each name, or the second, and so on."""

    matches: list[_Match | None]
    values: list[Value]
    """Empty for a name that has fewer numbers."""
    in_doubt: bool
    """Whether the numbers were taken as decimals, but may be counters that have another order."""

    @property
    def varies(self) -> bool:
        return len(set(self.values)) > 1


def columns_of(names: Sequence[str]) -> list[NumberInNames]:
    found = zip_longest(*(NUMBER.finditer(name) for name in names))
    return [_column(list(matches)) for matches in found]


def order_of(names: Sequence[str]) -> list[int]:
    """The indices that sort names: f2 before f10, t0.05 before t0.1, and aoa_-5 before aoa_0."""
    columns = columns_of(names)

    def key(index: int) -> tuple[Any, ...]:
        texts = NUMBER.sub("\0", names[index]).casefold().split("\0")
        values = (column.values[index] for column in columns)
        return list(zip_longest(texts, values, fillvalue=()))[: len(texts)], names[index]

    return sorted(range(len(names)), key=key)


def _column(matches: list[_Match | None]) -> NumberInNames:
    present = [match for match in matches if match]
    # The same dash in every name separates, as in frame-2, unless it follows a separator itself.
    signed = len({match["sign"] for match in present}) > 1 or all(
        match.string[: match.start()][-1:] in "_= /" for match in present
    )
    decimals = [_decimal(match, signed) if match else () for match in matches]
    if not any(match["fraction"] for match in present):
        return NumberInNames(matches, decimals, in_doubt=False)
    counters = [_counters(match) if match else () for match in matches]
    are_decimals = _are_decimals(present, set(decimals) - {()}, set(counters) - {()})
    if are_decimals is False:
        return NumberInNames(matches, counters, in_doubt=False)
    in_order = sorted(zip(decimals, counters, strict=True))
    differ = any(first[1] > second[1] for first, second in pairwise(in_order))
    return NumberInNames(matches, decimals, in_doubt=differ and not are_decimals)


def _decimal(match: _Match, signed: bool) -> Value:
    sign = "-" if signed and match["sign"] == "-" else ""
    return (Decimal(f"{sign}{match['whole']}.{match['fraction'] or 0}e{match['exponent'] or 0}"),)


def _counters(match: _Match) -> Value:
    return Decimal(match["whole"]), Decimal(match["fraction"] or 0)


def _are_decimals(matches: list[_Match], decimals: set[Value], counters: set[Value]) -> bool | None:
    """Whether numbers such as 1.5 and 1.25 are decimals or pairs of counters. None if unclear."""
    fractions = [match["fraction"] or "" for match in matches]
    if any(match["exponent"] for match in matches) or len(set(map(len, fractions))) == 1:
        return True
    if len(decimals) < len(counters):  # such as 1.1 and 1.10
        return False
    if _is_even(decimals) or any(len(text) > 1 and text.startswith("0") for text in fractions):
        return True
    if any(len(text) > 1 and text.endswith("0") for text in fractions):
        return False
    if "" in fractions:
        return True
    steps = [second[1] - first[1] for first, second in pairwise(sorted(counters))]
    return False if steps.count(Decimal(1)) > len(steps) / 2 and _is_count(counters) else None


def _is_even(values: set[Value]) -> bool:
    steps = {second[0] - first[0] for first, second in pairwise(sorted(values))}
    return len(values) > 2 and len(steps) == 1


def _is_count(counters: set[Value]) -> bool:
    """Whether the second counter skips only a few numbers, as in 1.8, 1.9, 1.11."""
    seconds = {second for _, second in counters}
    return max(seconds) - min(seconds) < 1.5 * len(seconds)
