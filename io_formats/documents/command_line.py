"""The command, or the flags, that repeat a design."""

import re
import shlex
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, fields
from itertools import chain
from pathlib import Path

from engine.layout import Layout
from engine.settings.hyperparameters import NOT_TUNED
from engine.settings.settings import Settings
from io_formats.campaign.targets.target_input import TargetInput
from io_formats.common.import_options import ImportOptions, flag_for

# Every other setting is one flag with the setting's name.
_SPECIAL = ("sensors", "snapshots", "zones", "pins", "kept", "edit_of", "cost", "rig")


def design_command(
    inputs: Sequence[str | Path],
    import_options: ImportOptions,
    settings: Settings,
    target: TargetInput | None = None,
) -> str:
    """One line, quoted for this system's shell."""
    words = ["design", *map(str, inputs), *import_options.to_flags(), *_flags(settings)]
    if target:
        words += _target_flags(target, settings)
    return _line(["fewpoint", *words, "-o", "layout.json"])


def tuned_flags(layout: Layout) -> str:
    """The flags that give the same layout with no search, when they replace `--method auto`."""
    settings = layout.tuned_settings
    names = [name for name in layout.hyperparameters.in_effect() if name not in NOT_TUNED]
    return _line(chain(*(_flag(name, getattr(settings, name)) for name in ("sensors", *names))))


def _line(words: Iterable[str]) -> str:
    return " ".join(map(_quote_for_windows if sys.platform == "win32" else shlex.quote, words))


def _flag(name: str, value: object) -> list[str]:
    if value is None:
        return []
    if isinstance(value, bool):
        return [flag_for(name if value else f"no_{name}")]
    return [flag_for(name), ",".join(map(str, value)) if isinstance(value, tuple) else str(value)]


def _flags(settings: Settings) -> Iterator[str]:
    default = Settings()
    yield from _flag("sensors", settings.sensors)
    for name in (item.name for item in fields(Settings) if item.name not in _SPECIAL):
        if (value := getattr(settings, name)) != getattr(default, name):
            yield from _flag(name, value)
    if settings.snapshots != default.snapshots:
        bounds = ":".join("" if bound is None else str(bound) for bound in settings.snapshots)
        yield from ("--snapshots", bounds.removesuffix(":"))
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


def _target_flags(target: TargetInput, settings: Settings) -> Iterator[str]:
    if settings.method == Settings().method:
        yield from _flag("method", settings.method)  # with a target, it is not the default
    for name in target.inputs:
        yield from ("--predict", name)
    yield from _flag("predict_variables", target.variables or None)
    yield from _flag("predict_as", target.kind)
    yield from _flag("predict_start", target.start)
    yield from _flag("predict_filter", target.low_pass)
    if flags := target.options.to_flags():
        yield f"--predict-options={shlex.join(flags)}"


def _quote_for_windows(word: str) -> str:
    """Double quotes serve both cmd and PowerShell, which would split a bare word at its commas."""
    if re.fullmatch(r"[\w.:\\/+=-]+", word):
        return word
    return '"' + re.sub(r'(\\*)("|$)', lambda end: 2 * end[1] + (end[2] and '\\"'), word) + '"'
