"""The values that tune the selector and the estimator. A user states them, or `auto` finds them."""

from dataclasses import asdict, dataclass
from typing import Any

DEFAULT_MODES = 10
DEFAULT_LAGS = (0, 1, 2, 4, 8)
NOT_TUNED = ("seed", "latency", "gate")
"""The hyperparameters that only the user chooses, and `auto` never does."""


@dataclass(frozen=True)
class Hyperparameters:
    """With the training snapshots and the constraints, these decide a layout completely.

    Each field has a field of the same name in `Settings`, which can therefore state them all.
    """

    method: str = "qd"
    estimator: str = "ls"
    modes: int = DEFAULT_MODES
    noise_variance: float | None = None
    """With None, the selector and the estimator each take their own from the training data."""
    seed: int = 0
    lags: tuple[int, ...] = DEFAULT_LAGS
    """How many frames back `history` takes readings from, ascending from 0."""
    fading: bool = False
    """Whether `history` shrinks the gains of older readings more."""
    localised: bool = False
    """Whether `history` shrinks the gains of readings that say little about a part of the field."""
    selection_lags: tuple[int, ...] = ()
    """If any are given, `regression` chooses from a shortlist of points, and rates each point by
    its readings at these lags."""
    exchange: bool = False
    """Whether `regression` then tries once to exchange each sensor for a point of the shortlist."""

    latency: int = 0
    """The estimate that is made from frame k is of frame k + latency."""
    gate: bool | None = None
    """Whether implausible readings are treated as failed. None is yes, except with `ls`."""

    @property
    def gated(self) -> bool:
        return self.estimator != "ls" if self.gate is None else self.gate

    def in_effect(self) -> dict[str, Any]:
        """The values by name, without those that this method and estimator do not use."""
        unused: tuple[str, ...] = ()
        if self.estimator != "history":
            unused += "lags", "fading", "localised"
        if self.method != "regression" or not self.selection_lags:
            unused += "selection_lags", "exchange"
        return {name: value for name, value in asdict(self).items() if name not in unused}
