"""`fewpoint info`: what an input holds."""

import argparse
import math
from typing import Any

import numpy as np

from engine.base.errors import SettingsError
from engine.base.progress import Progress
from engine.data.snapshots import Snapshots
from fewpoint.cli.files import add_input_arguments
from fewpoint.cli.terminal import print_facts, print_json, warn
from fewpoint.options import import_options_from
from io_formats.campaign.loading import load
from io_formats.readers.core.names import some_of
from resources.wording import printable

_CHANNELS_LISTED = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument(
        "--at",
        nargs=2,
        type=float,
        metavar=("X", "Y"),
        help="also give the first snapshot's value at the nearest point",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace, progress: Progress) -> None:
    if arguments.at and not all(map(math.isfinite, arguments.at)):
        raise SettingsError("--at takes two finite numbers.")
    options = import_options_from(vars(arguments))
    snapshots = load(arguments.inputs, options, progress, arguments.memory)
    warn(*snapshots.source.warnings)
    facts = _facts(snapshots, arguments.at)
    if arguments.json:
        print_json(facts)
    else:
        print_facts(_lines(snapshots, facts))


def _facts(snapshots: Snapshots, at: list[float] | None) -> dict[str, Any]:
    plane, first = snapshots.plane, snapshots.frame(0)
    invalid = np.isnan(first).any(axis=1)
    facts = {
        "format": snapshots.source.format,
        "snapshots": len(snapshots),
        "runs": list(snapshots.run_lengths),
        "breaks": list(snapshots.breaks),
        "points": len(plane),
        "grid": None if plane.grid is None else list(plane.grid.shape[::-1]),
        "channels": list(plane.channels) or None,
        "components": list(snapshots.components),
        "units": {"position": plane.unit, "value": snapshots.unit},
        "invalid_in_first": int(invalid.sum()),
        "rig": vars(snapshots.rig),
        "synthetic": snapshots.source.synthetic,
        "warnings": list(snapshots.source.warnings),
    }
    if at:
        index = plane.nearest((at[0], at[1]))
        readings = [None if math.isnan(value) else float(value) for value in first[index]]
        x, y = plane.points[index].tolist()
        facts["at"] = {"x": x, "y": y} | dict(zip(snapshots.components, readings, strict=True))
    return facts


def _lines(snapshots: Snapshots, facts: dict[str, Any]) -> list[tuple[str, str]]:
    plane, runs, invalid = snapshots.plane, snapshots.run_lengths, facts["invalid_in_first"]
    seams = f" in {len(runs)} runs ({', '.join(map(str, runs))})" if len(runs) > 1 else ""
    rig = [f"{name.replace('_', ' ')} {_numbers(v)}" for name, v in facts["rig"].items() if v]
    lines = [
        ("Format", snapshots.source.format),
        ("Snapshots", f"{len(snapshots):,}{seams}"),
        (
            "Points",
            f"{len(plane):,} " + (f"on a {plane.describe()}" if plane.grid else "scattered"),
        ),
    ]
    if plane.channels:
        lines.append(("Channels", printable(some_of(plane.channels, _CHANNELS_LISTED))))
    for name, axis in zip("xy", plane.points.T, strict=True):
        lines.append((name, f"{axis.min():g} to {axis.max():g} {_unit(plane.unit)}"))
    lines += [
        ("Components", f"{', '.join(snapshots.components)} {_unit(snapshots.unit)}"),
        ("Invalid", f"{invalid:,} points of the first snapshot ({invalid / len(plane):.1%})"),
        ("Rig", "; ".join(rig) or "not stated"),
    ]
    if "at" in facts:
        lines.append(("At", ", ".join(f"{k} = {_numbers(v)}" for k, v in facts["at"].items())))
    return lines


def _unit(unit: str | None) -> str:
    return f"({unit or 'unit not stated'})"


def _numbers(value: float | tuple[float, ...] | None) -> str:
    return "invalid" if value is None else ", ".join(f"{item:g}" for item in np.ravel(value))
