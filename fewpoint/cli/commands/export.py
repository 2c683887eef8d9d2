"""`fewpoint export`: a finished layout with a new rig or in other formats, without its data."""

import argparse

from engine.base.errors import SettingsError
from engine.base.progress import Progress
from engine.design.new_rig import CAMERA_SETTINGS
from fewpoint.cli.files import add_output_argument
from fewpoint.cli.flags import add_rig_arguments, add_setting_flags
from fewpoint.cli.terminal import print_facts, warn
from fewpoint.rigs import under_rig
from io_formats.common.errors import about_file
from io_formats.documents.layout_file import read_layout
from io_formats.writers import check_paths, write_layout
from io_formats.writers.table import WRITERS
from resources.wording import headline, rig_facts, timing_facts


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("layout", metavar="LAYOUT", help="an exported .json, .h5 or .mat")
    add_output_argument(parser, WRITERS)
    add_rig_arguments(parser, "these replace the layout's values")
    add_setting_flags(parser, *CAMERA_SETTINGS)


def run(arguments: argparse.Namespace, progress: Progress) -> None:
    outputs = arguments.output
    if not outputs:
        raise SettingsError("Give a file to write with -o.")
    layout = read_layout(arguments.layout)
    check_paths(outputs, WRITERS)
    with about_file(arguments.layout):
        layout, doubts = under_rig(layout, vars(arguments))
    write_layout(layout, outputs)
    warn(*doubts)
    print_facts(
        [
            ("Layout", f"{headline(layout)}, all unchanged"),
            *rig_facts(layout),
            *timing_facts(layout),
            *(("Wrote", path) for path in outputs),
        ]
    )
