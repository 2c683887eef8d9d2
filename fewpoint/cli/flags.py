"""Flags from the options of a dataclass. An absent flag keeps a project's value, or the default."""

import argparse
import shlex
from collections.abc import Callable, Iterable
from typing import Any, get_args

from engine.base.options import Option, flag_for, options_of
from engine.data.rig import Rig
from engine.settings.settings import (
    CONSTRAINTS,
    FIELD,
    RUNS,
    SENSORS,
    TUNING,
    Polygon,
    Settings,
    Zones,
)
from engine.sppiv.replay_options import ReplayOptions
from fewpoint.options import CHOICES, described
from io_formats.campaign.targets.commands import CommandInput
from io_formats.campaign.targets.target_input import TargetInput
from io_formats.common.import_options import ImportOptions
from io_formats.images.image_pairs import PAIRINGS

IMAGES_HELP = "image files, folders, wildcards or the word 'example'"
_ALIASES = {"predict_variables": ["--predict-columns"]}


def add_flags(add: Callable[..., object], options: Iterable[Option]) -> None:
    for option in options:
        names = flag_for(option.keyword), *_ALIASES.get(option.keyword, ())
        add(*names, help=described(option).replace("%", "%%"), **_parsing(option))


def add_setting_flags(parser: argparse.ArgumentParser, *names: str) -> None:
    add_flags(parser.add_argument, map(options_of(Settings).__getitem__, names))


def add_data_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that choose the field and its modes."""
    _add_group(parser, FIELD, [*_settings_in(FIELD), *options_of(Zones).values()])
    _add_group(parser, RUNS, _settings_in(RUNS))


def add_sensor_arguments(parser: argparse.ArgumentParser, with_method: bool) -> None:
    """Add the flags that say how sensors are chosen and used."""
    for group in (SENSORS, TUNING, CONSTRAINTS):
        options = [each for each in _settings_in(group) if with_method or each.keyword != "method"]
        _add_group(parser, group, options)
    add_rig_arguments(parser, "these override the files' headers")


def add_rig_arguments(parser: argparse.ArgumentParser, purpose: str) -> None:
    """Add the flags that `stated_rig` reads. `purpose` ends their title in the help."""
    options = options_of(Settings)["rig"], *options_of(Rig).values()
    _add_group(parser, f"the rig; {purpose}", options)


def add_target_arguments(parser: argparse.ArgumentParser) -> None:
    _add_group(parser, "estimating signals or another field", options_of(TargetInput).values())
    add_command_arguments(parser)


def add_command_arguments(parser: argparse.ArgumentParser) -> None:
    _add_group(parser, "the actuators' commands", options_of(CommandInput).values())


def add_pairing_argument(parser: argparse.ArgumentParser) -> None:
    pairings = " ".join(f"[{key}] {title}." for key, title in PAIRINGS.items())
    parser.add_argument("--pairing", choices=PAIRINGS, default="auto", help=pairings)


def add_peak_arguments(parser: argparse.ArgumentParser) -> None:
    _add_group(parser, "correlation", options_of(ReplayOptions).values())


def _add_group(parser: argparse.ArgumentParser, title: str, options: Iterable[Option]) -> None:
    add_flags(parser.add_argument_group(title).add_argument, options)


def _settings_in(group: str) -> list[Option]:
    return [each for each in options_of(Settings).values() if each.group == group]


def _parsing(option: Option) -> dict[str, Any]:
    """How argparse reads the flag. Text that `fewpoint.options` understands stays text."""
    kinds, words = (option.kind, *get_args(option.kind)), option.metavar.split()
    if bool in kinds:
        is_setting = bool(option.group) and not option.keyword.startswith("no_")
        has_opposite = is_setting or option.default is None
        action = argparse.BooleanOptionalAction if has_opposite else "store_true"
        return {"action": action, "default": None}
    parsing: dict[str, Any] = {"action": "append" if option.repeated else "store"}
    if len(words) > 1:
        number = int if tuple[int, int] in kinds else float
        return parsing | {"nargs": len(words), "metavar": tuple(words), "type": number}
    readers = {
        tuple[int, ...]: _whole_numbers,
        tuple[float | None, ...]: _numbers,
        Polygon: _polygon,
        ImportOptions: _import_flags,
    }
    read = next((readers.get(kind, kind) for kind in kinds if kind in (*readers, int, float)), str)
    return parsing | {
        "metavar": option.metavar or None,
        "choices": CHOICES.get(option.keyword, option.choices),
        "type": _fraction if option.limits == (0, 1) else read,
    }


def _whole_numbers(text: str) -> list[int]:
    try:
        return [int(word) for word in text.lower().replace("x", ",").replace(",", " ").split()]
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a list of whole numbers") from None


def _numbers(text: str) -> list[float | None]:
    try:
        return [float(word) if word.strip() else None for word in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a list such as 0,2.5,5") from None


def _fraction(text: str) -> float:
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a fraction such as 0.8 or 80%") from None


def _polygon(text: str) -> Polygon:
    try:
        numbers = [float(word) for word in text.split(",")]
        return tuple(zip(numbers[::2], numbers[1::2], strict=True))
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a list of x,y pairs") from None


def _import_flags(text: str) -> dict[str, Any]:
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    add_flags(parser.add_argument, options_of(ImportOptions).values())
    words = shlex.shlex(text, posix=True)
    # Backslashes are those of Windows paths.
    words.whitespace_split, words.escape, words.commenters = True, "", ""
    try:
        options, unknown = parser.parse_known_args(list(words))
    except (argparse.ArgumentError, ValueError) as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if unknown:
        raise argparse.ArgumentTypeError(f"'{unknown[0]}' is not an import flag")
    return vars(options)
