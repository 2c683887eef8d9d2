"""The names of a layout's signals in C: as indices, and as strings that can hold any text."""

import re
import unicodedata
from collections.abc import Sequence

from engine.data.source import Signal

_MAX_NAME_LENGTH = 40
# No quote, backslash, trigraph or comment can be made from these.
_PLAIN_CHARACTER = re.compile(rb"[\w ()\[\].,:+%^-]")


def signal_macros(signals: Sequence[Signal]) -> dict[str, int | str]:
    """The count, and each signal's index under its own name, without `FEWPOINT_`.

    That name is the signal's in capitals. Where that could mean another signal, it is spelt out.
    Such a signal also keeps the name that version 1.1.0 gave it, unless that reads as another's.
    """
    names = [signal.name for signal in signals]
    short = [_capitals(name) for name in names]
    macros: dict[str, int | str] = {"SIGNALS": len(signals)} if signals else {}
    for index, (name, capitals, earlier) in enumerate(
        zip(names, short, _numbered(short), strict=True)
    ):
        is_clear = short.count(capitals) == 1 and earlier == capitals
        own = capitals if is_clear else f"named_{_spelt_out(name)}"
        macros[f"SIGNAL_{own}"] = index
        is_claimed = earlier != name and (earlier in names or short.count(earlier) == 1)
        if not is_clear and not is_claimed:
            macros[f"SIGNAL_{earlier}"] = f"FEWPOINT_SIGNAL_{own}"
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


def signal_strings(role: str, signals: Sequence[Signal]) -> list[str]:
    """The declarations of the names and the units, in UTF-8, for 'signal' or 'command'."""
    texts = {"names": [s.name for s in signals], "units": [s.unit or "" for s in signals]}
    return [
        f"FEWPOINT_DATA char *const fewpoint_{role}_{kind}[FEWPOINT_{role.upper()}S] = {{\n"
        + ",\n".join(f"    {_literal(text)}" for text in each)
        + "\n};"
        for kind, each in texts.items()
        if each
    ]


def _literal(text: str) -> str:
    characters = (bytes([code]) for code in text.encode("utf-8", "replace"))
    escaped = (c.decode() if _PLAIN_CHARACTER.match(c) else f"\\{c[0]:03o}" for c in characters)
    return f'"{"".join(escaped)}"'
