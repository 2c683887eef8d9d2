"""Text that describes a layout, for the window, the command and the exports."""

from collections.abc import Iterable, Sequence

import numpy as np

from engine.base.notices import Notice
from engine.data.folds import TIME
from engine.data.readout import Readout
from engine.data.rig import Rig
from engine.data.rig_advice import coverage_advice
from engine.data.source import Source
from engine.design.warnings import assumed_rate, gate_hint, recommendation_hint, unscored_runs
from engine.evaluation.quality import (
    Quality,
    RunError,
    Scores,
    SignalError,
    caveat,
    certificate,
    forecast,
    verdict,
)
from engine.evaluation.spurious import SPURIOUS_FRACTION
from engine.layout import Layout
from engine.sppiv.interrogation import interrogation

SPURIOUS_VECTORS = f"{100 * SPURIOUS_FRACTION:g} % spurious vectors"
ERROR_SCALE = "0 is perfect, and 1 is no better than the mean."


def printable(text: str, limit: int | None = None) -> str:
    """One line with no control characters, cut to `limit` characters."""
    line = "".join(character if character.isprintable() else " " for character in text)
    return line if limit is None or len(line) <= limit else f"{line[: limit - 3]}..."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def first_names(names: Sequence[str], count: int = 1) -> str:
    """The first `count` names, and how many more there are."""
    more = f" and {len(names) - count:,} more" if len(names) > count else ""
    return ", ".join(names[:count]) + more


def with_unit(name: str, unit: str | None) -> str:
    name = printable(name, 40)
    return f"{name} ({printable(unit, 24)})" if unit else name


def input_name(layout: Layout, limit: int = 200) -> str:
    return _source_name(layout.source, limit)


def _source_name(source: Source, limit: int = 200) -> str:
    names = first_names(source.names, 3) or "arrays"
    needs_label = source.synthetic and "synthetic" not in names.lower()
    return printable(names, limit) + (" (synthetic)" if needs_label else "")


def headline(layout: Layout) -> str:
    amplitudes = counted(layout.mode_count, "signal" if layout.signals else "mode")
    return (
        f"{counted(len(layout.sensors), 'sensor')} by {layout.method}, "
        f"{amplitudes}, {layout.estimator.name} estimator"
    )


def design_facts(layout: Layout) -> list[tuple[str, str]]:
    """(label, text) pairs that describe the layout and its input."""
    snapshots = counted(layout.training_snapshots, "snapshot")
    if excluded := [run.name for run in layout.quality.run_errors if not run.included]:
        snapshots += f", without {printable(first_names(excluded, 3), 200)}"
    facts = [
        ("Layout", headline(layout)),
        ("Readings", f"{', '.join(layout.components)} in {layout.unit or 'no stated unit'}"),
        ("Positions", f"{layout.plane.describe()} in {layout.plane.unit or 'no stated unit'}"),
        ("Input", f"{input_name(layout)}; {snapshots}"),
        *target_facts(layout),
        *command_facts(layout),
    ]
    sums = (layout.source.checksum or "").split()
    facts += zip(("Checksum", "Of the commands"), sums, strict=False)
    return [(label, printable(text)) for label, text in facts]


def target_facts(layout: Layout) -> list[tuple[str, str]]:
    """What the layout estimates. Empty if that is the field that it reads."""
    if (target := layout.target) is None:
        return []
    what = ", ".join(with_unit(signal.name, signal.unit) for signal in target.signals)
    if not what:
        points = counted(len(layout.field_points), "point")
        what = f"{with_unit(', '.join(target.components), target.unit)} at {points}"
    return [("Target", f"{printable(what, 200)}, from {_source_name(target.source)}")]


def command_facts(layout: Layout) -> list[tuple[str, str]]:
    names = ", ".join(with_unit(command.name, command.unit) for command in layout.commands)
    return [("Commands", printable(names, 200))] if names else []


def plant_facts(layout: Layout) -> list[tuple[str, str]]:
    """How good the exported plant is, and whether it is stable. Empty without one."""
    if (plant := layout.estimator.plant) is None:
        return []
    largest = np.abs(plant.poles).max()
    facts = [("Plant", f"{'un' * int(largest >= 1)}stable, with poles of up to {largest:.3f}")]
    scored = [each for each in layout.quality.plant_errors if each.cv_error is not None]
    if scored:
        errors = ", ".join(f"{each.cv_error:.3f} at {each.frames}" for each in scored)
        facts.append(("Plant's error", f"{errors} frames ahead, cross-validated"))
    return facts


