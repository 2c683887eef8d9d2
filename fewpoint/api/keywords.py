"""The keywords of `load` and `design`: one for each flag, for type checkers and for completion."""

import difflib
import os
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, SupportsFloat, SupportsIndex, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from engine.base.errors import SettingsError
from fewpoint.options import is_path

if TYPE_CHECKING:
    from fewpoint.api.data import Data

FilePath: TypeAlias = str | os.PathLike[str]
Memory: TypeAlias = str | SupportsFloat


class ImportKeywords(TypedDict, total=False):
    """Described in `load`."""

    variables: str | Sequence[str | int]
    coordinates: str | Sequence[str | int]
    axes: str | Sequence[str]
    grid: ArrayLike
    fastest: str
    flag_column: str
    flag_rule: str
    zeros: str
    keep_fill_values: bool
    stage: str
    mask: FilePath
    mask_variable: str
    invert_mask: bool
    files: str
    skip_bad: bool
    position_unit: str
    value_unit: str
    encoding: str
    decimal: str
    memory: Memory


class TargetKeywords(TypedDict, total=False):
    """Described in `design`."""

    predict: "FilePath | Sequence[FilePath] | Data | Mapping[str, ArrayLike] | None"
    predict_variables: str | Sequence[str | int]
    predict_as: str
    predict_start: SupportsFloat
    predict_filter: bool
    predict_options: ImportKeywords


class DesignKeywords(TargetKeywords, total=False):
    """Described in `design`."""

    target_error: SupportsFloat
    method: str
    estimator: str
    modes: SupportsIndex
    noise_variance: SupportsFloat | None
    seed: SupportsIndex
    lags: ArrayLike
    fading: bool
    localised: bool
    selection_lags: ArrayLike
    exchange: bool
    latency: SupportsIndex
    gate: bool | None
    components: str | Sequence[str]
    snapshots: slice | range | str
    recording_rate: SupportsFloat
    folds: SupportsIndex
    field_share: SupportsFloat
    sensor_share: SupportsFloat
    remove_outliers: bool
    zones: Mapping[str, Any] | FilePath
    forbid: ArrayLike
    allow: ArrayLike
    interest: ArrayLike
    min_spacing: SupportsFloat
    no_overlap: bool
    pin: ArrayLike
    keep: ArrayLike
    cost: ArrayLike | FilePath
    cost_weight: SupportsFloat
    rig: Mapping[str, Any] | FilePath
    image_size: ArrayLike
    origin: ArrayLike
    scale: ArrayLike
    window: ArrayLike
    pulse_separation: SupportsFloat
    frame_rate: SupportsFloat
    memory: Memory
    curve: bool


def require_known(given: Iterable[str], keywords: type, function: str, *others: str) -> None:
    """Refuse a keyword that is neither in the table `keywords` nor among `others`."""
    known = [*keywords.__annotations__, *others]
    for name in given:
        if name not in known:
            likely = difflib.get_close_matches(name.lower(), known, n=1)
            advice = f"Did you mean '{likely[0]}'?" if likely else f"See help(fewpoint.{function})."
            raise SettingsError(f"'{name}' is not a keyword of {function}. {advice}")


def checked_paths(values: Sequence[Any]) -> list[str]:
    """Paths that were given one by one, or together in one list."""
    if len(values) == 1 and isinstance(values[0], Iterable) and not is_path(values[0]):
        values = list(values[0])
    return [checked_path(value) for value in values]


def checked_path(value: Any) -> str:
    if not is_path(value) or "\0" in (text := os.fsdecode(value)):
        raise SettingsError(f"{reprlib.repr(value)} is not the path of a file or folder.")
    # In Python there is no shell to expand the ~.
    return str(Path(text).expanduser()) if text.startswith(("~/", "~\\")) else text
