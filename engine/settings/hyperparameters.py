"""How a layout is made from training snapshots: what `auto` chooses, and a user otherwise."""

from dataclasses import dataclass

DEFAULT_LAGS = (0, 1, 2, 4, 8)


@dataclass(frozen=True)
class Hyperparameters:
    method: str = "qd"
    estimator: str = "ls"
    modes: int = 10
    noise_variance: float | None = None
    """None leaves it to be chosen from the training data."""
    seed: int = 0

    lags: tuple[int, ...] = DEFAULT_LAGS
    """The frames that `history` looks back, ascending from 0."""
    fading: bool = False
    """`history` shrinks the gains of older readings more."""
    localised: bool = False
    """`history` learns which readings matter to each patch of the field, and shrinks the rest."""

    shortlist_lags: tuple[int, ...] = ()
    """If any are given, `regression` works on a shortlist of points, and values each for its
    readings at these lags."""
    exchange: bool = False
    """It then offers each sensor's place once to the rest of the shortlist."""
