"""`fewpoint design`: choose the sensors, say how good they are, and export the layout."""

import argparse
from collections.abc import Iterator

from engine.base.progress import Progress
from engine.layout import Layout
from engine.selection import METHODS
from engine.settings.settings import AUTO
from engine.sppiv.interrogation import interrogation
from fewpoint.cli.files import add_input_arguments, add_output_argument
from fewpoint.cli.flags import add_data_arguments, add_sensor_arguments, add_target_arguments
from fewpoint.cli.request import Request
from fewpoint.cli.terminal import format_value, print_facts, print_table, say, warn
from fewpoint.designing import design_layout, layout_warnings
from fewpoint.remedies import as_flags, worded
from io_formats.documents.command_line import tuned_flags
from io_formats.writers import check_paths, write_layout
from io_formats.writers.table import WRITERS
from io_formats.writers.writer import ending_of
from resources.wording import (
    band_table,
    command_facts,
    efficiency_facts,
    estimator_facts,
    failure_meaning,
    imperfect_errors,
    plant_facts,
    printable,
    quality_sentences,
    readout_facts,
    run_facts,
    score_facts,
    signal_facts,
    target_facts,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_output_argument(parser, WRITERS)
    parser.add_argument(
        "--target-error",
        type=float,
        metavar="E",
        help="use the fewest sensors, up to --sensors, that reach this cross-validated error",
    )
    add_sensor_arguments(parser, with_method=True)
    add_target_arguments(parser)
    add_data_arguments(parser)
    add_input_arguments(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> None:
    request = Request.of(arguments, needs_sensors=arguments.target_error is None)
    settings, outputs = request.settings, arguments.output
    check_paths(outputs, WRITERS)
    study = request.open(progress)
    check_paths(outputs, WRITERS, settings.rig.over(study.snapshots.rig))
    predecessor = (
        None if request.target and not request.project.target else request.project.predecessor
    )
    draws_curve = any(ending_of(path, WRITERS) == ".report.pdf" for path in outputs)
    layout = design_layout(
        study, settings, predecessor, arguments.target_error, draws_curve, progress
    )
    if outputs:
        write_layout(layout, outputs)
    warn(*layout_warnings(layout))
    _print_sensors(layout)
    say()
    print_facts([*_facts(layout), *(("Wrote", path) for path in outputs)])
    say()
    for sentence in quality_sentences(layout):
        say(worded(sentence, as_flags))
    if settings.method == AUTO:
        search = f"--method {AUTO}" + " and --target-error" * (arguments.target_error is not None)
        say(f"\nTo repeat this layout with no search, replace {search} with:")
        say(f"  {tuned_flags(layout)}")


def _print_sensors(layout: Layout) -> None:
    unit = f" ({layout.plane.unit})" if layout.plane.unit else ""
    sensors = zip(layout.sensor_points, layout.quality.failure_errors, strict=True)
    heads = ["rank", f"x{unit}", f"y{unit}", "if lost"]
    rows = [
        [str(rank), f"{x:.6g}", f"{y:.6g}", format_value(error)]
        for rank, ((x, y), error) in enumerate(sensors, start=1)
    ]
    if channels := layout.plane.channels_at(layout.sensors):
        heads.append("channel")
        rows = [[*row, printable(name)] for row, name in zip(rows, channels, strict=True)]
    print_table(heads, rows)
    say(failure_meaning(layout.quality))
    if (readout := interrogation(layout).readout) and len(readout.bands) > 1:
        say()
        heads, *rows = band_table(readout)
        print_table(heads, rows)


def _facts(layout: Layout) -> Iterator[tuple[str, str]]:
    quality = layout.quality
    synthetic = "synthetic " if layout.source.synthetic else ""
    yield (
        "Data",
        f"{layout.training_snapshots:,} {synthetic}snapshots of {', '.join(layout.components)} "
        f"at {len(layout.fingerprint_points):,} points",
    )
    yield from target_facts(layout)
    yield from command_facts(layout)
    chosen = f" (chosen by {AUTO})" if layout.settings.method == AUTO else ""
    modes = "" if layout.signals else f"modes {layout.mode_count}, "
    yield (
        "Design",
        f"sensors {len(layout.sensors)}, {modes}method {layout.method}, "
        f"estimator {layout.estimator.name}{chosen}",
    )
    yield from estimator_facts(layout)
    yield from readout_facts(layout)
    yield "Log determinant", format_value(quality.log_det)
    yield from efficiency_facts(layout)
    projection = f" (projection error: {format_value(quality.projection_error)})"
    yield "Training error", format_value(quality.training_error) + projection * (not layout.signals)
    if quality.cv_error is not None:
        qd = quality.paper_cv_error
        beside = "" if qd is None else f"; with {METHODS['qd'].title}: {format_value(qd)}"
        yield "Cross-validated", format_value(quality.cv_error, quality.cv_error_std) + beside
    yield from signal_facts(quality.signal_errors, "  ")
    yield from score_facts(quality.scores)
    yield from run_facts(layout, "  ")
    if imperfect := imperfect_errors(quality):
        yield "Real readings", imperfect
    yield from plant_facts(layout)
