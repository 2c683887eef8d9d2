"""The names of a layout's signals in C: as indices, and as strings that can hold any text."""

import re
import unicodedata
from collections.abc import Sequence

from engine.data.signals import Signal

_MAX_NAME_LENGTH = 40
# No quote, backslash, trigraph or comment can be made from these.
_PLAIN_CHARACTER = re.compile(rb"[\w ()\[\].,:+%^-]")


def signal_macros(signals: Sequence[Signal]) -> dict[str, int]:
    """The count, and each signal's index under a valid and distinct name, without `FEWPOINT_`."""
    macros = {"SIGNALS": len(signals)} if signals else {}
    for index, signal in enumerate(signals):
        letters = unicodedata.normalize("NFKD", signal.name).encode("ascii", "ignore").decode()
        words = re.findall(r"[A-Z0-9]+", letters[:_MAX_NAME_LENGTH].upper())
        name = "_".join(["SIGNAL", *(words or [str(index + 1)])])
        while name in macros:
            name += f"_{index + 1}"
        macros[name] = index
    return macros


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
