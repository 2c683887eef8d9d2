"""What the other files of a folder say about a file of arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from io_formats.readers.arrays.variables import Variable
from io_formats.readers.core.context import ReadContext

_KEY = "neighbours"


@dataclass(frozen=True, eq=False)
class SideArrays:
    """Arrays that lie in files beside the values."""

    variables: Mapping[str, Variable] = field(default_factory=dict)
    files: tuple[Path, ...] = ()


@dataclass(frozen=True, eq=False)
class Neighbours:
    coordinates: SideArrays = SideArrays()
    times: SideArrays = SideArrays()
    one_snapshot_each: bool = False
    """Whether the names of the series suggest that each of its files is one snapshot."""
    component: str | None = None
    """The velocity component in the file's name, if other files are named for the others."""
    used: set[Path] = field(default_factory=set)
    """The side files that have given something to the series."""

    @classmethod
    def of(cls, context: ReadContext) -> "Neighbours":
        return context.series_cache.get(_KEY) or cls()

    def new_series_cache(self) -> dict[str, Any]:
        """A `ReadContext.series_cache` in which `of` finds these neighbours."""
        return {_KEY: self}
