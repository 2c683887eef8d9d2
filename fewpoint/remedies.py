"""A notice's remedy in the terms of the command line, or of Python."""

import re
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from engine.base.errors import FewpointError
from engine.base.notices import Notice, Remedy
from engine.base.options import flag_for

Spelling: TypeAlias = Callable[[Remedy], str]

_ANSWERS_LISTED = 24


def as_flags(remedy: Remedy) -> str:
    return f"fewpoint {remedy.command}" if remedy.command else _flags(remedy.changes)


def as_keywords(remedy: Remedy) -> str:
    if remedy.command:
        return f"fewpoint.{remedy.command}"
    keywords = (f"{name}={value!r}" for name, value in remedy.changes.items())
    return ", ".join(keywords).replace("Ellipsis", "...")


def worded(text: str, spelt: Spelling) -> str:
    """A message, ending in its remedy if it is a notice that has one."""
    if isinstance(text, Notice) and text.remedy:
        return f"{text.removesuffix('.')} ({spelt(text.remedy)})."
    return str(text)


def worded_error(error: FewpointError, spelt: Spelling) -> str:
    lines = [f"  {spelt(answer)}   ({answer.label})" for answer in error.answers]
    if len(lines) > _ANSWERS_LISTED:
        lines[_ANSWERS_LISTED:] = [f"  and {len(lines) - _ANSWERS_LISTED} more"]
    return "\n".join([worded(error.notice, spelt), *lines])


def _flags(changes: Mapping[str, Any], quote: str = '"') -> str:
    return " ".join(_flag(name, value, quote) for name, value in changes.items())


def _flag(name: str, value: Any, quote: str) -> str:
    if isinstance(value, bool) or value is ...:
        return flag_for(name if value else f"no_{name}")
    if isinstance(value, Mapping):
        return f"{flag_for(name)}={quote}{_flags(value, chr(39))}{quote}"
    text = ",".join(map(str, value)) if isinstance(value, tuple) else str(value)
    word = text if re.fullmatch(r"[\w,./:=-]+", text) else f"{quote}{text}{quote}"
    return flag_for(name) + ("=" if text.startswith("-") else " ") + word
