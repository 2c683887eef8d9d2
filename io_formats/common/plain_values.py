"""Frozen dataclasses to JSON values and back. All JSON that Fewpoint reads is validated here.

The type annotations are the schema. A `place` is where a value stands in its document, such as
`sensors[2].window`, and is used in error messages.
"""

import difflib
import json
import math
import sys
from dataclasses import MISSING, fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from engine.base.errors import FewpointError
from engine.base.notices import Notice
from io_formats.common.stored_notices import stored_notice, with_notices

T = TypeVar("T")

_TYPE_NAMES = {
    bool: "true or false",
    int: "a whole number",
    float: "a finite number",
    str: "text",
    list: "a list",
    dict: "an object {...}",
}


class DocumentError(FewpointError):
    """A JSON value that is missing, of the wrong type, or inconsistent with its document."""


def to_plain(value: Any) -> Any:
    """Convert to dictionaries, lists, text and numbers. NaN and infinity become None."""
    if is_dataclass(value):
        value = {item.name: getattr(value, item.name) for item in fields(value)}
    if isinstance(value, dict):
        return with_notices({key: to_plain(item) for key, item in value.items()})
    if isinstance(value, np.ndarray | np.generic):
        return to_plain(value.tolist())
    if isinstance(value, list | tuple):
        return [to_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def from_plain(kind: type[T] | UnionType, value: Any, place: str = "", strict: bool = True) -> T:
    """Build `kind` from a JSON value, or raise a `FewpointError` that says what is wrong.

    Fields with defaults may be left out. If `strict`, an unknown key is an error, since it is
    probably misspelt.
    """
    built: T = _build(kind, value, place, strict)
    return built


def entry(document: Any, key: str, kind: Any, place: str = "") -> Any:
    """Read one required entry of a JSON object as `kind`, ignoring unknown keys inside it.

    `kind` is any annotation. The contents of a `dict` or a `list` are not checked.
    """
    entries = _build(dict, document, place, strict=False)
    if key not in entries:
        raise DocumentError(f"'{_place_of(place, key)}' is missing.")
    return _member(kind, entries, key, place, strict=False)


def _member(kind: Any, entries: dict[str, Any], key: str, place: str, strict: bool) -> Any:
    if kind == tuple[Notice, ...]:
        texts = _member(tuple[str, ...], entries, key, place, strict)
        return tuple(stored_notice(text, entries.get("notices")) for text in texts)
    return _build(kind, entries[key], _place_of(place, key), strict)


def _build(kind: Any, value: Any, place: str, strict: bool) -> Any:
    if get_origin(kind) in (UnionType, Union):
        (required,) = (option for option in get_args(kind) if option is not NoneType)
        return None if value is None else _build(required, value, place, strict)
    if get_origin(kind) is tuple:
        return _build_tuple(get_args(kind), value, place, strict)
    if is_dataclass(kind):
        return _build_dataclass(kind, _build(dict, value, place, strict), place, strict)
    kind = get_origin(kind) or kind
    if kind in (int, float) and type(value) in (int, float):
        exact = type(value) is int or (value.is_integer() and abs(value) < 2**53)
        if abs(value) <= sys.float_info.max and (kind is float or exact):
            return kind(value)
    elif kind not in (int, float) and isinstance(value, kind):
        return value
    raise _wrong_type(place, _TYPE_NAMES[kind], value)


def _build_tuple(kinds: tuple[Any, ...], value: Any, place: str, strict: bool) -> tuple[Any, ...]:
    if kinds[-1] is Ellipsis:
        kinds = kinds[:1] * len(_build(list, value, place, strict))
    elif not isinstance(value, list) or len(value) != len(kinds):
        raise _wrong_type(place, f"a list of {len(kinds)} values", value)
    return tuple(
        _build(kind, item, f"{place}[{index}]", strict)
        for index, (kind, item) in enumerate(zip(kinds, value, strict=True))
    )


def _build_dataclass(kind: Any, entries: dict[str, Any], place: str, strict: bool) -> Any:
    names = [item.name for item in fields(kind)]
    if strict and (unknown := [key for key in entries if key not in names]):
        likely = difflib.get_close_matches(unknown[0].lower(), names, n=1)
        advice = f"Did you mean '{likely[0]}'?" if likely else f"The keys are {', '.join(names)}."
        raise DocumentError(f"'{_place_of(place, unknown[0][:40])}' is not a known key. {advice}")
    hints = get_type_hints(kind)
    values = {}
    for item in fields(kind):
        if item.name in entries:
            values[item.name] = _member(hints[item.name], entries, item.name, place, strict)
        elif item.default is MISSING and item.default_factory is MISSING:
            raise DocumentError(f"'{_place_of(place, item.name)}' is missing.")
    return kind(**values)


def _place_of(place: str, key: str) -> str:
    return f"{place}.{key}" if place else key


def _wrong_type(place: str, wanted: str, value: Any) -> DocumentError:
    shown = json.dumps(value, default=str)
    shown = shown if len(shown) <= 40 else f"{shown[:37]}..."
    subject = f"'{place}'" if place else "The content"
    return DocumentError(f"{subject} must be {wanted}, not {shown}.")
