"""How a layout is made from training snapshots: what `auto` chooses, and a user otherwise."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Recipe:
    method: str = "qd"
    estimator: str = "ls"
    modes: int = 10
    noise_variance: float | None = None
    """None leaves it to be chosen from the training data."""
    seed: int = 0
