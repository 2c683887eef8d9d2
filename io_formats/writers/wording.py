"""Text that describes a layout, for the report, the figures and the C header."""

import numpy as np

from engine.data.rig import Rig
from engine.evaluation.quality import certificate, verdict
from engine.layout import Layout
from engine.sppiv.interrogation import interrogation


def printable(text: str, limit: int | None = None) -> str:
    """One line with no control characters, cut to `limit` characters."""
    line = "".join(character if character.isprintable() else " " for character in text)
    return line if limit is None or len(line) <= limit else f"{line[: limit - 3]}..."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def with_unit(name: str, unit: str | None) -> str:
    name = printable(name, 40)
    return f"{name} ({printable(unit, 24)})" if unit else name


def input_name(layout: Layout, limit: int = 200) -> str:
    source = layout.source
    names = ", ".join(source.names[:3]) or "arrays"
    if len(source.names) > 3:
        names += f" and {len(source.names) - 3:,} more"
    needs_label = source.synthetic and "synthetic" not in names.lower()
    return printable(names, limit) + (" (synthetic)" if needs_label else "")


def headline(layout: Layout) -> str:
    return (
        f"{counted(len(layout.sensors), 'sensor')} by {layout.method}, "
        f"{counted(layout.mode_count, 'mode')}, {layout.estimator.name} estimator"
    )


def design_facts(layout: Layout) -> list[tuple[str, str]]:
    """(label, text) pairs that describe the layout and its input."""
    snapshots = counted(layout.training_snapshots, "snapshot")
    facts = [
        ("Layout", headline(layout)),
        ("Readings", f"{', '.join(layout.components)} in {layout.unit or 'no stated unit'}"),
        ("Positions", f"{layout.plane.describe()} in {layout.plane.unit or 'no stated unit'}"),
        ("Input", f"{input_name(layout)}; {snapshots}"),
    ]
    if layout.source.checksum:
        facts.append(("Checksum", layout.source.checksum))
    return [(label, printable(text)) for label, text in facts]


def quality_sentences(layout: Layout) -> list[str]:
    quality = layout.quality
    sentences = [verdict(quality.error, quality.cv_error is not None)]
    if quality.efficiency is not None:
        sentences.append(certificate(quality.efficiency, len(layout.sensors)))
    return sentences


def constraint_facts(layout: Layout) -> list[tuple[str, str]]:
    settings = layout.settings
    zones = settings.zones
    counts = {"pinned sensor": len(settings.pins), "kept sensor": len(settings.kept)}
    counts |= {"forbidden zone": len(zones.forbidden), "allowed zone": len(zones.allowed)}
    parts = [counted(count, noun) for noun, count in counts.items() if count]
    spacing = f"minimum spacing {settings.min_spacing:g} {layout.plane.unit or ''}".strip()
    flags = {
        "a region of interest": zones.interest,
        spacing: settings.min_spacing,
        "no overlap": settings.no_overlap,
        "a cost map": settings.cost,
    }
    parts += [text for text, applies in flags.items() if applies]
    return [("Constraints", printable(", ".join(parts)) or "none")]


def quality_facts(layout: Layout) -> list[tuple[str, str]]:
    quality = layout.quality
    errors = f"{quality.training_error:.3f} in training"
    if quality.cv_error is not None:
        spread = "" if quality.cv_error_std is None else f" ± {quality.cv_error_std:.3f}"
        errors = f"{quality.cv_error:.3f}{spread} on {layout.settings.folds} folds, {errors}"
    facts = [("Error", errors)]
    facts.append(("Projection error", f"{quality.projection_error:.3f} in training"))
    if quality.paper_cv_error is not None:
        facts.append(
            ("Baseline", f"{quality.paper_cv_error:.3f} for QD (Saito et al.) with least squares")
        )
    return facts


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
    return facts
