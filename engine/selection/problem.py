"""What every selector is given, and what it returns."""

from dataclasses import dataclass, field

from engine.base.arrays import Floats, Indices
from engine.base.progress import Progress, silent
from engine.pod.training import Training
from engine.selection.placement import Placement
from engine.settings.hyperparameters import Hyperparameters


@dataclass(frozen=True, eq=False)
class Problem:
    modes: Floats  # (n, s, r) float64
    count: int
    placement: Placement
    hyperparameters: Hyperparameters = field(default_factory=Hyperparameters)
    training: Training | None = None
    """The snapshots behind the modes, for the methods that need them."""
    progress: Progress = silent


@dataclass(frozen=True, eq=False)
class Selection:
    indices: Indices
    """Zero-based points in rank order."""
    seconds: tuple[float, ...]
    """The time from the start until each was chosen."""
    nested_from: int = 1
    """From this k on, the first k indices are the method's own answer for k sensors."""
