"""Warnings for the user."""

import warnings
from collections.abc import Iterable


class FewpointWarning(UserWarning):
    """Something was skipped or assumed, or a result should not be trusted without a look."""


def warn_user(messages: Iterable[str], depth: int = 1) -> None:
    """Issue warnings at the user's line, which is `depth` calls above the caller."""
    for message in messages:
        warnings.warn(message, FewpointWarning, stacklevel=2 + depth)
