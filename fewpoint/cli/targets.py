"""The flags that name a target, and the lines that give the errors of its signals."""

import argparse
import shlex
from collections.abc import Sequence
from typing import Any

from engine.evaluation.quality import SignalError
from fewpoint.cli.inputs import add_import_arguments
from io_formats.campaign.targets.target_input import KINDS
from io_formats.writers.wording import signal_facts


def add_target_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `target_input_from` reads."""
    add = parser.add_argument_group("estimating signals or another field").add_argument
    add(
        "--predict",
        action="append",
        metavar="TARGET",
        help="estimate this instead of the field that the sensors read: a table of signals with a "
        "row for each snapshot, another input with as many snapshots, or 'example' for its lift. "
        "Repeat it for several runs",
    )
    add(
        "--predict-variables",
        "--predict-columns",
        metavar="A,B",
        help="the signals, or the field's variables, by name or number (default: all signals)",
    )
    add("--predict-as", choices=KINDS, help="what the target holds, where that is unclear")
    add(
        "--predict-start",
        type=float,
        metavar="SECONDS",
        help="the time in the table at which the first snapshot was taken",
    )
    add(
        "--predict-filter",
        action=argparse.BooleanOptionalAction,
        help="low-pass filter a faster table (default: on, if the snapshots are time-resolved)",
    )
    add(
        "--predict-options",
        type=_import_flags,
        metavar="FLAGS",
        help='import flags for the target, as in --predict-options="--axes p,t"',
    )


def indented_signal_facts(errors: Sequence[SignalError]) -> list[tuple[str, str]]:
    return [(f"  {name}", text) for name, text in signal_facts(errors)]


def _import_flags(text: str) -> dict[str, Any]:
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    add_import_arguments(parser.add_argument)
    words = shlex.shlex(text, posix=True)
    # Backslashes are those of Windows paths.
    words.whitespace_split, words.escape, words.commenters = True, "", ""
    try:
        options, unknown = parser.parse_known_args(list(words))
    except (argparse.ArgumentError, ValueError) as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if unknown:
        raise argparse.ArgumentTypeError(f"'{unknown[0]}' is not an import flag")
    return vars(options)
