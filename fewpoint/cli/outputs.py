"""The arguments that say where results go, and the check that they spare the inputs."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from io_formats.documents.input_files import DATA, IMAGES, InputFiles
from io_formats.documents.project import is_project, read_project
from io_formats.writers import Writer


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


def protect_arguments(arguments: argparse.Namespace) -> None:
    """Raise `FileError` if `output` would replace a file that any other argument leads to.

    Every argument counts, so a new flag that names a file is protected without being listed.
    """
    given = dict(vars(arguments))
    outputs, output_kind = _names(given.pop("output", None)), given.pop("output_kind", None)
    if not outputs:
        return
    inputs = InputFiles()
    data = _names(given.pop("inputs", None))
    inputs.add(DATA, data)
    inputs.add(IMAGES, _names(given.pop("images", None)))
    given.pop("files", None)  # a pattern within the inputs, and not a path
    for argument, value in given.items():
        inputs.add(argument, _names(value))
        inputs.add(DATA, _names(value))  # in case it is a folder or a wildcard
    for path in filter(is_project, data):
        inputs.add_project(read_project(path), path)
    inputs.protect(outputs, output_kind)


def _names(value: object) -> list[str | Path]:
    if isinstance(value, dict):
        return _names(list(value.values()))
    if isinstance(value, list | tuple):
        return [name for item in value for name in _names(item)]
    return [value] if isinstance(value, str | Path) else []
