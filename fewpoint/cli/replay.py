"""`fewpoint replay`: do on recorded image pairs what the rig will do."""

import argparse
import math
from dataclasses import replace
from pathlib import Path

from engine.base.progress import Progress
from engine.layout import Layout
from engine.sppiv.interrogation import interrogation
from engine.sppiv.replay import replay
from engine.sppiv.replay_review import WindowQuality
from fewpoint.cli.image_options import add_peak_arguments, replay_options
from fewpoint.cli.outputs import add_output_argument
from fewpoint.cli.terminal import print_json, print_table, say, warn
from io_formats.common.errors import FileError
from io_formats.common.overwriting import protect_inputs
from io_formats.documents.layout_file import read_layout
from io_formats.documents.side_files import read_rig
from io_formats.images.image_pairs import PAIRINGS, find_pairs
from io_formats.writers import REPLAY_WRITERS, check_paths, replay_document, write_replay


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("layout", type=Path, metavar="LAYOUT", help="a layout exported as .json, .h5 or .mat")
    add("images", nargs="+", metavar="IMAGES", help="image files, folders or wildcards")
    add_output_argument(parser, REPLAY_WRITERS)
    add("--json", action="store_true", help="print every result as JSON")
    pairings = " ".join(f"[{key}] {title}." for key, title in PAIRINGS.items())
    add("--pairing", choices=PAIRINGS, default="auto", help=pairings)
    add_peak_arguments(parser)
    add = parser.add_argument_group("values that add to the layout's, or replace them").add_argument
    add("--rig", type=Path, metavar="FILE", help="rig values that replace the layout's")
    add("--position-unit", metavar="UNIT", help="the unit of its positions, such as mm")
    add("--value-unit", metavar="UNIT", help="the unit of its velocities, such as m/s")


def run(arguments: argparse.Namespace, progress: Progress) -> None:
    options = replay_options(arguments)
    protect_inputs([arguments.layout, arguments.rig, *arguments.images], arguments.output)
    check_paths(arguments.output, REPLAY_WRITERS)
    layout = _read_layout(arguments)
    pairs = find_pairs(arguments.images, arguments.pairing, layout.rig, progress)
    result = replay(layout, pairs, options, progress)
    result = replace(result, warnings=pairs.warnings + result.warnings)
    write_replay(result, arguments.output)
    for warning in result.warnings:
        warn(warning)
    if arguments.json:
        print_json(replay_document(result))
        return
    say(f"Replayed {pairs.description}.\n")
    _print_windows(result.windows)
    say(f"\n{100 * result.failed.mean():.3g} % of the readings failed.\n{result.timing}")
    for path in arguments.output:
        say(f"Wrote {path}")


def _read_layout(arguments: argparse.Namespace) -> Layout:
    layout = read_layout(arguments.layout)
    layout = replace(
        layout,
        rig=read_rig(arguments.rig).over(layout.rig) if arguments.rig else layout.rig,
        plane=replace(layout.plane, unit=arguments.position_unit or layout.plane.unit),
        unit=arguments.value_unit or layout.unit,
    )
    if obstacles := interrogation(layout).image_obstacles:
        raise FileError(arguments.layout, f"cannot be replayed. {' '.join(obstacles)}")
    return layout


def _print_windows(windows: tuple[WindowQuality, ...]) -> None:
    rows = [
        (
            str(window.rank),
            *("-" if math.isnan(shift) else f"{shift:+z.2f}" for shift in window.shift),
            f"{window.peak_height:.2f}",
            f"{window.peak_ratio:.1f}",
            f"{100 * window.failed_share:.0f} %",
        )
        for window in windows
    ]
    print_table(("Window", "Right (px)", "Down (px)", "Peak height", "Peak ratio", "Failed"), rows)
    if remarks := [f"Window {w.rank}: {w.remark}" for w in windows if w.remark]:
        say("\n".join(["", *remarks]))
