"""The arguments that name the input and the outputs, and say how to read the input."""

import argparse
from collections.abc import Mapping
from typing import Any

from engine.base.errors import SettingsError
from engine.base.memory import parse_size
from engine.base.options import options_of
from fewpoint.cli.flags import add_flags
from io_formats.common.import_options import ImportOptions
from io_formats.readers.formats import FORMATS
from io_formats.writers.writer import Writer


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    """Add `inputs`, the import flags, and `memory` (bytes, or None)."""
    parser.add_argument(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="a folder, files, a wildcard or the word 'example'; several folders or stacked "
        f"files are several runs. Formats: {', '.join(item.title for item in FORMATS)}",
    )
    add = parser.add_argument_group("reading the input").add_argument
    add_flags(add, options_of(ImportOptions).values())
    add(
        "--memory",
        type=_memory,
        metavar="SIZE",
        help="the memory budget, such as 2GB; larger data is read from disk as it is needed "
        "(default: half of the machine's memory)",
    )


def _memory(text: str) -> int:
    try:
        return parse_size(text)
    except SettingsError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_output_argument(
    parser: argparse.ArgumentParser, writers: Mapping[str, Writer[Any]]
) -> None:
    """Add `output`, a list of the files to write."""
    formats = "; ".join(f"{ending} {writer.title}" for ending, writer in writers.items())
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="OUT",
        help=f"a file to write; repeatable. The ending gives the format: {formats}",
    )
