"""The warnings that accompany a layout, a comparison or a survey of the data."""

import contextlib
from collections.abc import Iterator

import numpy as np

from engine.base.arrays import Indices
from engine.base.errors import ConstraintError, DataError
from engine.base.notices import Notice, Remedy, advice
from engine.base.progress import Progress
from engine.data.folds import RUN
from engine.data.rig_advice import coverage_advice
from engine.design.campaign_warnings import campaign_warnings, mixed_rate_warnings, sweep_hint
from engine.design.case import Case
from engine.design.command_warnings import command_warnings
from engine.design.unused_settings import unused_settings
from engine.estimation import ESTIMATORS
from engine.estimation.time_resolution import is_time_resolved
from engine.evaluation.quality import Grade, Quality, grade, poor_result
from engine.evaluation.trials import Trial
from engine.layout import Layout
from engine.pod.signal_training import SignalTraining
from engine.selection import METHODS
from engine.settings.hyperparameters import Hyperparameters
from engine.settings.settings import AUTO, Settings

# Below this error, a design is not advised to try `auto`.
_WORTH_A_SEARCH = 0.5
# A gate is advised if spurious vectors cost more than this fraction of the recovered energy.
_WORTH_A_GATE = 0.1
_MOSTLY_MEASURED = 0.9
_RIG_SPOILS = Notice(
    "rig-coverage", "The rig is the likely cause, because sensors can go only where its image is."
)


def data_warnings(
    case: Case, progress: Progress, sensors: Indices | None = None
) -> Iterator[Notice]:
    training = case.training
    fraction = training.statistics.valid_fraction
    if dropped := int(((fraction > 0) & ~training.in_field).sum()):
        yield Notice(
            "few-valid",
            f"{dropped:,} points are valid in less than {100 * case.settings.field_share:g} % "
            "of the snapshots, and are left out of the field.",
        )
    if training.in_field.any() and (gaps := 1 - fraction[training.in_field].mean()) > 0:
        yield Notice(
            "gaps",
            f"{100 * gaps:.2g} % of the field's vectors are gaps. They are filled to find the "
            "modes, and never scored.",
        )
    yield from dict.fromkeys(campaign_warnings(case))
    if rank := training.low_rank():
        yield Notice(
            "low-rank",
            f"The data looks filtered or simulated: {rank} modes hold practically all of its "
            "energy. Raw readings have more noise and detail, so a rig's error will be higher.",
        )
    yield from case.outliers.warnings(progress, sensors)


def estimator_warnings(
    case: Case, hyperparameters: Hyperparameters, progress: Progress
) -> Iterator[Notice]:
    name = hyperparameters.estimator
    if not ESTIMATORS[name].needs_time and not hyperparameters.latency:
        return
    yield from mixed_rate_warnings(case)
    if (step := case.settings.snapshots[2] or 1) > 1:
        yield Notice(
            "snapshot-step",
            f"The estimator {name} learned from one snapshot in {step}, so the rig must run at "
            f"1/{step} of the recording's rate.",
        )
    # Commands can explain a flow that does not predict itself, and have warnings of their own.
    is_driven = case.snapshots.commands is not None
    if not is_driven and not is_time_resolved(case.training, progress, hyperparameters.modes):
        yield Notice(
            "not-time-resolved",
            f"The snapshots are not time-resolved, so the estimator {name} has no history to "
            "learn from. Use ridge.",
        )


def quality_warnings(case: Case, trial: Trial, quality: Quality) -> Iterator[Notice]:
    if sweep := sweep_hint(case):
        yield sweep
    if poor := poor_result("This layout", quality.error, bool(quality.signal_errors)):
        hint = None if sweep else recommendation_hint(case, quality.error)
        hint = _RIG_SPOILS if coverage_advice(case.rig, case.snapshots.plane) else hint
        yield Notice(poor.code, f"{poor} {hint}", hint.remedy) if hint else poor
    if quality.log_det is None and trial.hyperparameters.estimator == "ls":
        yield Notice(
            "zero-determinant",
            "Some readings repeat others or never vary, so the determinant is zero.",
        )
    if quality.cv_error is not None:
        yield from _fixed_sensor_warnings(case)


def layout_warnings(
    case: Case, trial: Trial, sensors: Indices, progress: Progress
) -> Iterator[Notice]:
    """The warnings that do not depend on how well the layout does."""
    hyperparameters = trial.hyperparameters
    if not case.training.modal.pod(hyperparameters.modes, progress).converged:
        yield Notice(
            "not-converged",
            "The last modes hold so nearly the same energy as the next that the POD did not "
            "converge. The errors are right, but fewer modes would do as well.",
        )
    if case.target is not None:
        yield from _target_warnings(case)
    yield from command_warnings(case, hyperparameters, sensors, progress)
    yield from unused_settings(case.settings, hyperparameters)
    yield from estimator_warnings(case, hyperparameters, progress)
    yield from case.constraints.warnings()
    yield from data_warnings(case, progress, sensors)


