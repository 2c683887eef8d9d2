"""`fewpoint calibrate`: the rig, found from vectors and the images that they came from."""

import argparse
from pathlib import Path
from typing import Any

from engine.base.progress import Progress
from engine.sppiv.calibration.calibrate import Calibration
from fewpoint.cli.files import add_input_arguments
from fewpoint.cli.flags import (
    IMAGES_HELP,
    add_pairing_argument,
    add_rig_arguments,
    add_setting_flags,
)
from fewpoint.cli.terminal import print_facts, print_json, print_table, say, warn
from fewpoint.options import import_options_from, snapshot_range, stated_rig
from io_formats.campaign.loading import load
from io_formats.common.atomic import require_writable
from io_formats.common.errors import FileError
from io_formats.common.plain_values import to_plain
from io_formats.documents.side_files import write_rig
from io_formats.images.calibrating import calibrate_by_any, pairings_to_try


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--images", nargs="+", required=True, metavar="IMAGES", help=IMAGES_HELP)
    add("-o", "--output", type=Path, metavar="RIG.json", help="the rig file to write, for --rig")
    add("--json", action="store_true", help="print JSON")
    add_setting_flags(parser, "snapshots")
    add_pairing_argument(parser)
    add_rig_arguments(parser, "these are compared with the result, or fill what it lacks")
    add_input_arguments(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> None:
    options, selection = import_options_from(vars(arguments)), snapshot_range(arguments.snapshots)
    stated, output, memory = stated_rig(vars(arguments)), arguments.output, arguments.memory
    if output:
        if output.suffix.lower() != ".json":
            raise FileError(output, "cannot hold a rig. Give a name that ends in .json.")
        require_writable(output)
    pairings = pairings_to_try(arguments.images, arguments.pairing, progress)
    snapshots = load(arguments.inputs, options, progress, memory)
    pairs, result = calibrate_by_any(snapshots, pairings, stated, selection, progress, memory)
    if output:
        write_rig(result.rig, output)
    warnings = [*snapshots.source.warnings, *result.warnings]
    warn(*warnings)
    if arguments.json:
        print_json(to_plain(result) | {"pairing": pairs.pairing, "warnings": warnings})
        return
    say(f"Matched {result.windows} windows in {pairs.describe(result.pairs)}.\n")
    _print_rig(result)
    say()
    print_facts(
        [
            ("Correlation", f"{result.correlation:.2f} between the shifts and the vectors"),
            ("Residual", f"{result.residual:.2f} pixels"),
            ("Uncertainty", f"{result.uncertainty:.1f} pixels at the field's corners"),
        ]
    )
    if output:
        say(f"Wrote {output}")


def _print_rig(result: Calibration) -> None:
    rig, stated = to_plain(result.rig), to_plain(result.stated)
    verdicts = {each.name: "agrees" if each.agrees else "differs" for each in result.differences}
    rows = [
        (
            name,
            _format(value if name in result.found else None),
            _format(stated[name]),
            verdicts.get(name, f"give --{name.replace('_', '-')}" if value is None else ""),
        )
        for name, value in rig.items()
    ]
    print_table(("Rig", "Found", "Stated", ""), rows, left=4)


def _format(value: Any) -> str:
    numbers = value if isinstance(value, list) else [value]
    return "-" if value is None else ", ".join(f"{number:.5g}" for number in numbers)
