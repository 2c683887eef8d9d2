"""`fewpoint modes`: the energy spectrum, the projection error, and a suggested number of modes."""

import argparse

from engine.base.progress import Progress
from engine.design.results import Spectrum
from fewpoint.cli.files import add_input_arguments
from fewpoint.cli.flags import add_data_arguments
from fewpoint.cli.request import Request
from fewpoint.cli.terminal import format_value, print_json, print_table, say, warn
from io_formats.common.plain_values import to_plain


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_data_arguments(parser)
    add_input_arguments(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> None:
    request = Request.of(arguments, needs_sensors=False)
    study = request.open(progress)
    spectrum = study.spectrum(request.settings, progress)
    warn(*study.survey(request.settings, progress).warnings)
    if arguments.json:
        print_json(to_plain(_document(spectrum)))
        return
    heads = ["mode", "singular value", "energy (%)", "projection error", "cross-validated"]
    shown = min(arguments.modes or len(spectrum.energy), len(spectrum.energy))
    print_table(heads, [_row(spectrum, index) for index in range(shown)])
    say()
    say(f"Suggested: {spectrum.suggestion}")
    say(f"The snapshots are {'' if spectrum.time_resolved else 'not '}time-resolved.")


def _document(spectrum: Spectrum) -> dict[str, object]:
    return {
        "singular_values": spectrum.singular_values,
        "energy": spectrum.energy,
        "training_floor": spectrum.training_projection_error,
        "cv_floor": spectrum.cv_projection_error,
        "suggested_modes": spectrum.suggested_modes,
        "time_resolved": spectrum.time_resolved,
    }


def _row(spectrum: Spectrum, index: int) -> list[str]:
    return [
        str(index + 1),
        f"{spectrum.singular_values[index]:.6g}",
        f"{100 * spectrum.energy[index]:.2f}",
        format_value(spectrum.training_projection_error[index]),
        format_value(
            None if spectrum.cv_projection_error is None else spectrum.cv_projection_error[index]
        ),
    ]
