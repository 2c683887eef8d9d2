"""The estimator, with its gate, from the named arrays of a layout file."""

from typing import Any

from engine.base.arrays import Floats
from engine.estimation.estimator import CommandTerm, Estimator
from engine.estimation.gate import PREDICTION_FRAMES, Gate, Prediction
from engine.estimation.plant import Plant
from engine.settings.settings import MAX_LAG
from io_formats.common.plain_values import from_plain
from io_formats.documents.layout_arrays import (
    Arrays,
    finite_array,
    index_array,
    precision_matrix,
    require,
)

_MAX_FILE_LAG = 1_000_000


def read_estimator(
    name: str, estimation: dict[str, Any], arrays: Arrays, r: int, p: int, s: int, c: int
) -> Estimator:
    """For r modes, p sensors of s components and c commands. `estimation` is the description's."""
    q, lags = p * s, index_array(arrays, "lags", _MAX_FILE_LAG + 1)
    latency = from_plain(int, estimation.get("latency", 0), "estimation.latency")
    require(0 <= latency <= MAX_LAG, f"'estimation.latency' must be 0 to {MAX_LAG:,}.")
    return Estimator(
        name=name,
        feedback=finite_array(arrays, "feedback", (r, r)),
        gains=finite_array(arrays, "gains", (len(lags), r, q)),
        lags=lags,
        reading_mean=finite_array(arrays, "reading_mean", (q,)),
        reading_precision=precision_matrix(arrays, "reading_precision", q),
        gate=_gate(arrays, p, q, c) if estimation.get("gate") is not None else None,
        latency=latency,
        command=_command_term(arrays, r, c),
        plant=_plant(arrays, r, q, c) if "plant_a" in arrays else None,
    )


def _command_term(arrays: Arrays, r: int, c: int) -> CommandTerm | None:
    if not c:
        require("command_gains" not in arrays, "'commands' must name each command.")
        return None
    lags = index_array(arrays, "command_lags", _MAX_FILE_LAG + 1)
    require((lags > 0).all(), "'command_lags' must be 1 or more.")
    gains = finite_array(arrays, "command_gains", (len(lags), r, c))
    return CommandTerm(gains, lags, finite_array(arrays, "command_mean", (c,)))


def _plant(arrays: Arrays, r: int, q: int, c: int) -> Plant:
    shapes = {"a": (r, r), "b": (r, c), "c": (q, r), "q": (r, r), "r": (q, q)}
    return Plant(*(finite_array(arrays, f"plant_{name}", shape) for name, shape in shapes.items()))


def _gate(arrays: Arrays, p: int, q: int, c: int) -> Gate:
    prediction = None
    if any(name.startswith("gate_prediction") for name in arrays):
        prediction = Prediction(
            finite_array(arrays, "gate_prediction_gains", (PREDICTION_FRAMES, q, q)),
            precision_matrix(arrays, "gate_prediction_precision", q),
            _positive(arrays, "gate_prediction_limits", p),
            finite_array(arrays, "gate_prediction_command_gains", (PREDICTION_FRAMES, q, c))
            if c
            else None,
        )
    distance = float(_positive(arrays, "gate_typical_distance", 1)[0])
    return Gate(_positive(arrays, "gate_limits", p), distance, prediction)


def _positive(arrays: Arrays, name: str, count: int) -> Floats:
    values = finite_array(arrays, name, (count,))
    require((values > 0).all(), f"'{name}' must be above zero.")
    return values
