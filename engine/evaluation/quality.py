"""How well a layout does, in numbers and in words.

An error is the mean over snapshots of |x - x̂|² / |x|², on fluctuations about the training mean:
0 is perfect and 1 is no better than the mean field. A value that does not apply is None.
"""

import math
from dataclasses import dataclass
from enum import Enum

from engine.base.notices import Notice

# Above this error, a layout recovers too little to rely on.
_MAX_USEFUL_ERROR = 0.9
_MAX_GATE_COST = 0.01
_MUCH = 0.05


class Grade(Enum):
    """How an error compares with that of always estimating the mean."""

    USEFUL = "better than"
    POOR = "little better than"
    USELESS = "no better than"

    def in_words(self, of_signals: bool = False) -> str:
        """Completes "It is ..."."""
        return f"{self.value} the {'mean' if of_signals else 'mean field'}"


@dataclass(frozen=True)
class Scores:
    """Three measures of the same misses, from a design or from a check."""

    error: float
    by_area: float | None = None
    within_runs: float | None = None


@dataclass(frozen=True)
class RunError:
    """The errors on one of several runs."""

    name: str
    training_error: float | None
    cv_error: float | None
    """On its held-out snapshots. For a run that is not included, that of the layout itself."""
    number: int | None = None
    """From 1. None in files that do not say."""
    condition: float | None = None
    included: bool = True
    cv_error_within_run: float | None = None
    """The same misses, over the fluctuation about this run's own mean."""


@dataclass(frozen=True)
class SignalError:
    """The error of one signal. Both values are None if it could not be scored."""

    name: str
    unit: str | None
    error: float | None
    """As a fraction of the signal's variance about its training mean."""
    rms: float | None
    """The root mean square error, in the signal's unit."""


@dataclass(frozen=True)
class PlantError:
    """The plant's held-out error, from one snapshot's amplitudes and the commands since."""

    frames: int
    cv_error: float | None


@dataclass(frozen=True)
class Quality:
    training_error: float
    projection_error: float
    """The training error of the best possible amplitudes. No sensors can do better."""
    log_det: float | None = None
    """log det(C Cᵀ) up to as many readings as modes, log det(Cᵀ C) after."""
    efficiency: float | None = None
    """exp((log_det - bound) / modes), against an upper bound for all layouts."""
    cv_error: float | None = None
    cv_error_std: float | None = None
    training_error_unsquared: float | None = None
    """The mean of |x - x̂| / |x|, which the program of Saito et al. reports."""
    cv_error_unsquared: float | None = None
    paper_cv_error: float | None = None
    """Beside a recommendation: the error of `qd` with its default estimator, on the same folds."""
    run_errors: tuple[RunError, ...] = ()
    failure_errors: tuple[float, ...] = ()
    """For each sensor, the error if its window fails in every frame. It is measured on held-out
    snapshots if any `folds` ran, and else on the training snapshots."""
    folds: int | None = None
    """The number of folds that ran. None in files that do not say."""
    cv_error_spurious: float | None = None
    """The cross-validated error when 2 % of the windows give unflagged spurious vectors."""
    cv_error_late: float | None = None
    """The cross-validated error one frame later than designed. None without time resolution."""
    signal_errors: tuple[SignalError, ...] = ()
    """If signals are estimated. They are measured on the same snapshots as `failure_errors`."""
    training_error_by_area: float | None = None
    cv_error_by_area: float | None = None
    """With each point weighted by its length or area. None if those are all the same."""
    training_error_within_runs: float | None = None
    cv_error_within_runs: float | None = None
    """On fluctuations about each run's own mean. None with one run."""
    plant_errors: tuple[PlantError, ...] = ()
    """With a plant and folds."""

    @property
    def error(self) -> float:
        """The cross-validated error if there is one, and else the training error."""
        return self.training_error if self.cv_error is None else self.cv_error

    @property
    def scores(self) -> Scores:
        """All are of the same snapshots as `error`."""
        if self.cv_error is None:
            return Scores(self.error, self.training_error_by_area, self.training_error_within_runs)
        return Scores(self.error, self.cv_error_by_area, self.cv_error_within_runs)


