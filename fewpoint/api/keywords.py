"""Checks and documentation of the keywords, which are the options of the command line."""

import difflib
import os
import reprlib
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from engine.base.errors import SettingsError
from engine.base.options import options_of
from engine.settings.settings import Settings
from fewpoint.options import described, is_path

Function = TypeVar("Function", bound=Callable[..., Any])

_INDENT = 8 * " "


def documenting(*owners: type) -> Callable[[Function], Function]:
    """Add the options of these dataclasses to a docstring's `Args`, unless it has them."""

    def document(function: Function) -> Function:
        head, raises, tail = (function.__doc__ or "").partition("\n    Raises:")
        for option in (each for owner in owners for each in options_of(owner).values()):
            if f"\n{_INDENT}{option.keyword}: " not in head:
                line = f"{_INDENT}{option.keyword}: {described(option)}"
                head += textwrap.fill(line, 100, subsequent_indent=_INDENT + "    ") + "\n"
        function.__doc__ = head + raises + tail
        return function

    return document


def require_known(given: Iterable[str], keywords: type, function: str, *others: str) -> None:
    """Refuse a keyword that is neither in the table `keywords` nor among `others`."""
    known = [*keywords.__annotations__, *others]
    for name in given:
        if name not in known:
            likely = difflib.get_close_matches(name.lower(), known, n=1)
            advice = f"Did you mean '{likely[0]}'?" if likely else f"See help(fewpoint.{function})."
            raise SettingsError(f"'{name}' is not a keyword of {function}. {advice}")


def with_checked_paths(options: Mapping[str, Any]) -> dict[str, Any]:
    names = (name for name, each in options_of(Settings).items() if each.metavar == "FILE")
    paths = {name: checked_path(options[name]) for name in names if is_path(options.get(name))}
    return {**options, **paths}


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
