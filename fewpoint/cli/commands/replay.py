"""`fewpoint replay`: do on recorded image pairs what the rig will do."""

import argparse
import math
from dataclasses import replace
from pathlib import Path

from engine.base.progress import Progress
from engine.data.commands import Commands
from engine.data.snapshots import Snapshots
from engine.sppiv.replay import Replay
from engine.sppiv.replay_review import WindowQuality
from fewpoint.cli.files import add_output_argument
from fewpoint.cli.flags import (
    IMAGES_HELP,
    add_command_arguments,
    add_pairing_argument,
    add_peak_arguments,
    add_rig_arguments,
)
from fewpoint.cli.terminal import print_json, print_table, say, warn
from fewpoint.options import command_input_from, stated_rig
from fewpoint.rigs import readout_doubts, ready_for_images, replay_images
from io_formats.campaign.targets.commands import load_commands
from io_formats.common.errors import about_file
from io_formats.documents.layout_file import read_layout
from io_formats.writers import check_paths, write_replay
from io_formats.writers.replay_results import replay_document
from io_formats.writers.table import REPLAY_WRITERS
from resources.wording import with_unit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("layout", type=Path, metavar="LAYOUT", help="a layout exported as .json, .h5 or .mat")
    add("images", nargs="+", metavar="IMAGES", help=IMAGES_HELP)
    add_output_argument(parser, REPLAY_WRITERS)
    add("--json", action="store_true", help="print every result as JSON")
    add("--snapshots", metavar="A:B", help="a Python slice of the pairs (default: all)")
    add_pairing_argument(parser)
    add_peak_arguments(parser)
    add_command_arguments(parser)
    add_rig_arguments(parser, "these replace the layout's values")
    add = parser.add_argument_group("units that replace the layout's").add_argument
    add("--position-unit", metavar="UNIT", help="the unit of its positions, such as mm")
    add("--value-unit", metavar="UNIT", help="the unit of its velocities, such as m/s")


def run(arguments: argparse.Namespace, progress: Progress) -> None:
    check_paths(arguments.output, REPLAY_WRITERS)
    stored, rig = read_layout(arguments.layout), stated_rig(vars(arguments))
    with about_file(arguments.layout):
        layout = ready_for_images(stored, rig, arguments.position_unit, arguments.value_unit)
    named = command_input_from(vars(arguments))

    def commands(frames: Snapshots) -> Commands | None:
        return load_commands(named.for_layout(layout), frames, progress) if named else None

    pairs, result = replay_images(layout, arguments.images, vars(arguments), commands, progress)
    result = replace(result, warnings=(*readout_doubts(stored, layout, pairs), *result.warnings))
    write_replay(result, arguments.output)
    warn(*result.warnings)
    if arguments.json:
        print_json(replay_document(result))
        return
    say(f"Replayed {pairs.describe(len(result.amplitudes))}.\n")
    _print_windows(result.windows)
    if result.signals:
        _print_signals(result)
    say(f"\n{result.summary}\n{result.timing}")
    for path in arguments.output:
        say(f"Wrote {path}")


def _print_signals(result: Replay) -> None:
    rows = [
        (with_unit(signal.name, signal.unit), f"{values.mean():.4g}", f"{values.std():.3g}")
        for signal, values in zip(result.signals, result.signal_values.T, strict=True)
    ]
    say()
    print_table(("Estimate of", "Mean", "Standard deviation"), rows, left=1)


def _print_windows(windows: tuple[WindowQuality, ...]) -> None:
    rows = [
        (
            str(window.rank),
            *("-" if math.isnan(shift) else f"{shift:+z.2f}" for shift in window.shift),
            f"{window.peak_height:.2f}",
            f"{window.peak_ratio:.1f}",
            f"{100 * window.failed_share:.0f} %",
            *([] if window.rejected_share is None else [f"{100 * window.rejected_share:.0f} %"]),
        )
        for window in windows
    ]
    heads = ("Window", "Right (px)", "Down (px)", "Peak height", "Peak ratio", "Failed", "Rejected")
    print_table(heads[: len(rows[0])], rows)
    if remarks := [f"Window {w.rank}: {w.remark}" for w in windows if w.remark]:
        say("\n".join(["", *remarks]))
