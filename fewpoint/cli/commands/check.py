"""`fewpoint check`: an exported layout scored on other snapshots, or on their images."""

import argparse
from dataclasses import replace
from typing import Any

from engine.base.errors import SettingsError
from engine.base.options import flag_for, options_of
from engine.base.progress import Progress
from engine.data.snapshots import Snapshots
from engine.data.subsets import SnapshotRange
from engine.design.checking import check_images, check_layout
from engine.design.compatibility import inputs_for, require_same_field
from engine.design.reconstruction import reconstruct
from engine.design.results import Check, ImageCheck
from engine.layout import Layout
from engine.sppiv.interrogation import interrogation
from engine.sppiv.replay_options import ReplayOptions
from fewpoint.cli.files import add_input_arguments, add_output_argument
from fewpoint.cli.flags import (
    IMAGES_HELP,
    add_pairing_argument,
    add_peak_arguments,
    add_rig_arguments,
    add_setting_flags,
    add_target_arguments,
)
from fewpoint.cli.terminal import format_value, print_facts, print_json, say, warn
from fewpoint.options import (
    RIG_OPTIONS,
    command_input_from,
    import_options_from,
    replay_options_from,
    snapshot_range,
    stated_rig,
    target_input_from,
    with_given_rates,
)
from fewpoint.rigs import readout_doubts, ready_for_images
from io_formats.campaign.loading import load
from io_formats.campaign.targets.commands import load_commands
from io_formats.campaign.targets.loading import load_target
from io_formats.common.errors import about_file
from io_formats.common.plain_values import to_plain
from io_formats.documents.layout_file import read_layout
from io_formats.images.image_pairs import find_pairs
from io_formats.writers import check_paths, write_fields
from io_formats.writers.table import FIELD_WRITERS
from resources.wording import score_facts, signal_facts

_KEYS = (
    "error",
    "snapshots",
    "error_unsquared",
    "error_by_area",
    "error_within_runs",
    "projection_error",
    "failed_readings",
    "rejected_readings",
    "novelty",
    "usable_frames",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("layout", metavar="LAYOUT", help="an exported .json, .h5 or .mat")
    add("--json", action="store_true", help="print JSON")
    add_output_argument(parser, FIELD_WRITERS)
    add_setting_flags(parser, "snapshots", "recording_rate", "run_rates")
    purpose = "take the readings from the snapshots' particle images, as the rig will"
    add("--images", nargs="+", metavar="IMAGES", help=f"{purpose}: {IMAGES_HELP}")
    add_pairing_argument(parser)
    add_peak_arguments(parser)
    add_rig_arguments(parser, "with --images, these replace the layout's values")
    add_target_arguments(parser)
    add_input_arguments(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> None:
    options, selection = import_options_from(vars(arguments)), snapshot_range(arguments.snapshots)
    _require_images_for_their_flags(arguments)
    check_paths(arguments.output, FIELD_WRITERS)
    peak_options, memory = replay_options_from(vars(arguments)), arguments.memory
    layout = read_layout(arguments.layout)
    snapshots = load(arguments.inputs, options, progress, memory)
    snapshots = with_given_rates(snapshots, layout, vars(arguments))
    timed, target = snapshots.assuming_rate(arguments.frame_rate or layout.training_rate), None
    if commands := command_input_from(vars(arguments)):
        read = load_commands(commands.for_layout(layout), timed, progress, memory)
        snapshots = snapshots.with_commands(read)
    if named := target_input_from(vars(arguments)):
        target = load_target(named.for_layout(layout), timed, progress, memory)
    warnings, images = list(snapshots.source.warnings), None
    warnings += target.source.warnings if target else ()
    if arguments.images:
        require_same_field(layout, snapshots)
        stored = layout = replace(layout, rig=layout.rig.over(snapshots.rig))
        rig = stated_rig(vars(arguments))
        with about_file(arguments.layout):
            layout = ready_for_images(layout, rig, snapshots.plane.unit, snapshots.unit)
        readout = interrogation(layout).readout
        pairs = find_pairs(
            arguments.images, arguments.pairing, layout.rig, progress, len(snapshots), readout
        )
        warnings += (*pairs.warnings, *readout_doubts(stored, layout, pairs))
        images = check_images(
            layout, snapshots, pairs, peak_options, selection, progress, memory, target
        )
        check = images.from_images
    else:
        check = check_layout(layout, snapshots, selection, progress, memory, target)
    if arguments.output:
        fields = _checked_fields(layout, snapshots, selection, images)
        write_fields(fields, arguments.output, progress)
    warnings += check.warnings
    warn(*warnings)
    if arguments.json:
        print_json(_document(layout, check, images) | {"warnings": warnings})
    else:
        print_facts(_facts(layout, check, images))
        written = "estimated signals" if layout.signals else "reconstructed fields"
        for path in arguments.output:
            say(f"Wrote the {written} to {path}")


def _checked_fields(
    layout: Layout, snapshots: Snapshots, selection: SnapshotRange, images: ImageCheck | None
) -> Snapshots:
    """The estimates that the check has scored."""
    subset = inputs_for(layout, snapshots, selection)
    if images is None:
        return reconstruct(layout, snapshots, subset)
    filmed = subset.between(0, images.from_images.snapshots)
    return reconstruct(layout, snapshots, filmed, images.replay.amplitudes)


def _require_images_for_their_flags(arguments: argparse.Namespace) -> None:
    names = *options_of(ReplayOptions), *RIG_OPTIONS
    given = [name for name in names if getattr(arguments, name) is not None]
    if (arguments.predict or arguments.commands) and "frame_rate" in given:
        given.remove("frame_rate")  # it also gives the snapshots their times
    if arguments.pairing != "auto":
        given.append("pairing")
    if given and not arguments.images:
        raise SettingsError(f"{flag_for(given[0])} has an effect only with --images.")


def _document(layout: Layout, check: Check, images: ImageCheck | None) -> dict[str, Any]:
    document = {key: getattr(check, key) for key in _KEYS}
    document |= {"promised_error": layout.quality.error, "latency": layout.estimator.latency}
    if layout.signals:
        document["signal_errors"] = to_plain(check.signal_errors)
    if images:
        document["vector_error"] = images.from_vectors.error
        document["windows"] = to_plain(images.replay.windows)
    return document


def _facts(layout: Layout, check: Check, images: ImageCheck | None) -> list[tuple[str, str]]:
    how = "training" if layout.quality.cv_error is None else "cross-validated"
    promised = f"as designed, {how}: {format_value(layout.quality.error)}"
    facts = [
        ("Snapshots", f"{check.snapshots:,}"),
        ("Error from images" if images else "Error", f"{format_value(check.error)} ({promised})"),
        *signal_facts(check.signal_errors, "  "),
        *score_facts(check.scores),
    ]
    if images:
        facts.append(("Error from vectors", format_value(images.from_vectors.error)))
    if latency := layout.estimator.latency:
        facts.append(("Latency", f"{latency}: pair or snapshot k forecasts snapshot k + {latency}"))
    if not layout.signals:
        facts.append(("Projection error", format_value(check.projection_error)))
    facts.append(("Failed readings", f"{100 * check.failed_readings:.1f} %"))
    if check.rejected_readings is not None:
        facts.append(("Rejected by the gate", f"{100 * check.rejected_readings:.1f} %"))
        facts.append(("Novelty", f"{check.novelty:.3g} (1 is typical of the training flow)"))
    facts.append(("Usable frames", f"{100 * check.usable_frames:.1f} %"))
    if images:
        facts += [(f"Window {w.rank}", w.remark) for w in images.replay.windows if w.remark]
    return facts
