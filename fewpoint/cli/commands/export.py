"""`fewpoint export`: a finished layout with a new rig or in other formats, without its data."""

import argparse

from engine.base.errors import SettingsError
from engine.base.progress import Progress
from engine.data.rig_advice import coverage_advice
from engine.design.new_rig import describe_faults, is_rig_warning, windows_outside, with_rig
from engine.layout import OUTDATED_ERROR
from fewpoint.cli.flags import add_rig_arguments
from fewpoint.cli.outputs import add_output_argument
from fewpoint.cli.terminal import print_facts, warn
from fewpoint.options import stated_rig
from io_formats.common.errors import FileError
from io_formats.documents.layout_file import read_layout
from io_formats.writers import check_paths, write_layout
from io_formats.writers.table import WRITERS
from resources.wording import headline, obstacles, rig_facts, timing_facts

_DESIGN_AGAIN = "To replace those sensors, open the layout with its data in the window."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("layout", metavar="LAYOUT", help="an exported .json, .h5 or .mat")
    add_output_argument(parser, WRITERS)
    add_rig_arguments(parser, "these replace the layout's values")


def run(arguments: argparse.Namespace, progress: Progress) -> None:
    outputs = arguments.output
    if not outputs:
        raise SettingsError("Give a file to write with -o.")
    layout = with_rig(read_layout(arguments.layout), stated_rig(vars(arguments)))
    check_paths(outputs, WRITERS)
    if outside := windows_outside(layout):
        advice = coverage_advice(layout.rig, layout.plane) or _DESIGN_AGAIN
        cause = f"cannot be exported with this rig: {describe_faults(outside)}. {advice}"
        raise FileError(arguments.layout, cause)
    write_layout(layout, outputs)
    doubts = (w for w in layout.warnings if is_rig_warning(w) or w.code == OUTDATED_ERROR)
    warn(*doubts, *obstacles(layout))
    print_facts(
        [
            ("Layout", f"{headline(layout)}, all unchanged"),
            *rig_facts(layout),
            *timing_facts(layout),
            *(("Wrote", path) for path in outputs),
        ]
    )
