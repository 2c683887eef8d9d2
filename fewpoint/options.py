"""From named options to `Settings` and `ImportOptions`, for the command line and Python alike.

An option has the name of its flag, with underscores. None means that it was not given. A new
option needs no code here: its value is checked against the annotation of its field.
"""

import csv
import os
import reprlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from engine.base.errors import SettingsError
from engine.base.memory import parse_size
from engine.base.notices import Remedy
from engine.base.options import Option, options_of
from engine.data.rig import Rig
from engine.data.snapshots import Snapshots
from engine.data.subsets import EVERY, SnapshotRange
from engine.estimation import ESTIMATORS
from engine.layout import Layout
from engine.selection import METHODS
from engine.settings.runs import require_known_runs, timed
from engine.settings.settings import AUTO, CostMap, Settings, Zones
from engine.sppiv.replay_options import ReplayOptions
from io_formats.campaign.targets.commands import CommandInput
from io_formats.campaign.targets.target_input import TargetInput
from io_formats.common.import_options import NO_OPTIONS, ImportOptions
from io_formats.common.plain_values import from_plain
from io_formats.documents.cost_table import cost_map_from_rows
from io_formats.documents.side_files import read_cost_map, read_rig, read_zones

T = TypeVar("T")

RIG_OPTIONS = ("rig", *options_of(Rig))
CHOICES = {
    "method": {name: each.title for name, each in METHODS.items()} | {AUTO: "search for the best"},
    "estimator": {name: each.title for name, each in ESTIMATORS.items()},
}
"""The choices that come from the engine's tables, with their titles."""

_SMALLEST_BUDGET = 10**6


def settings_from(options: Mapping[str, Any], base: Settings) -> Settings:
    """`base` with the given options applied. Polygons are added to its zones."""
    converters = {
        "components": split_names,
        "snapshots": snapshot_range,
        "run_names": _texts,
        "zones": lambda value: _table_or_file(Zones, "zones", value, read_zones),
        "rig": lambda value: _table_or_file(Rig, "rig", value, read_rig).over(base.rig),
        "cost": _cost_map,
    }
    changes = _fields_from(options, Settings, converters)
    zones = changes.get("zones", base.zones)
    more = _fields_from(options, Zones, {})
    changes["zones"] = replace(zones, **{kind: getattr(zones, kind) + more[kind] for kind in more})
    changes["rig"] = replace(changes.get("rig", base.rig), **_fields_from(options, Rig, {}))
    if "kept" not in changes:
        pins, count = changes.get("pins", base.pins), changes.get("sensors", base.sensors)
        changes["kept"] = base.kept_among(count, pins)
    return replace(base, **changes)


def stated_rig(options: Mapping[str, Any]) -> Rig:
    """The rig that the options state, over that of the file in `rig`."""
    return settings_from({name: options.get(name) for name in RIG_OPTIONS}, Settings()).rig


def import_options_from(
    options: Mapping[str, Any], base: ImportOptions = NO_OPTIONS
) -> ImportOptions:
    """`base` with the given options applied."""
    converters = {"variables": split_names, "coordinates": split_names, "axes": _axis_letters}
    return replace(base, **_fields_from(options, ImportOptions, converters))


def replay_options_from(options: Mapping[str, Any]) -> ReplayOptions:
    """Stated peak limits are applied exactly as stated."""
    given = _fields_from(options, ReplayOptions, {})
    return ReplayOptions(
        **given, ratio_by_search=not given.keys() & {"least_ratio", "least_height"}
    )


def target_input_from(
    options: Mapping[str, Any], base: TargetInput | None = None
) -> TargetInput | None:
    """The target whose paths are in `predict`, or else `base`, with the given options applied."""
    base = TargetInput(tuple(paths)) if (paths := options.get("predict")) else base
    imports = partial(import_options_from, base=base.options if base else NO_OPTIONS)
    converters: dict[str, Any] = {"predict_variables": split_names, "predict_options": imports}
    changes = _fields_from({**options, "predict": None}, TargetInput, converters)
    if base is None and changes:
        title = options_of(TargetInput)[next(iter(changes))].title
        raise SettingsError(f"The option '{title}' needs a target.", Remedy.giving("predict"))
    return base and replace(base, **changes)


def command_input_from(
    options: Mapping[str, Any], base: CommandInput | None = None
) -> CommandInput | None:
    """The commands whose paths are in `commands`, or else `base`, with the options applied."""
    base = CommandInput(tuple(paths)) if (paths := options.get("commands")) else base
    given = {**options, "commands": None}
    changes = _fields_from(given, CommandInput, {"command_variables": split_names})
    if base is None and changes:
        title = options_of(CommandInput)[next(iter(changes))].title
        raise SettingsError(f"The option '{title}' needs commands.", Remedy.giving("commands"))
    return base and replace(base, **changes)


