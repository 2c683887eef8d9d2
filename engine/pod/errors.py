"""The errors of estimates, in a form that can be joined over folds before they are averaged.

A field's error is the mean over snapshots of |x - x̂|² / |x|². Such a ratio would be infinite
wherever a signal passes through its mean, so a signal's error is pooled: Σ (x - x̂)² / Σ x², over
all snapshots that measured it. The error of several signals is the mean of theirs.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Errors:
    """Of any number of estimates, on m snapshots, for k signals or for one field."""

    squares: Floats  # (..., m, k), NaN where nothing is scored
    fluctuations: Floats | None = None
    """The signals' x², in the same shape. None for a field, whose squares are ratios already."""

    @classmethod
    def joined(cls, parts: Sequence["Errors"], axis: int = -2) -> "Errors":
        """By default as more snapshots, and along axis 0 as more estimates."""
        fluctuations = [part.fluctuations for part in parts if part.fluctuations is not None]
        return cls(
            np.concatenate([part.squares for part in parts], axis),
            np.concatenate(fluctuations, axis) if fluctuations else None,
        )

    def map(self, change: Callable[[Floats], Floats]) -> "Errors":
        """With both arrays changed alike, such as cut to some snapshots."""
        fluctuations = self.fluctuations
        return Errors(change(self.squares), None if fluctuations is None else change(fluctuations))

    def as_one_snapshot(self) -> "Errors":
        """With the same mean. Joined so, a field's folds count equally, and signals are pooled."""
        if self.fluctuations is None:
            return Errors(self.by_quantity[..., None, :])
        return self.map(lambda values: np.nansum(values, axis=-2, keepdims=True))

    @property
    def by_quantity(self) -> Floats:
        """(..., k): the error of each signal, or of the field. NaN if it was never scored."""
        if self.fluctuations is None:
            return average(self.squares.mT)
        return np.asarray(np.nansum(self.squares, axis=-2) / self._totals()[..., 0, :])

    @property
    def mean(self) -> Floats:
        """(...): the error of each estimate."""
        return average(self.by_quantity)

    @property
    def by_snapshot(self) -> Floats:
        """(..., m): values whose mean is the error. NaN where nothing is scored."""
        if self.fluctuations is None:
            return self.squares[..., 0]
        scored = ~np.isnan(parts := self.squares / self._totals())
        snapshots = scored.any(axis=-1).sum(axis=-1, keepdims=True)
        signals = np.maximum(scored.any(axis=-2).sum(axis=-1, keepdims=True), 1)
        errors = np.nansum(parts, axis=-1) * snapshots / signals
        return np.where(scored.any(axis=-1), errors, np.nan)

    def _totals(self) -> Floats:
        assert self.fluctuations is not None
        totals = np.nansum(self.fluctuations, axis=-2, keepdims=True)
        return np.where(totals > 0, totals, np.nan)


def over_folds(folds: Sequence[Errors]) -> tuple[Floats, Floats]:
    """The error over all folds, and the sample standard deviation of the folds' own errors."""
    each = np.stack([fold.mean for fold in folds], axis=-1)
    variance = average(np.square(each - average(each)[..., None]))
    whole = Errors.joined([fold.as_one_snapshot() for fold in folds])
    return whole.mean, np.sqrt(variance * len(folds) / max(len(folds) - 1, 1))


def average(errors: Floats) -> Floats:
    """The mean along the last axis of the errors that exist; NaN if none does."""
    exists = ~np.isnan(errors)
    counts = exists.sum(axis=-1)
    return np.where(exists, errors, 0).sum(axis=-1) / np.where(counts > 0, counts, np.nan)


def finite_or_none(value: Floats | float) -> float | None:
    """The value as a float, or None if it is NaN or infinite."""
    return float(value) if np.isfinite(value) else None
