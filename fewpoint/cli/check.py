"""`fewpoint check`: an exported layout scored on other snapshots."""

import argparse

from engine.base.progress import Progress
from engine.design.checking import check_layout
from fewpoint.cli.design_options import add_snapshots_argument
from fewpoint.cli.inputs import add_input_arguments
from fewpoint.cli.terminal import format_value, print_facts, print_json, warn
from fewpoint.options import import_options_from, snapshot_range
from io_formats.campaign.loading import load
from io_formats.documents.layout_file import read_layout


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("layout", metavar="LAYOUT", help="an exported .json, .h5 or .mat")
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_snapshots_argument(parser.add_argument)
    add_input_arguments(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> None:
    options, selection = import_options_from(vars(arguments)), snapshot_range(arguments.snapshots)
    layout = read_layout(arguments.layout)
    snapshots = load(arguments.inputs, options, progress, arguments.memory)
    check = check_layout(layout, snapshots, selection, progress, arguments.memory)
    warnings = [*snapshots.source.warnings, *check.warnings]
    for warning in warnings:
        warn(warning)
    if arguments.json:
        keys = ("error", "snapshots", "error_unsquared", "projection_error", "failed_readings")
        print_json({key: getattr(check, key) for key in keys} | {"warnings": warnings})
        return
    quality = layout.quality
    how = "training" if quality.cv_error is None else "cross-validated"
    print_facts(
        [
            ("Snapshots", f"{check.snapshots:,}"),
            (
                "Error",
                f"{format_value(check.error)} (as designed, {how}: {format_value(quality.error)})",
            ),
            ("Projection error", format_value(check.projection_error)),
            ("Failed readings", f"{100 * check.failed_readings:.1f} %"),
        ]
    )
