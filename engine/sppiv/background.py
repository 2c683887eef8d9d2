"""A static background, such as a reflection: each pixel's minimum over some pairs."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from engine.base.errors import DataError
from engine.base.notices import Notice
from engine.sppiv.pairs import Pair

# With fewer, the minimum still holds particles where the seeding is dense.
_MIN_PAIRS = 10


def learn_background(pairs: Iterable[Pair]) -> Pair:
    """That of the first images and that of the second ones, which another laser may light.

    No image goes into both: its noise would then correlate at zero shift in every pair.
    """
    remaining = iter(pairs)
    first, second = next(remaining)
    latest = second
    for pair in remaining:
        if not np.array_equal(pair[0], latest):
            first, second, latest = np.minimum(first, pair[0]), np.minimum(second, pair[1]), pair[1]
    return first, second


def background_warnings(run_lengths: Sequence[int]) -> Iterator[Notice]:
    """For runs of so many pairs, each with its own background. Single pairs are refused."""
    if max(run_lengths) == 1:
        raise DataError(
            "A background needs several pairs: the minimum over one pair is that pair, which "
            f"would leave nothing. Give {_MIN_PAIRS} or more."
        )
    if min(run_lengths) < _MIN_PAIRS:
        yield Notice(
            "few-pairs",
            f"A background from fewer than {_MIN_PAIRS} pairs may hold particles, and weaken the "
            f"peaks. One is from only {min(run_lengths)}.",
        )
