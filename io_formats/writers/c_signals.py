"""The names of a layout's signals in C: as indices, and as strings that can hold any text."""

import re
import unicodedata
from collections.abc import Sequence

from engine.data.signals import Signal

_MAX_NAME_LENGTH = 40
# No quote, backslash, trigraph or comment can be made from these.
_PLAIN_CHARACTER = re.compile(rb"[\w ()\[\].,:+%^-]")


def signal_macros(signals: Sequence[Signal]) -> dict[str, int | str]:
    """The count, and each signal's index under its own name, without `FEWPOINT_`.

    That name is the signal's in capitals. Where that does not tell it from the others, it is spelt
    out. Such a signal also keeps the name that version 1.1.0 gave it, if no other can claim that.
    """
    short = [_capitals(signal.name) for signal in signals]
    own = [
        name if name and short.count(name) == 1 else _spelt_out(signal.name)
        for name, signal in zip(short, signals, strict=True)
    ]
    macros: dict[str, int | str] = {"SIGNALS": len(signals)} if signals else {}
    macros |= {f"SIGNAL_{name}": index for index, name in enumerate(own)}
    for name, earlier in zip(own, _numbered(short), strict=True):
        macros.setdefault(f"SIGNAL_{earlier}", f"FEWPOINT_SIGNAL_{name}")
    return macros


def _capitals(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return "_".join(re.findall(r"[A-Z0-9]+", letters[:_MAX_NAME_LENGTH].upper()))


def _spelt_out(name: str) -> str:
    """The name in its own case, with other characters as their code points: `F+` is `F_u002B`."""
    return re.sub(r"[^A-Za-z0-9_]|_(?=u)", lambda found: f"_u{ord(found[0]):04X}", name)


def _numbered(names: Sequence[str]) -> list[str]:
    """The names, with a column's number in place of an empty one, and after a repeated one."""
    distinct: list[str] = []
    for number, name in enumerate(names, 1):
        name = name or str(number)
        while name in distinct:
            name += f"_{number}"
        distinct.append(name)
    return distinct


def signal_strings(signals: Sequence[Signal]) -> list[str]:
    """The declarations of the names and the units, in UTF-8. None without signals."""
    texts = {"names": [s.name for s in signals], "units": [s.unit or "" for s in signals]}
    return [
        f"FEWPOINT_DATA char *const fewpoint_signal_{kind}[FEWPOINT_SIGNALS] = {{\n"
        + ",\n".join(f"    {_literal(text)}" for text in each)
        + "\n};"
        for kind, each in texts.items()
        if each
    ]


def _literal(text: str) -> str:
    characters = (bytes([code]) for code in text.encode("utf-8", "replace"))
    escaped = (c.decode() if _PLAIN_CHARACTER.match(c) else f"\\{c[0]:03o}" for c in characters)
    return f'"{"".join(escaped)}"'
