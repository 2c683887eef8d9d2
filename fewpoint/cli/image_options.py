"""The flags of the commands that read particle images."""

import argparse
from dataclasses import replace

from engine.layout import Layout
from engine.sppiv.interrogation import interrogation
from engine.sppiv.peak_tests import MIN_RATIO
from engine.sppiv.replay import ReplayOptions
from fewpoint.options import stated_rig
from io_formats.common.errors import FileError
from io_formats.images.image_pairs import PAIRINGS

IMAGES_HELP = "image files, folders, wildcards or the word 'example'"
PEAK_OPTIONS = ("extra_search", "least_ratio", "least_height")


def add_pairing_argument(parser: argparse.ArgumentParser) -> None:
    pairings = " ".join(f"[{key}] {title}." for key, title in PAIRINGS.items())
    parser.add_argument("--pairing", choices=PAIRINGS, default="auto", help=pairings)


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
    given = {
        name: value for name in PEAK_OPTIONS if (value := getattr(arguments, name)) is not None
    }
    return ReplayOptions(**given, ratio_by_search=given.keys() <= {"extra_search"})


def ready_for_images(
    layout: Layout, arguments: argparse.Namespace, position_unit: str | None, value_unit: str | None
) -> Layout:
    """The layout with the stated rig and these units, or an error if it cannot read images."""
    layout = replace(
        layout,
        rig=stated_rig(vars(arguments)).over(layout.rig),
        # A new frame rate is the rig's, and does not change the rate that the estimator needs.
        recorded_frame_rate=layout.training_rate,
        plane=replace(layout.plane, unit=position_unit or layout.plane.unit),
        unit=value_unit or layout.unit,
    )
    if obstacles := interrogation(layout).image_obstacles:
        raise FileError(
            arguments.layout, f"cannot be replayed. {' '.join(obstacles)}", obstacles[-1].remedy
        )
    return layout
