"""HDF5's soft links, which give an array or a group a second name in the same file.

They are resolved by name, and not by the library, so that no path can lead into another file.
"""

import posixpath
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from io_formats.readers.arrays.variables import Variable
from io_formats.readers.core.context import ReadContext

# HDF5's own limit on a chain of links.
_MAX_HOPS = 16
_MAX_LINKED = 500_000


def linked_variables(
    context: ReadContext, variables: Mapping[str, Variable], links: Mapping[str, str]
) -> dict[str, Variable]:
    """The variables under the names that the links give them. A broken link gives none."""

    @cache
    def members(target: str) -> list[str]:
        if target in variables:
            return [target]
        return [name for name in variables if name.startswith(f"{target}/")]

    linked: dict[str, Variable] = {}
    for link in links:
        context.tick()
        target = _resolved(link, links)
        if target is None or link.startswith(f"{target}/"):
            continue
        for stored in members(target):
            name = link + stored.removeprefix(target)
            linked[name] = replace(variables[stored], name=name, same_as=stored)
        if len(linked) > _MAX_LINKED:
            raise context.error(
                f"has links to more than {_MAX_LINKED:,} arrays, which is the limit."
            )
    return linked


def _resolved(path: str, links: Mapping[str, str]) -> str | None:
    """The path with no link in it, or None if its links form a circle."""
    for _ in range(_MAX_HOPS + 1):
        parts = path.split("/")
        starts = ("/".join(parts[:count]) for count in range(1, len(parts) + 1))
        if (link := next((start for start in starts if start in links), None)) is None:
            return path
        target = posixpath.join("/", posixpath.dirname(link), links[link])
        path = posixpath.normpath(target + path.removeprefix(link)).lstrip("/")
    return None
