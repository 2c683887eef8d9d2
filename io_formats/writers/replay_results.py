"""The results of a replay as JSON, CSV, NumPy, HDF5 and MATLAB files."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.sppiv.replay import Replay
from io_formats.common.json_text import format_json
from io_formats.common.plain_values import to_plain
from io_formats.writers.array_files import write_hdf5, write_matlab
from io_formats.writers.spreadsheet import write_rows

_FORMAT = "fewpoint-replay"
_ARRAYS = (
    "amplitudes",
    "readings",
    "shifts",
    "peak_heights",
    "peak_ratios",
    "failed",
    "weak",
    "seconds",
    "usable",
)
_GATE_ARRAYS = ("rejected", "novelty")
_SIGNAL_ARRAYS = ("signal_values",)


def replay_document(replay: Replay) -> dict[str, Any]:
    """The replay as JSON values: its summary, and lists with one item per image pair."""
    names = _ARRAYS + _GATE_ARRAYS + _SIGNAL_ARRAYS * bool(replay.signals)
    return _summary(replay) | {name: to_plain(getattr(replay, name)) for name in names}


def write_replay_json(replay: Replay, path: Path) -> None:
    path.write_bytes(format_json(replay_document(replay)))


def write_replay_table(replay: Replay, path: Path) -> None:
    """One row per pair: its amplitudes a1, a2, ..., its readings u1, v1, ..., and any signals."""
    header = ["frame", *(f"a{mode + 1}" for mode in range(replay.amplitudes.shape[1]))]
    header += [f"{name}{window.rank}" for window in replay.windows for name in replay.components]
    columns = [replay.amplitudes, replay.readings]
    if replay.signals:
        header += [signal.heading for signal in replay.signals]
        columns.append(replay.signal_values)
    table = np.hstack(columns).tolist()
    write_rows([header, *([frame, *row] for frame, row in enumerate(table))], path)


def write_replay_hdf5(replay: Replay, path: Path) -> None:
    write_hdf5(_arrays(replay), format_json(_summary(replay)), {"format": _FORMAT}, path)


def write_replay_matlab(replay: Replay, path: Path) -> None:
    write_matlab(_arrays(replay), format_json(_summary(replay)), _FORMAT, path)


def _summary(replay: Replay) -> dict[str, Any]:
    summary: dict[str, Any] = to_plain(
        {
            "format": _FORMAT,
            "pairs": len(replay.amplitudes),
            "components": replay.components,
            "frame_seconds": replay.frame_seconds,
            "frame_period": replay.frame_period,
            "failed_share": replay.failed.mean(),
            "weak_share": replay.weak.mean(),
            "rejected_share": None if replay.rejected is None else replay.rejected.mean(),
            "usable_share": replay.usable.mean(),
            "median_novelty": replay.median_novelty,
            "latency": replay.latency,
            "warnings": replay.warnings,
            "windows": replay.windows,
            **({"signals": replay.signals} if replay.signals else {}),
        }
    )
    return summary


def _arrays(replay: Replay) -> dict[str, NDArray[Any]]:
    names = _ARRAYS if replay.rejected is None else _ARRAYS + _GATE_ARRAYS
    arrays = {name: getattr(replay, name) for name in names + _SIGNAL_ARRAYS * bool(replay.signals)}
    return {name: a.astype(np.uint8) if a.dtype == bool else a for name, a in arrays.items()}