def signal_facts(errors: Iterable[SignalError], indent: str = "") -> list[tuple[str, str]]:
    """Each signal's name, and its error as a fraction of its variance and as RMS in its unit."""

    def text(signal: SignalError) -> str:
        if signal.error is None or signal.rms is None:
            return "not scored, because it never varies or has no values"
        rms = f"{signal.rms:.3g} {printable(signal.unit or '', 24)}".strip()
        return f"{signal.error:.3f} of its variance, RMS error {rms}"

    return [(indent + printable(signal.name, 40), text(signal)) for signal in errors]


def error_meaning(layout: Layout | None) -> str:
    """How the layout's errors are defined, in a sentence."""
    definition = "the mean over snapshots of |x - estimate|² / |x|², about the mean field"
    if layout and layout.weights is not None:
        definition += ", with each point weighted by its area"
    if layout and layout.signals:
        definition = "the mean over the signals of the squared error over the variance"
    return f"The error is {definition}: {ERROR_SCALE}"


def quality_sentences(layout: Layout) -> list[str]:
    """The verdict, and then any advice that the layout's warnings do not already give."""
    quality, hints = layout.quality, [gate_hint(layout)]
    is_warned = any(each.code in ("poor-result", "try-sweep") for each in layout.warnings)
    if not is_warned and not coverage_advice(layout.rig, layout.plane):  # the rig comes first
        hints.insert(0, recommendation_hint(layout, quality.error))
    held_out, latency = quality.cv_error is not None, layout.estimator.latency
    judged = verdict(quality.error, held_out, latency, bool(layout.signals))
    return [judged + caveat(quality.scores), *filter(None, hints)]


def constraint_facts(layout: Layout) -> list[tuple[str, str]]:
    settings = layout.settings
    zones = settings.zones
    pins = len(settings.pins)
    counts = {"pinned sensor": pins, "kept sensor": len(settings.fixed) - pins}
    counts |= {"forbidden zone": len(zones.forbidden), "allowed zone": len(zones.allowed)}
    parts = [counted(count, noun) for noun, count in counts.items() if count]
    spacing = f"minimum spacing {settings.min_spacing:g} {layout.plane.unit or ''}".strip()
    flags = {
        "a region of interest": zones.interest,
        spacing: settings.min_spacing,
        "no overlap": settings.no_overlap,
        "a cost map": settings.cost,
        f"at most {settings.readout_rows} rows": settings.readout_rows,
    }
    parts += [text for text, applies in flags.items() if applies]
    return [("Constraints", printable(", ".join(parts)) or "none")]


def quality_facts(layout: Layout) -> list[tuple[str, str]]:
    quality = layout.quality
    errors = f"{quality.training_error:.3f} in training"
    if quality.cv_error is not None:
        spread = "" if quality.cv_error_std is None else f" ± {quality.cv_error_std:.3f}"
        folds = f"on {quality.folds} folds" if quality.folds else "cross-validated"
        folds += f" by {layout.settings.fold_by}" * (layout.settings.fold_by != TIME)
        errors = f"{quality.cv_error:.3f}{spread} {folds}, {errors}"
    errors += ", by area" * (layout.weights is not None)
    facts = [("Error", errors), *score_facts(quality.scores)]
    if imperfect := imperfect_errors(quality):
        facts.append(("Real readings", imperfect))
    if not layout.signals:
        facts.append(("Projection error", f"{quality.projection_error:.3f} in training"))
    if quality.paper_cv_error is not None:
        baseline = f"QD (Saito et al.) with {'ridge' if layout.target else 'least squares'}"
        facts.append(("Baseline", f"{quality.paper_cv_error:.3f} for {baseline}"))
    return facts + plant_facts(layout) + efficiency_facts(layout)


def score_facts(scores: Scores) -> list[tuple[str, str]]:
    """The other measures of an error, where they apply."""
    others = {"Error by area": scores.by_area, "Error within runs": scores.within_runs}
    return [(label, f"{error:.3f}") for label, error in others.items() if error is not None]


def run_facts(layout: Layout, indent: str = "") -> list[tuple[str, str]]:
    """Each of several runs, with its condition and its errors."""

    def text(run: RunError) -> str:
        name, kind = run.name, "cross-validated" if run.included else "excluded, error"
        if run.condition is not None:
            name += f" ({layout.settings.condition_name or 'condition'} {run.condition:g})"
        errors = {
            "training": run.training_error,
            kind: run.cv_error,
            "within the run": run.cv_error_within_run,
        }
        known = (f"{what} {error:.3f}" for what, error in errors.items() if error is not None)
        return f"{printable(name, 200)}: {', '.join(known)}"

    return [(f"{indent}Run", text(run)) for run in layout.quality.run_errors]