@dataclass(frozen=True)
class Curve:
    """Errors and determinants against the number of sensors. The tuples have equal lengths."""

    sensors: tuple[int, ...]
    log_det: tuple[float | None, ...]
    training_error: tuple[float | None, ...]
    cv_error: tuple[float | None, ...]
    cv_error_std: tuple[float | None, ...]
    seconds: tuple[float | None, ...]
    """The time to select that many sensors from the modes."""


def grade(error: float) -> Grade:
    """The one rule by which every message, colour and report judges an error."""
    if error >= 1:
        return Grade.USELESS
    return Grade.POOR if error > _MAX_USEFUL_ERROR else Grade.USEFUL


def is_much_higher(other: float | None, error: float) -> bool:
    """Whether another measure of the same misses gives a different idea of them."""
    return other is not None and other - error > min(_MUCH, max(error / 2, _MUCH / 10))


def poor_result(subject: str, error: float, of_signals: bool = False) -> Notice | None:
    """A warning that `subject` is not clearly better than the mean field, or None if it is."""
    if (judged := grade(error)) is Grade.USEFUL:
        return None
    return Notice(
        "poor-result", f"{subject} is {judged.in_words(of_signals)} (error {_format_error(error)})."
    )


def gate_warnings(error: float, cost: float) -> list[Notice]:
    """A warning if an `error` is higher by `cost` because of the gate."""
    if not cost > _MAX_GATE_COST:
        return []
    return [
        Notice(
            "gate-cost",
            f"The gate rejects good readings, and raises the error from {error - cost:.3f} to "
            f"{error:.3f}. Train on more snapshots or, if the rig gives no spurious vectors, "
            "design without the gate.",
        )
    ]


def forecast(latency: int) -> str:
    """What an estimate with a latency is, in words."""
    return f"a forecast {latency:,} frame{'s' * (latency != 1)} ahead"


def verdict(
    error: float, cross_validated: bool = True, latency: int = 0, of_signals: bool = False
) -> str:
    """One sentence that says how good an error is."""
    where = "on unseen snapshots" if cross_validated else "on its own training snapshots"
    if latency:
        where += f", in {forecast(latency)}"
    judged, value = grade(error), _format_error(error)
    if judged is Grade.USELESS:
        return f"{judged.in_words(of_signals).capitalize()}: the error is {value} {where}."
    percent = f"{100 * (1 - error):.0f}" if error > 0.005 else "over 99"
    lead = "Recovers"
    if judged is Grade.POOR:
        lead, percent = "Little can be estimated:", f"only {percent}" if error < 0.99 else "under 1"
    return f"{lead} {percent} % of the {recoverable(of_signals)} {where} (error {value})."


def caveat(scores: Scores) -> str:
    """What a headline must add if the error flatters: a space and a sentence, or else nothing."""
    others = {"within a run": scores.within_runs, "by area": scores.by_area}
    higher = [
        f"{_format_error(error)} {how}"
        for how, error in others.items()
        if error and is_much_higher(error, scores.error)
    ]
    return f" But the error is {' and '.join(higher)}." if higher else ""


def recoverable(of_signals: bool) -> str:
    """What an error is a fraction of, in words."""
    return "signals' variance" if of_signals else "fluctuation energy"


def _format_error(error: float) -> str:
    return f"{error:.3f}" if error < 1 else f"{error:.3g}"


def certificate(efficiency: float, sensors: int) -> str:
    """The efficiency in plain words, with the shortfall rounded up. It is not an error."""
    shortfall = max(math.ceil(100 * (1 - efficiency) - 1e-9), 1)
    noun = "1 sensor" if sensors == 1 else f"{sensors} sensors"
    return f"Per mode, the determinant is within {shortfall} % of the largest for {noun}."
