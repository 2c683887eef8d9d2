"""`fewpoint convert`: any input to one HDF5 file, which opens at once and streams."""

import argparse
from pathlib import Path

from engine.base.progress import Progress
from fewpoint.cli.files import add_input_arguments
from fewpoint.cli.terminal import say, warn
from fewpoint.options import import_options_from
from io_formats.campaign.loading import convert


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", required=True, type=Path, metavar="DATA.h5", help="the file to write"
    )
    add_input_arguments(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> None:
    options = import_options_from(vars(arguments))
    written = convert(arguments.inputs, arguments.output, options, progress, arguments.memory)
    warn(*written["source"]["warnings"])
    count, components = sum(written["run_lengths"]), ", ".join(written["components"])
    say(f"Wrote {count:,} snapshot{'s' * (count != 1)} of {components} to {arguments.output}.")
