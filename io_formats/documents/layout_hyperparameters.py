"""The tuned values of a layout file: read and checked, or inferred where the file has none."""

from dataclasses import replace
from typing import Any

from engine.estimation.estimator import Estimator
from engine.recommend import stated_hyperparameters
from engine.settings.hyperparameters import Hyperparameters
from engine.settings.settings import AUTO, Settings
from io_formats.common.plain_values import DocumentError, entry

_KEY = "hyperparameters"
# A default in place of one of these would silently describe another estimator. A field that is
# added to `Hyperparameters` later does not belong here, because existing files lack it.
_REQUIRED = (
    "method",
    "estimator",
    "modes",
    "noise_variance",
    "seed",
    "lags",
    "fading",
    "localised",
    "selection_lags",
    "exchange",
)
# What `auto` gave to `regression` in the files that store no tuned values. These are facts about
# those files, and do not follow the search if it changes.
_STATIC_SELECTION_LAGS, _TIME_SELECTION_LAGS = (0,), (0, 1, 2, 4)


def read_hyperparameters(
    description: Any,
    settings: Settings,
    estimator: Estimator,
    noise_variance: float | None,
    signals: int,
) -> Hyperparameters:
    """The tuned values of a layout's description, given the parts that were already read.

    Each of a target's `signals` has an amplitude, whatever the number of modes.
    """
    method = entry(description, "method", str)
    if _KEY not in description:
        return _inferred(method, settings, estimator, noise_variance)
    stored: Hyperparameters = entry(description, _KEY, Hyperparameters)
    for name in _REQUIRED:
        if name not in description[_KEY]:
            raise DocumentError(f"'{_KEY}.{name}' is missing.")
    settings.with_hyperparameters(stored)  # refuses values that are out of range
    # The data may support fewer modes and lags than were asked for, but never others.
    lags = tuple(estimator.lags.tolist())
    consistent = {
        "method": stored.method == method,
        "estimator": stored.estimator == estimator.name,
        "modes": (signals or stored.modes) >= len(estimator.feedback),
        "latency": stored.latency == estimator.latency,
        "lags": stored.lags[: len(lags)] == lags,
        "noise_variance": noise_variance is None or stored.noise_variance in (None, noise_variance),
    }
    for name, agrees in consistent.items():
        if not agrees:
            raise DocumentError(f"'{_KEY}.{name}' does not match the rest of the layout.")
    return stored


def _inferred(
    method: str, settings: Settings, estimator: Estimator, noise_variance: float | None
) -> Hyperparameters:
    """The tuned values that the other entries of a file imply.

    They are exact unless `auto` chose them. It did not record `localised` and `selection_lags`,
    which therefore get its usual choice for the estimator.
    """
    modes = len(estimator.feedback)
    stated = stated_hyperparameters(
        replace(settings, method=method, estimator=estimator.name, modes=modes)
    )
    if stated.gated and estimator.gate is None:
        stated = replace(stated, gate=False)
    if settings.method != AUTO:
        return stated
    if noise_variance is not None:
        stated = replace(stated, noise_variance=noise_variance)
    if estimator.lags.any():
        stated = replace(stated, lags=tuple(estimator.lags.tolist()))
    if method == "regression":
        uses_time = estimator.lags.any() or estimator.feedback.any()
        selection_lags = _TIME_SELECTION_LAGS if uses_time else _STATIC_SELECTION_LAGS
        stated = replace(stated, selection_lags=selection_lags, exchange=True)
    return stated
