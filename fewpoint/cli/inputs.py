"""The arguments that name the input and say how to read it."""

import argparse
from collections.abc import Callable

from engine.base.errors import SettingsError
from engine.base.memory import parse_size
from io_formats.common.import_options import CHOICES
from io_formats.readers.formats import FORMATS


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
    add_import_arguments(add)
    add(
        "--memory",
        type=_memory,
        metavar="SIZE",
        help="the memory budget, such as 2GB; larger data is read from disk as it is needed "
        "(default: half of the machine's memory)",
    )


def add_import_arguments(add: Callable[..., object]) -> None:
    add(
        "--variables",
        metavar="U,V",
        help="variables or columns to read, by name or number: one scalar, or u, v and perhaps w",
    )
    add("--coordinates", metavar="X,Y", help="variables or columns that hold x and y")
    add(
        "--axes",
        metavar="y,x,t",
        help="an array's axes in order: t time, y, x, p a list of points, c components",
    )
    add("--grid", type=_size, metavar="NX,NY", help="the grid that a list of points forms")
    add("--fastest", choices=CHOICES["fastest"], help="what runs fastest in that list (default: x)")
    add("--flag-column", metavar="NAME", help="the column or variable that marks invalid vectors")
    add("--flag-rule", choices=CHOICES["flag_rule"], help="how to read that column")
    add("--zeros", choices=CHOICES["zeros"], help="whether exactly zero vectors are valid")
    add(
        "--keep-fill-values",
        action="store_true",
        default=None,
        help="do not take values such as -999 or 1e20, or far beyond all the rest, as gaps",
    )
    add("--stage", choices=CHOICES["stage"], help="which of PIVlab's results to read")
    add("--mask", metavar="FILE", help="a file on the same grid that is 0 where there is no data")
    add("--mask-variable", metavar="NAME", help="the mask's variable or column in that file")
    add("--invert-mask", action="store_true", default=None, help="keep where the mask is 0")
    add("--files", metavar="WILDCARD", help="the snapshots among a folder's files, such as 'B*'")
    add("--skip-bad", action="store_true", default=None, help="continue without unreadable files")
    add("--position-unit", metavar="UNIT", help="the unit of x and y; nothing is converted")
    add("--value-unit", metavar="UNIT", help="the unit of the values; nothing is converted")
    add("--encoding", metavar="NAME", help="the encoding of text files, such as cp932")
    add("--decimal", choices=CHOICES["decimal"], help="the decimal mark of text files")


def _size(text: str) -> tuple[int, ...]:
    try:
        return tuple(int(word) for word in text.lower().replace("x", ",").split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a size such as 64,48.") from None


def _memory(text: str) -> int:
    try:
        return parse_size(text)
    except SettingsError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
