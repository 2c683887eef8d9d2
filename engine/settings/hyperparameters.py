"""The values that tune the selector and the estimator. A user states them, or `auto` finds them."""

from dataclasses import asdict, dataclass
from typing import Any

DEFAULT_MODES = 10
DEFAULT_LAGS = (0, 1, 2, 4, 8)


@dataclass(frozen=True)
class Hyperparameters:
    """With the training snapshots and the constraints, these decide a layout completely.

    Each field is described at the field of the same name in `Settings`, which can state them all.
    """

    method: str = "qd"
    estimator: str = "ls"
    modes: int = DEFAULT_MODES
    noise_variance: float | None = None
    """With None, the selector and the estimator each take their own from the training data."""
    seed: int = 0
    lags: tuple[int, ...] = DEFAULT_LAGS
    fading: bool = False
    localised: bool = False
    selection_lags: tuple[int, ...] = ()
    exchange: bool = False
    latency: int = 0
    gate: bool | None = None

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
