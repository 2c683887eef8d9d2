"""The keyword `commands`: from paths, from named arrays or from one array."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from engine.base.arguments import real_array
from engine.base.errors import DataError
from engine.base.progress import Progress, silent
from engine.data.commands import Commands
from engine.data.snapshots import Snapshots
from engine.layout import Layout
from fewpoint.api.keywords import checked_paths
from fewpoint.api.targets import signal_column
from fewpoint.options import command_input_from, is_path
from io_formats.campaign.targets.columns import signal_table
from io_formats.campaign.targets.commands import commands_from, load_commands

_ARRAYS = "commands"
"""What messages call commands that have no file."""


def commands_of(
    options: Mapping[str, Any],
    snapshots: Snapshots,
    layout: Layout | None = None,
    progress: Progress = silent,
    memory: int | None = None,
) -> Commands | None:
    """The commands that the keywords give. With a layout, they are read for those that it takes."""
    given = options.get("commands")
    are_paths = is_path(given) or (isinstance(given, list | tuple) and any(map(is_path, given)))
    paths = checked_paths([given]) if are_paths else [_ARRAYS] * (given is not None)
    if (named := command_input_from({**options, "commands": paths})) is None:
        return None
    named = named.for_layout(layout) if layout else named
    if are_paths:
        return load_commands(named, snapshots, progress, memory)
    # A table of pandas has `items` too.
    arrays: Any = given if hasattr(given, "items") else _by_name(given, layout)
    columns = [signal_column(str(name), values) for name, values in arrays.items()]
    names = named.variables or (() if arrays is given else [each.label.name for each in columns])
    table = signal_table(Path(_ARRAYS), columns, names, keep_fill_values=True, keep_constant=True)
    commands = commands_from([table], snapshots, named)
    return replace(commands, source=replace(commands.source, names=()))


def _by_name(given: Any, layout: Layout | None) -> dict[str, Any]:
    """An array's columns, as the layout's commands or else as c1, c2 and so on."""
    values, mask = real_array(given, _ARRAYS)
    names = [command.name for command in layout.commands] if layout else []
    count = values.shape[1] if values.ndim == 2 else 1
    if values.ndim not in (1, 2) or count != (len(names) or count) or count > len(values):
        raise DataError(
            f"'commands' must have the shape (frames, {len(names) or 'commands'}), "
            f"not {values.shape}."
        )
    values = np.where(False if mask is None else mask, np.nan, values).reshape(len(values), count)
    return dict(zip(names or [f"c{k + 1}" for k in range(count)], values.T, strict=True))
