"""Warnings and errors as a user of Python gets them: at their own line, and with keywords."""

import sys
import warnings
from collections.abc import Callable, Iterable
from functools import wraps
from types import FrameType
from typing import ParamSpec, TypeVar

from engine.base.errors import FewpointError
from fewpoint.remedies import as_keywords, worded, worded_error

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class FewpointWarning(UserWarning):
    """Something was skipped or assumed, or a result should not be trusted without a look."""


def in_python(notices: Iterable[str]) -> tuple[str, ...]:
    return tuple(worded(notice, as_keywords) for notice in notices)


def warn_user(notices: Iterable[str]) -> None:
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("fewpoint.api."):
        frame, level = frame.f_back, level + 1
    for message in in_python(notices):
        warnings.warn(message, FewpointWarning, stacklevel=level)


def naming_keywords(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Let the errors of a public function end in their remedies."""

    @wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        try:
            return function(*arguments, **keywords)
        except FewpointError as error:
            error.args, error.remedy, error.answers = (worded_error(error, as_keywords),), None, ()
            raise

    return call
