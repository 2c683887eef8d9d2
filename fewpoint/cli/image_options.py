"""The flags of the commands that read particle images."""

import argparse

from engine.sppiv.peak_tests import MIN_RATIO
from engine.sppiv.replay import ReplayOptions


def add_peak_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `replay_options` reads."""
    add = parser.add_argument_group("correlation peaks").add_argument
    add(
        "--extra-search",
        type=int,
        metavar="PIXELS",
        help="widen every search area on each side (default: 0)",
    )
    add(
        "--least-ratio",
        type=float,
        metavar="R",
        help=f"the minimum peak ratio of a valid reading (default: {MIN_RATIO}, and more in a "
        "small search unless --least-height is given)",
    )
    add(
        "--least-height",
        type=float,
        metavar="C",
        help="the minimum peak height of a valid reading (default: 0)",
    )


def replay_options(arguments: argparse.Namespace) -> ReplayOptions:
    """The options that the flags give. Stated peak limits are applied exactly as stated."""
    names = ("extra_search", "least_ratio", "least_height")
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    return ReplayOptions(**given, ratio_by_search=given.keys() <= {"extra_search"})