def recommendation_hint(design: Case | Layout, error: float) -> Notice | None:
    """A sentence that points to `auto` if a design without it does poorly, or else nothing."""
    was_searched = design.predecessor and design.predecessor.recommended
    if design.settings.method == AUTO or was_searched or error <= _WORTH_A_SEARCH:
        return None
    return advice("try-auto", "Recommend (the method auto) often does much better.")


def gate_hint(layout: Layout) -> Notice | None:
    """A sentence that points to the gate if spurious vectors would ruin a layout without one."""
    clean, spoiled = layout.quality.error, layout.quality.cv_error_spurious
    if layout.estimator.gate or spoiled is None or grade(clean) is not Grade.USEFUL:
        return None
    if spoiled - clean <= _WORTH_A_GATE * (1 - clean):
        return None
    text = f"Spurious vectors raise the error to {spoiled:.3f}. Turn on the gate to reject them."
    return advice("try-gate", text)


def assumed_rate(layout: Layout) -> Notice | None:
    """A warning if the estimator needs the recording's rate, and only the rig's is known."""
    if layout.recorded_frame_rate or not layout.required_frame_rate:
        return None
    return Notice(
        "rate-assumed",
        f"The snapshots are taken to be recorded at the rig's {layout.rig.frame_rate:g} Hz. If "
        "they were not, the estimator will be wrong on the rig. Give the recording rate.",
    )


def unscored_runs(layout: Layout) -> Notice | None:
    """A warning for a layout of several runs from a release that had no error within them."""
    if not layout.has_several_runs or layout.quality.training_error_within_runs is not None:
        return None
    return Notice(
        "runs-unscored",
        "The stored error counts any differences between the runs' mean flows as recovered. "
        "Design the layout again to see the error within a run.",
    )


def target_warnings(settings: Settings) -> Iterator[Notice]:
    """The warnings about a search for the fewest sensors that reach a target error."""
    if not settings.folds:
        yield Notice(
            "training-error",
            "The target error was still cross-validated, because a training error is too low. "
            "The error that is reported with 0 folds is the training error.",
        )


def _target_warnings(case: Case) -> Iterator[Notice]:
    settings = case.settings
    chooses = settings.method != AUTO and len(settings.fixed) < settings.sensors
    if chooses and not METHODS[settings.method].sees_target:
        able = ", ".join(name for name, method in METHODS.items() if method.sees_target)
        yield Notice(
            "ignores-target",
            f"The method {settings.method} does not choose its sensors for the target. "
            f"The methods {able} and {AUTO} do.",
            Remedy.setting("Use regression", method="regression"),
        )
    if not isinstance(target := case.training.target, SignalTraining):
        return
    if settings.zones.interest:
        yield Notice(
            "unused-setting", "The region of interest has no effect, because signals are estimated."
        )
    for signal, fraction in zip(case.signals, target.valid_fraction, strict=True):
        if fraction < _MOSTLY_MEASURED:
            yield Notice(
                "target-gaps",
                f"The signal '{signal.name}' has values in only {100 * fraction:.0f} % of the "
                "snapshots. Its fit and its error are of those.",
            )


def _fixed_sensor_warnings(case: Case) -> Iterator[Notice]:
    settings = case.settings
    if case.predecessor and settings.fixes_sensors and case.unedited:
        # The error of such an edit is corrected, except for what the original design had fixed.
        settings = case.predecessor.settings
    if count := len(settings.fixed):
        yield Notice(
            "fixed-sensors",
            f"The cross-validated error leaves out how {count} of the sensors (pinned or kept) "
            "were chosen. If an earlier design chose them on these snapshots, the error is too "
            "low: check the layout on another run.",
        )


class FoldWarnings:
    """Collects warnings about folds that could not repeat the whole design."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._min_sensors = case.settings.sensors
        self._min_modes = np.inf
        self.failure = ""

    def note(self, trial: Trial, sensors: int, progress: Progress) -> None:
        self._min_sensors = min(self._min_sensors, sensors)
        wanted = trial.hyperparameters.modes
        if (modes := trial.training.modal.pod(wanted, progress).count) < wanted:
            self._min_modes = min(self._min_modes, modes)

    @contextlib.contextmanager
    def if_a_fold_fails(self) -> Iterator[None]:
        """If a fold cannot be trained, give up the cross-validation but not the layout."""
        try:
            yield
        except (DataError, ConstraintError) as error:
            self.failure = f"on one fold: {error}"

    def warnings(self) -> Iterator[Notice]:
        case, snapshots = self._case, len(self._case.training)
        if self.failure or (case.settings.folds and not case.folds):
            cause = self.failure or f"{snapshots} snapshots are too few."
            yield Notice("no-folds", f"There is no cross-validation, because {cause}")
            return
        if case.folds < case.settings.folds and case.settings.fold_by != RUN:
            yield Notice("fewer-folds", f"{snapshots} snapshots allow only {case.folds} folds.")
        if np.isfinite(self._min_modes):
            yield Notice(
                "smaller-folds",
                f"Without a fold the snapshots hold as few as {self._min_modes} modes, so the "
                "cross-validated error is of a smaller model.",
            )
        if self._min_sensors < case.settings.sensors:
            yield Notice(
                "smaller-folds",
                f"One fold has room for only {self._min_sensors} sensors, so the "
                "cross-validated error may be a little high.",
            )
