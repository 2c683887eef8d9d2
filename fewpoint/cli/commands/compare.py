"""`fewpoint compare`: methods side by side."""

import argparse

from engine.base.progress import Progress
from engine.data.signals import Signals
from engine.design.results import Comparison
from engine.evaluation.quality import forecast
from engine.selection import METHODS
from engine.settings.settings import AUTO
from fewpoint.cli.files import add_input_arguments, add_output_argument
from fewpoint.cli.flags import add_data_arguments, add_sensor_arguments, add_target_arguments
from fewpoint.cli.request import Request
from fewpoint.cli.terminal import format_value, print_json, print_table, say, warn
from fewpoint.options import split_names
from io_formats.writers import check_paths, write_comparison
from io_formats.writers.comparison import comparison_document
from io_formats.writers.table import COMPARISON_WRITERS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--methods",
        type=split_names,
        default=(),
        metavar="A,B",
        help=f"any of {', '.join((*METHODS, AUTO))} (default: the quick ones that apply)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_output_argument(parser, COMPARISON_WRITERS)
    add_sensor_arguments(parser, with_method=False)
    add_target_arguments(parser)
    add_data_arguments(parser)
    add_input_arguments(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> None:
    request = Request.of(arguments, needs_sensors=True)
    check_paths(arguments.output, COMPARISON_WRITERS)
    study = request.open(progress)
    check_paths(arguments.output, COMPARISON_WRITERS)  # now also against the data's files
    comparison = study.compare(request.settings, arguments.methods, progress)
    of_signals = isinstance(study.target, Signals)
    if arguments.output:
        write_comparison(comparison, arguments.output)
    warn(*comparison.warnings)
    if arguments.json:
        print_json(comparison_document(comparison))
    else:
        _print_by_count(comparison, request.settings.latency, of_signals)
        say()
        _print_full_layouts(comparison, request.settings.sensors)


def _print_by_count(comparison: Comparison, latency: int, of_signals: bool) -> None:
    curves = comparison.curves.values()
    unseen = comparison.cv_projection_error is not None
    projection = comparison.cv_projection_error if unseen else comparison.training_projection_error
    subject = f" of {forecast(latency)}" if latency else ""
    remark = f"The projection error of {comparison.modes} modes is {format_value(projection)}."
    if of_signals:
        remark = "It is the mean fraction of the signals' variance."
    say(f"{'Cross-validated' if unseen else 'Training'} error{subject}. {remark}")
    columns = [curve.cv_error if unseen else curve.training_error for curve in curves]
    rows = enumerate(zip(*columns, strict=True), start=1)
    print_table(
        ["sensors", *comparison.curves],
        [[str(k), *map(format_value, errors)] for k, errors in rows],
    )


def _print_full_layouts(comparison: Comparison, sensors: int) -> None:
    say(f"With {sensors} sensors:")
    heads = ["method", "estimator", "log det", "efficiency", "training", "cross-validated"]
    rows = [
        [
            name,
            comparison.estimators[name],
            format_value(curve.log_det[-1]),
            format_value(comparison.efficiency[name]),
            format_value(curve.training_error[-1]),
            format_value(curve.cv_error[-1], curve.cv_error_std[-1]),
            f"{curve.seconds[-1]:.2g}",
        ]
        for name, curve in comparison.curves.items()
    ]
    print_table([*heads, "seconds"], rows, left=2)
