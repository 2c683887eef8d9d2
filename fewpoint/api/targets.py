"""The keyword `predict`: a target from paths, from `Data`, or from named arrays."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from engine.base.arguments import real_array
from engine.base.errors import DataError, SettingsError
from engine.base.progress import Progress
from engine.data.signals import Signals, TargetData
from engine.data.snapshots import Snapshots
from engine.layout import Layout
from fewpoint.api.data import Data, unwrap
from fewpoint.api.keyword_types import ImportKeywords
from fewpoint.api.keywords import checked_paths, require_known
from fewpoint.options import target_input_from
from io_formats.campaign.targets.columns import SignalColumn, signal_label, signal_table
from io_formats.campaign.targets.loading import field_from, load_target, signals_from
from io_formats.campaign.targets.target_input import TargetInput

_ARRAYS = "predict"
"""What messages call a target that has no file."""


def target_from(
    options: Mapping[str, Any],
    snapshots: Snapshots,
    memory: int | None,
    progress: Progress,
    layout: Layout | None = None,
) -> TargetData | None:
    """The target that the keywords give. With a layout, it is read for what that estimates."""
    predict, imports = options.get("predict"), options.get("predict_options")
    if imports is not None:
        if not isinstance(imports, Mapping):
            raise SettingsError("'predict_options' must be a dict of the keywords of load.")
        require_known(imports, ImportKeywords, "load")
    paths = []
    # A table of pandas has `items` too.
    if has_arrays := hasattr(predict, "items"):
        paths = [_ARRAYS]
    elif isinstance(predict, np.ndarray):
        raise DataError("Give each signal a name, as in predict={'lift [N]': values}.")
    elif predict is not None and not isinstance(predict, Data):
        paths = checked_paths([predict])
    if (named := target_input_from({**options, "predict": paths})) is None:
        return field_from(unwrap(predict)[0], snapshots) if isinstance(predict, Data) else None
    named = named.for_layout(layout) if layout else named
    if has_arrays:
        return _signals(predict, named, snapshots)
    return load_target(named, snapshots, progress, memory)


def _signals(arrays: Any, named: TargetInput, snapshots: Snapshots) -> Signals:
    columns = [signal_column(str(name), values) for name, values in arrays.items()]
    table = signal_table(Path(_ARRAYS), columns, named.variables, named.options.keep_fill_values)
    signals = signals_from([table], snapshots, named)
    return replace(signals, source=replace(signals.source, names=()))


def signal_column(name: str, given: Any) -> SignalColumn:
    values, mask = real_array(given, name)
    if values.squeeze().ndim != 1:
        raise DataError(f"The signal '{name}' must be a vector, but has the shape {values.shape}.")
    vector = np.where(False if mask is None else mask, np.nan, values.astype(np.float64)).ravel()
    return SignalColumn(signal_label(name), len(vector), lambda: vector)
