"""The argument that says where results go."""

import argparse
from collections.abc import Mapping
from typing import Any

from io_formats.writers.writer import Writer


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
