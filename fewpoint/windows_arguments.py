r"""Undoing what Windows does to a quoted folder that ends in a backslash, such as ".\my run\".

The Tab key writes folders so. Windows takes the `\"` as a quote within the name. It then treats
all that follows as quoted, and what the user did quote as bare, up to the next `\"`.
"""

import os
import re
from collections.abc import Sequence

_BETWEEN_ARGUMENTS = "\0"
_EXCHANGED = str.maketrans({" ": _BETWEEN_ARGUMENTS, _BETWEEN_ARGUMENTS: " "})
_FALSE_QUOTE = re.compile(r'"(?:( [^"]*)("?))?')


def as_typed(arguments: Sequence[str]) -> list[str]:
    """The arguments that the user meant, from those that Windows gave."""
    for place, argument in enumerate(arguments):
        if _starts_with_folder(argument):
            text = _FALSE_QUOTE.sub(_restored, _BETWEEN_ARGUMENTS.join(arguments[place:]))
            return [*arguments[:place], *filter(None, text.split(_BETWEEN_ARGUMENTS))]
    return list(arguments)


def _starts_with_folder(argument: str) -> bool:
    """Whether a quote ends a path, and not other text such as the name `5" pipe`."""
    found = re.match(r'(?:--[\w-]+=)?([^"]+)"( |$)', argument)
    return found is not None and ("\\" in found[1] or os.path.isdir(found[1]))  # noqa: PTH112


def _restored(found: re.Match[str]) -> str:
    swallowed, next_quote = found.groups("")
    return "\\" + swallowed.translate(_EXCHANGED) + next_quote.replace('"', "\\")