def described(option: Option) -> str:
    """An option's help, with its default and its choices."""
    choices = CHOICES.get(option.keyword) or option.choices or {}
    listed = "; ".join(f"{name}: {title}" if title else name for name, title in choices.items())
    return option.description + f" One of {listed}." * bool(listed)


def with_given_rates(snapshots: Snapshots, layout: Layout, options: Mapping[str, Any]) -> Snapshots:
    """Snapshots to check a layout on, at the rates that the options give, if they give any."""
    rates = {name: options[name] for name in ("recording_rate", "run_rates")}
    require_known_runs(snapshots, settings := settings_from(rates, Settings()))
    return timed(layout.at_its_run_rates(snapshots), settings)


def checked(kind: Any, value: Any, name: str) -> Any:
    """The value of the option `name` as the annotation `kind`, or an error that names it."""
    return from_plain(kind, _plain(value), name)


def split_names(value: Any) -> tuple[str, ...]:
    """Names, or column numbers, from a list or from text with commas."""
    items = value.split(",") if isinstance(value, str) else _plain(value)
    items = items if isinstance(items, list) else [items]
    if not all(type(item) in (str, int) for item in items):
        raise SettingsError(f"{reprlib.repr(value)} is not a list of names such as 'u,v'.")
    return tuple(name for item in items if (name := str(item).strip()))


def snapshot_range(value: Any) -> SnapshotRange:
    """Start, stop and step from a slice, a range, or text such as `0:500`. None is all."""
    if value is None:
        return EVERY
    try:
        if isinstance(value, str):
            bounds = [int(word) if word.strip() else None for word in value.split(":")]
        else:
            bounds = [value.start, value.stop, value.step]
        start, stop, step = checked(
            tuple[int | None, ...], bounds + [None] * (len(bounds) == 2), ""
        )
        if step is None or step >= 1:
            return start, stop, step
    except (AttributeError, ValueError):
        pass
    raise SettingsError(
        f"The snapshots {reprlib.repr(value)} are not a slice with a positive step, such as "
        "0:500, 200: or ::2."
    )


def memory_budget(value: Any) -> int | None:
    """Bytes, from a number of bytes or from text such as `2GB`. None is the default budget."""
    if value is None or isinstance(value, str):
        return None if value is None else parse_size(value)
    size = int(checked(float, value, "memory"))
    if size < _SMALLEST_BUDGET:
        raise SettingsError(f"A memory budget of {size} bytes is too small. Write it as '2GB'.")
    return size


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _fields_from(
    options: Mapping[str, Any], kind: type, converters: Mapping[str, Callable[[Any], Any]]
) -> dict[str, Any]:
    """The values that the options give for the fields of a dataclass."""
    values = {}
    for field, option in options_of(kind).items():
        if (value := options.get(name := option.keyword)) is None:
            continue
        # In Python, one position or one polygon may stand without a list around it.
        if option.repeated and _depth(_plain(value)) == (1 if " " in option.metavar else 2):
            value = [value]
        convert = converters.get(name)
        values[field] = convert(value) if convert else checked(option.kind, value, name)
    return values


def _table_or_file(kind: type[T], name: str, value: Any, read: Callable[[str], T]) -> T:
    if is_path(value):
        return read(os.fspath(value))
    if not isinstance(value, Mapping):
        raise SettingsError(f"'{name}' must be a dict or a path, not {reprlib.repr(value)}.")
    return from_plain(kind, _plain(value), name)


def _cost_map(value: Any) -> CostMap:
    if is_path(value):
        return read_cost_map(os.fspath(value))
    return cost_map_from_rows(_plain(value))


def _texts(value: Any) -> tuple[str, ...]:
    """From a list, or from a line of CSV. An empty one keeps its place."""
    items = next(csv.reader([" ".join(value.splitlines())])) if isinstance(value, str) else value
    return tuple(text.strip() for text in checked(tuple[str, ...], items, "run_names"))


def _axis_letters(value: Any) -> tuple[str, ...]:
    """From `yxt`, `y,x,time` or a list."""
    words = " ".join(split_names(value)).lower().split()
    return tuple(words[0]) if len(words) == 1 else tuple(word[0] for word in words)


def _plain(value: Any) -> Any:
    """Python and NumPy values as JSON values. NaN stays, so that it is refused and not ignored."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    if hasattr(value, "__array__"):
        return np.ma.asarray(value).tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _depth(value: Any) -> int:
    """How deeply lists are nested, judged by their first items."""
    return 1 + _depth(value[0]) if isinstance(value, list) and value else 0
