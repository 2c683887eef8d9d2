"""The command, or the flags, that repeat a design."""

import re
import shlex
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from engine.base.options import Option, Stage, flag_for, options_of
from engine.data.rig import Rig
from engine.layout import Layout
from engine.settings.settings import CostMap, Settings, Zones
from io_formats.campaign.targets.commands import CommandInput
from io_formats.campaign.targets.target_input import TargetInput
from io_formats.common.import_options import ImportOptions


def design_command(
    inputs: Sequence[str | Path],
    import_options: ImportOptions,
    settings: Settings,
    target: TargetInput | None = None,
    commands: CommandInput | None = None,
) -> str:
    """One line, quoted for this system's shell."""
    words = ["design", *map(str, inputs), *flags_of(import_options), *flags_of(settings)]
    if target:
        # With a target, the usual default method is not the default.
        words += ["--method", settings.method] * (settings.method == Settings().method)
        words += flags_of(target)
    words += flags_of(commands) if commands else ()
    return _line(["fewpoint", *words, "-o", "layout.json"])


def tuned_flags(layout: Layout) -> str:
    """The flags that give the same layout with no search, when they replace `--method auto`."""
    tuned, options = layout.tuned_settings.of_stage(Stage.TUNING), options_of(Settings)
    names = [name for name in layout.hyperparameters.in_effect() if name in tuned]
    flags = (_flag(options[name], tuned[name]) for name in names)
    return _line(chain(["--sensors", str(layout.settings.sensors)], *flags))


def _line(words: Iterable[str]) -> str:
    return " ".join(map(_quote_for_windows if sys.platform == "win32" else shlex.quote, words))


def _flag(option: Option, value: Any) -> list[str]:
    if value is None:
        return []
    if isinstance(value, bool):
        return [flag_for(option.keyword if value else f"no_{option.keyword}")]
    flag, words = flag_for(option.keyword), ["" if v is None else str(v) for v in np.ravel(value)]
    if " " in option.metavar:
        return [flag, *words]
    if isinstance(value, tuple):
        words = ['"' + w.replace('"', '""') + '"' if {*w} & {*',"'} else w for w in words]
    text = ",".join(words)
    # Only a number may begin with a hyphen without being taken for a flag.
    return [f"{flag}={text}"] if re.match(r"-[^\d.]", text) else [flag, text]


def flags_of(values: Any) -> Iterator[str]:
    """Those of a dataclass's options that are not at their defaults."""
    for name, option in options_of(values.__class__).items():
        flag, value = flag_for(option.keyword), getattr(values, name)
        if value == option.default and name != "sensors":
            continue
        if isinstance(value, Zones | Rig):
            yield from flags_of(value)
        elif isinstance(value, CostMap):
            yield from (flag, value.path)
        elif isinstance(value, ImportOptions):
            yield f"{flag}={shlex.join(flags_of(value))}"
        elif name == "snapshots":
            bounds = ":".join("" if bound is None else str(bound) for bound in value)
            yield from (flag, bounds.removesuffix(":"))
        else:
            for item in value if option.repeated else [value]:
                yield from _flag(option, item)


def _quote_for_windows(word: str) -> str:
    """Double quotes serve both cmd and PowerShell, which would split a bare word at its commas."""
    if re.fullmatch(r"[\w.:\\/+=-]+", word):
        return word
    return '"' + re.sub(r'(\\*)("|$)', lambda end: 2 * end[1] + (end[2] and '\\"'), word) + '"'
