"""The keywords, for editors and type checkers. `python -m scripts.generate` lists them."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, SupportsFloat, SupportsIndex, TypeAlias, TypedDict

from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from fewpoint.api.data import Data

FilePath: TypeAlias = str | os.PathLike[str]
Memory: TypeAlias = str | SupportsFloat
GivenCommands: TypeAlias = FilePath | Sequence[FilePath] | Mapping[str, ArrayLike] | ArrayLike


class ImportKeywords(TypedDict, total=False):
    position_unit: str | None
    value_unit: str | None
    mask: FilePath | None
    mask_variable: str | None
    invert_mask: bool
    files: str | None
    skip_bad: bool
    variables: str | Sequence[str | int]
    coordinates: str | Sequence[str | int]
    axes: str | Sequence[str | int]
    grid: ArrayLike
    fastest: str | None
    flag_column: str | None
    flag_rule: str | None
    zeros: str | None
    keep_fill_values: bool
    stage: str | None
    encoding: str | None
    decimal: str | None
    memory: Memory


class CommandKeywords(TypedDict, total=False):
    commands: GivenCommands | None
    command_variables: str | Sequence[str | int]
    command_start: SupportsFloat | None


class TargetKeywords(CommandKeywords, total=False):
    predict: "FilePath | Sequence[FilePath] | Data | Mapping[str, ArrayLike] | None"
    predict_variables: str | Sequence[str | int]
    predict_as: str | None
    predict_start: SupportsFloat | None
    predict_options: ImportKeywords
    predict_filter: bool | None


class DesignKeywords(TargetKeywords, total=False):
    modes: SupportsIndex | None
    method: str
    estimator: str | None
    components: str | Sequence[str | int] | None
    snapshots: slice | range | str
    recording_rate: SupportsFloat | None
    folds: SupportsIndex
    noise_variance: SupportsFloat | None
    seed: SupportsIndex
    lags: ArrayLike | None
    fading: bool | None
    localised: bool | None
    selection_lags: ArrayLike
    exchange: bool | None
    latency: SupportsIndex
    gate: bool | None
    field_share: SupportsFloat
    sensor_share: SupportsFloat
    remove_outliers: bool
    zones: Mapping[str, Any] | FilePath
    min_spacing: SupportsFloat
    no_overlap: bool
    pin: ArrayLike
    keep: ArrayLike
    cost: ArrayLike | FilePath | None
    cost_weight: SupportsFloat
    rig: Mapping[str, Any] | FilePath
    fold_by: str
    weights: str | None
    exclude_runs: ArrayLike
    run_names: str | Sequence[str]
    conditions: Sequence[SupportsFloat | None] | ArrayLike
    condition_name: str | None
    run_rates: Sequence[SupportsFloat | None] | ArrayLike
    readout_rows: SupportsIndex | None
    readout_bands: SupportsIndex
    readout_step: ArrayLike
    forbid: ArrayLike
    allow: ArrayLike
    interest: ArrayLike
    image_size: ArrayLike | None
    origin: ArrayLike | None
    scale: ArrayLike | None
    window: ArrayLike | None
    pulse_separation: SupportsFloat | None
    frame_rate: SupportsFloat | None
    target_error: SupportsFloat
    memory: Memory
    curve: bool
