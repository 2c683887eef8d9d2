"""`compare`, and its result."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import SupportsIndex, Unpack

import numpy as np

from engine.base.arguments import checked_progress
from engine.base.arrays import Floats
from engine.base.errors import SettingsError
from engine.base.progress import Progress
from fewpoint.api.data import Data
from fewpoint.api.keyword_types import DesignKeywords
from fewpoint.api.keywords import require_known
from fewpoint.api.studies import study_for
from fewpoint.api.warning import in_python, naming_keywords, warn_user
from fewpoint.options import split_names


@dataclass(frozen=True, eq=False)
class MethodErrors:
    """One method in `compare`. Entry k of an array is for k + 1 sensors, and NaN if unknown."""

    cv_error: Floats
    cv_error_std: Floats
    training_error: Floats
    log_det: Floats
    estimator: str
    warnings: tuple[str, ...]
    """Those of the whole comparison."""


@naming_keywords
def compare(
    data: Data,
    sensors: SupportsIndex,
    methods: str | Sequence[str] | None = None,
    *,
    progress: Progress | None = None,
    **options: Unpack[DesignKeywords],
) -> dict[str, MethodErrors]:
    """The errors of several methods, by name, on the same modes and folds.

    Args:
        data: The training snapshots.
        sensors: Every number of sensors up to this one is scored.
        methods: Their names. The default is the quick ones that apply.
        progress: Called often with a `Step`. An exception that it raises stops the work.
        options: The keywords of `design`, except `method`, `target_error` and `curve`.
    """
    require_known(options, DesignKeywords, "design", "methods", "progress")
    if extra := sorted(options.keys() & {"method", "target_error", "curve"}):
        raise SettingsError(
            f"'{extra[0]}' is not a keyword of compare. See help(fewpoint.compare)."
        )
    names, report = () if methods is None else split_names(methods), checked_progress(progress)
    study, settings = study_for(data, {**options, "sensors": sensors}, report)
    result = study.compare(settings, names, report)
    warn_user(result.warnings)
    return {
        name: MethodErrors(
            np.array(curve.cv_error, float),
            np.array(curve.cv_error_std, float),
            np.array(curve.training_error, float),
            np.array(curve.log_det, float),
            result.estimators[name],
            in_python(result.warnings),
        )
        for name, curve in result.curves.items()
    }
