"""The command that repeats a design."""

import re
import shlex
import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import chain
from pathlib import Path

from engine.settings.settings import Settings
from io_formats.common.import_options import ImportOptions, flag_for

_PLAIN = (
    "modes",
    "method",
    "estimator",
    "folds",
    "noise_variance",
    "seed",
    "field_share",
    "sensor_share",
    "min_spacing",
    "cost_weight",
)


def design_command(
    inputs: Sequence[str | Path], import_options: ImportOptions, settings: Settings
) -> str:
    """One line, quoted for this system's shell."""
    words = ["design", *map(str, inputs), *import_options.to_flags(), *_flags(settings)]
    quote = _quote_for_windows if sys.platform == "win32" else shlex.quote
    return " ".join(["fewpoint", *map(quote, words), "-o", "layout.json"])


def _flags(settings: Settings) -> Iterator[str]:
    default = Settings()
    yield from ("--sensors", str(settings.sensors))
    for name in _PLAIN:
        if (value := getattr(settings, name)) != getattr(default, name):
            yield from (flag_for(name), str(value))
    if settings.components is not None:
        yield from ("--components", ",".join(settings.components))
    if settings.snapshots != default.snapshots:
        bounds = ":".join("" if bound is None else str(bound) for bound in settings.snapshots)
        yield from ("--snapshots", bounds.removesuffix(":"))
    yield from (
        flag_for(name) for name in ("remove_outliers", "no_overlap") if getattr(settings, name)
    )
    for flag, polygons in (
        ("--forbid", settings.zones.forbidden),
        ("--allow", settings.zones.allowed),
        ("--interest", settings.zones.interest),
    ):
        for polygon in polygons:
            yield from (flag, ",".join(map(str, chain(*polygon))))
    for flag, positions in (("--pin", settings.pins), ("--keep", settings.kept)):
        for position in positions:
            yield from (flag, *map(str, position))
    if settings.cost is not None:
        yield from ("--cost", settings.cost.path)
    for name, value in asdict(settings.rig).items():
        if value is not None:
            yield from (flag_for(name), *map(str, value if isinstance(value, tuple) else [value]))


def _quote_for_windows(word: str) -> str:
    """Double quotes serve both cmd and PowerShell, which would split a bare word at its commas."""
    if re.fullmatch(r"[\w.:\\/+=-]+", word):
        return word
    return '"' + re.sub(r'(\\*)("|$)', lambda end: 2 * end[1] + (end[2] and '\\"'), word) + '"'
