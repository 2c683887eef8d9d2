"""Import options: what the user states about input files whose headers are incomplete."""

import codecs
from collections.abc import Collection
from dataclasses import dataclass, fields
from typing import Any

from engine.base.errors import SettingsError

AXIS_LETTERS = {"t": "time", "y": "y", "x": "x", "p": "points", "c": "components"}
FLAG_RULES = {
    "positive-valid": "above 0 is valid",
    "zero-valid": "0 is valid",
    "negative-invalid": "below 0 is invalid",
    "ignore": "says nothing about validity",
}
CHOICES = {
    "flag_rule": tuple(FLAG_RULES),
    "zeros": ("invalid", "valid"),
    "fastest": ("x", "y"),
    "stage": ("original", "filtered", "smoothed"),
    "decimal": ("point", "comma"),
}
TITLES = {
    "position_unit": "Position unit",
    "value_unit": "Value unit",
    "mask": "Mask file",
    "mask_variable": "Mask variable",
    "invert_mask": "Invert the mask",
    "files": "Files",
    "skip_bad": "Skip files that cannot be read",
    "variables": "Variables",
    "coordinates": "Coordinates",
    "axes": "Axes",
    "grid": "Grid",
    "fastest": "Fastest axis",
    "flag_column": "Flag column",
    "flag_rule": "Flag meaning",
    "zeros": "Zero vectors",
    "keep_fill_values": "Keep fill values",
    "stage": "Processing stage",
    "encoding": "Text encoding",
    "decimal": "Decimal mark",
}
"""The label of each option in the window, in display order."""
# What each option needs in the files to have an effect. A reader in which an option has something
# to decide reads it with `ReadContext.use_option`. The options that are not listed act on any data.
_NEEDS = {
    "variables": "a table, or a file of named arrays that Fewpoint did not convert",
    "coordinates": "columns or variables of positions to choose from",
    "flag_column": "a table or a file of named arrays whose flags can be chosen",
    "encoding": "a text file",
    "decimal": "a delimited table, or Tecplot text with decimal commas",
    "axes": "an array",
    "grid": "an array that lists its points with no coordinates",
    "fastest": "an array that lists the points of a grid",
    "flag_rule": "a flag column",
    "stage": "a file with several results, such as raw and filtered vectors",
}


@dataclass(frozen=True)
class ImportOptions:
    """Each field is the command-line flag of that name. An empty one is taken from the files."""

    variables: tuple[str, ...] = ()
    """Variables or columns (by name, or by number from 1): one scalar, or u, v and perhaps w."""
    coordinates: tuple[str, ...] = ()
    """The variables or columns that hold x and y."""
    axes: tuple[str, ...] = ()
    """One of `AXIS_LETTERS` for each axis of a stacked array, leaving out axes of length 1."""
    grid: tuple[int, ...] = ()
    """(nx, ny) of a grid that is stored as a list of points."""
    fastest: str | None = None
    """The coordinate that changes fastest in a list of grid points; x if not given."""
    flag_column: str | None = None
    flag_rule: str | None = None
    zeros: str | None = None
    """Whether a vector of exact zeros is valid."""
    stage: str | None = None
    """Which results to read, of raw, filtered and smoothed vectors in one file."""
    mask: str | None = None
    """A file on the same grid that is zero where there is no data."""
    mask_variable: str | None = None
    invert_mask: bool = False
    files: str | None = None
    """A wildcard that selects the snapshots among a folder's files."""
    skip_bad: bool = False
    position_unit: str | None = None
    value_unit: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    keep_fill_values: bool = False
    """Whether fill values, and single values far beyond all the rest, are taken as measured."""

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if getattr(self, name) not in (None, *allowed):
                raise _invalid_option(name, f"must be one of {', '.join(allowed)}.")
        if len(self.variables) > 3 or len(set(self.variables)) < len(self.variables):
            raise _invalid_option("variables", "takes one, two or three different names.")
        if len(self.coordinates) not in (0, 2):
            raise _invalid_option("coordinates", "takes two names, such as x,y.")
        if self.grid and (len(self.grid) != 2 or min(self.grid) < 1):
            raise _invalid_option("grid", "takes the number of columns and of rows, such as 64,48.")
        if self.axes and set(self.axes) - {"t", "c"} not in ({"x", "y"}, {"p"}):
            raise _invalid_option(
                "axes",
                "takes y and x, or p for a list of points, with t for time and c for "
                "components where there are any, such as y,x,t.",
            )
        if len(set(self.axes)) < len(self.axes):
            raise _invalid_option("axes", "names one axis twice.")
        if self.encoding is not None:
            _require_text_encoding(self.encoding)

    def without_effect(self, used: Collection[str]) -> list[str]:
        """A warning for each option that lacks what it acts on. The readers have `used` some."""
        needs = {name: need for name, need in _NEEDS.items() if name not in used}
        if self.mask:
            needs.pop("encoding", None)  # the mask may be text
        else:
            needs |= dict.fromkeys(("mask_variable", "invert_mask"), f"the {option_named('mask')}")
        return [
            f"The {option_named(name)} has no effect without {need}."
            for name, need in needs.items()
            if getattr(self, name)
        ]

    def to_document(self) -> dict[str, Any]:
        """The options that are set, as JSON values. `from_plain` reads them back."""
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in values.items()
            if value
        }

    def to_flags(self) -> list[str]:
        """The command-line arguments that give these options."""
        flags = []
        for name, value in self.to_document().items():
            text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
            if value is True:
                flags.append(flag_for(name))
            elif text.startswith("-"):
                flags.append(f"{flag_for(name)}={text}")
            else:
                flags += [flag_for(name), text]
        return flags


NO_OPTIONS = ImportOptions()


def flag_for(name: str) -> str:
    return "--" + name.replace("_", "-")


def option_named(name: str) -> str:
    """An option's label and flag, for messages that both the window and the command line show."""
    return f"import option '{TITLES[name]}' ({flag_for(name)})"


def _invalid_option(name: str, rule: str) -> SettingsError:
    return SettingsError(f"The {option_named(name)} {rule}")


def _require_text_encoding(name: str) -> None:
    try:
        "x".encode(codecs.lookup(name).name)
    except (LookupError, ValueError):
        raise SettingsError(f"'{name}' is not a text encoding such as cp1252.") from None
