"""How well a layout does, in figures and in words.

An error is the mean over snapshots of |x - x̂|² / |x|², on fluctuations about the training mean:
0 is perfect and 1 is no better than the mean field. A figure that does not apply is None.
"""

import math
from dataclasses import dataclass

# Above this error, what a layout recovers is too little to rely on.
LITTLE_ESTIMATED = 0.9


@dataclass(frozen=True)
class RunError:
    """The errors on one of several runs."""

    name: str
    training_error: float | None
    cv_error: float | None


@dataclass(frozen=True)
class Quality:
    training_error: float
    projection_error: float
    """The training error of seeing every point through the same modes: the floor."""
    log_det: float | None = None
    """log det(C Cᵀ) up to as many readings as modes, log det(Cᵀ C) after."""
    efficiency: float | None = None
    """exp((log_det - bound) / modes), against a bound that no layout can pass."""
    cv_error: float | None = None
    cv_error_std: float | None = None
    training_error_unsquared: float | None = None
    """The mean of |x - x̂| / |x|, which the method's authors' program reports."""
    cv_error_unsquared: float | None = None
    paper_cv_error: float | None = None
    """Beside a recommendation: the error of `qd` with least squares on the same folds."""
    run_errors: tuple[RunError, ...] = ()
    failure_errors: tuple[float, ...] = ()
    """For each sensor, the training error when its window fails in every frame."""

    @property
    def error(self) -> float:
        """The most honest error there is."""
        return self.training_error if self.cv_error is None else self.cv_error


@dataclass(frozen=True)
class Curve:
    """Figures against the number of sensors. All the tuples run in step."""

    sensors: tuple[int, ...]
    log_det: tuple[float | None, ...]
    training_error: tuple[float | None, ...]
    cv_error: tuple[float | None, ...]
    cv_error_std: tuple[float | None, ...]
    seconds: tuple[float | None, ...]
    """The time to select that many sensors from the modes."""


def verdict(error: float, cross_validated: bool = True) -> str:
    """One sentence that says how good an error is."""
    where = "on unseen snapshots" if cross_validated else "on its own training snapshots"
    if error >= 1:
        return f"No better than the mean field: the error is {error:.3g} {where}."
    share = f"{100 * (1 - error):.0f}" if error > 0.005 else "over 99"
    if error > LITTLE_ESTIMATED:
        share = f"only {share}" if error < 0.99 else "under 1"
        return (
            f"Little can be estimated: {share} % of the fluctuation energy {where} "
            f"(error {error:.3f})."
        )
    return f"Recovers {share} % of the fluctuation energy {where} (error {error:.3f})."


def certificate(efficiency: float, sensors: int) -> str:
    """The efficiency in plain words, rounded against the layout."""
    shortfall = max(math.ceil(100 * (1 - efficiency) - 1e-9), 1)
    noun = "sensor" if sensors == 1 else f"{sensors} sensors"
    return f"Within {shortfall} % of the best possible {noun}, by determinant."