def efficiency_facts(layout: Layout) -> list[tuple[str, str]]:
    if (efficiency := layout.quality.efficiency) is None:
        return []
    return [("Efficiency", f"{efficiency:.3f}. {certificate(efficiency, len(layout.sensors))}")]


def imperfect_errors(quality: Quality) -> str:
    """The cross-validated errors with spurious and with late readings, as far as they are known."""
    errors = {
        f"with {SPURIOUS_VECTORS}": quality.cv_error_spurious,
        "one frame late": quality.cv_error_late,
    }
    return ", ".join(f"{error:.3f} {case}" for case, error in errors.items() if error is not None)


def failure_meaning(quality: Quality) -> str:
    """What `Quality.failure_errors` are. Every table of sensors calls them "If lost"."""
    kind = "error on unseen snapshots" if quality.folds else "training error"
    return f"If lost: the {kind} if that window fails in every frame."


def estimator_facts(layout: Layout) -> list[tuple[str, str]]:
    """Whether the estimator has a gate, and its timing if it depends on time."""
    gate = "on: implausible readings count as failed" if layout.estimator.gate else "off"
    return [("Gate", gate), *timing_facts(layout)]


def timing_facts(layout: Layout) -> list[tuple[str, str]]:
    """The latency and the frame rate that the estimator needs. Empty if any rate serves."""
    if not layout.estimator.depends_on_time:
        return []
    latency, rate = layout.estimator.latency, layout.required_frame_rate
    needed = f"{rate:g} Hz" if rate else "that of the training snapshots, which is not stated"
    if rate and not layout.recorded_frame_rate:
        needed += ", if the data was recorded at the rig's rate (else give the recording rate)"
    if layout.frame_step > 1:
        needed += f" (one of the rig's frames in {layout.frame_step})"
    return [
        ("Latency", f"every error is of {forecast(latency)}" if latency else "none"),
        ("Required rate", needed),
    ]


def obstacles(layout: Layout) -> tuple[Notice, ...]:
    """The reasons why a rig cannot run the layout, except that no camera is given."""
    camera = interrogation(layout)
    return camera.obstacles if layout.rig.places_windows else camera.rate_obstacles


def derived_warnings(layout: Layout) -> tuple[Notice, ...]:
    """Those that follow from a layout as it is, so that its files need not store them."""
    return (*filter(None, (assumed_rate(layout), unscored_runs(layout))), *obstacles(layout))


def readout_facts(layout: Layout) -> list[tuple[str, str]]:
    """The pixels that the camera must read. Empty if the rig does not place the windows."""
    camera, size = interrogation(layout), layout.rig.image_size
    if (readout := camera.readout) is None or size is None:
        return []
    tops = ", ".join(f"{band.height} from {band.top}" for band in readout.bands)
    where = f"from row {readout.bands[0].top}" if len(readout.bands) == 1 else f"({tops})"
    text = (
        f"{100 * readout.rows / size[1]:.0f} % of the rows: {readout.rows} of {size[1]} {where}; "
        f"{readout.width} columns from {readout.left}"
    )
    return [("Readout", text + "; windows only" * (camera.search_areas is None))]


def band_table(readout: Readout) -> list[list[str]]:
    """Its first row is the headings."""
    rows = (
        (k, readout.left, readout.width, b.top, b.height) for k, b in enumerate(readout.bands, 1)
    )
    return [["band", "left", "width", "top", "height"], *(list(map(str, row)) for row in rows)]


def rig_facts(layout: Layout) -> list[tuple[str, str]]:
    rig = layout.rig

    def formatted(pattern: str, value: tuple[float, float] | float | None) -> str:
        return "not given" if value is None else pattern.format(*np.atleast_1d(value))

    if rig == Rig():
        return [("Rig", "not given, so there are positions but no windows")]
    pixels = "{} x {} pixels"
    facts = [
        ("Image", f"{formatted(pixels, rig.image_size)}; windows {formatted(pixels, rig.window)}"),
        ("Origin", formatted("({:g}, {:g}) at the top-left corner", rig.origin)),
        ("Scale", formatted("x {:+g} per pixel right, y {:+g} per pixel down", rig.scale)),
        ("Pulses", formatted("{:g} s apart", rig.pulse_separation)),
        ("Frame rate", formatted("{:g} Hz", rig.frame_rate)),
    ]
    if factors := interrogation(layout).pixel_to_velocity:
        text = formatted("u {:+.5g} right, v {:+.5g} down", factors)
        facts.append(("One pixel", printable(f"{text}, in {layout.unit}")))
    return facts + readout_facts(layout)
