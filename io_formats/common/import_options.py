"""Import options: what the user states about input files whose headers are incomplete."""

import codecs
from collections.abc import Collection
from dataclasses import dataclass, fields
from typing import Any

from engine.base.errors import SettingsError
from engine.base.notices import Notice, Remedy
from engine.base.options import option, options_of, require_within_limits

AXIS_LETTERS = {"t": "time", "y": "y", "x": "x", "p": "points", "c": "components"}
FLAG_RULES = {
    "positive-valid": "above 0 is valid",
    "zero-valid": "0 is valid",
    "negative-invalid": "below 0 is invalid",
    "ignore": "says nothing about validity",
}
_ARRAYS = "a table, or a file of named arrays"


@dataclass(frozen=True)
class ImportOptions:
    """An empty option is taken from the files. The window lists them in this order.

    One that `needs` something is read with `ReadContext.use_option`, where it has that to decide.
    """

    position_unit: str | None = option(
        None, "Position unit", "The unit of x and y. Nothing is converted.", "mm"
    )
    value_unit: str | None = option(
        None, "Value unit", "The unit of the values. Nothing is converted.", "m/s"
    )
    mask: str | None = option(
        None, "Mask file", "A file on the same grid that is 0 where there is no data.", "FILE"
    )
    mask_variable: str | None = option(
        None, "Mask variable", "The mask's variable or column in that file.", "NAME"
    )
    invert_mask: bool = option(False, "Invert the mask", "Keep the points where the mask is 0.")
    files: str | None = option(
        None, "Files", "A wildcard that selects the snapshots among a folder's files.", "B*.dat"
    )
    skip_bad: bool = option(
        False, "Skip files that cannot be read", "Continue without them, and name each one."
    )
    variables: tuple[str, ...] = option(
        (),
        "Variables",
        "Those to read, by name or by number from 1: one scalar, or u, v and perhaps w.",
        "u,v",
        needs=f"{_ARRAYS} that Fewpoint did not convert",
    )
    coordinates: tuple[str, ...] = option(
        (),
        "Coordinates",
        "The variables or columns that hold x and y.",
        "x,y",
        needs="columns or variables of positions to choose from",
    )
    axes: tuple[str, ...] = option(
        (),
        "Axes",
        "An array's axes in order: t time, y, x, p a list of points, c components.",
        "y,x,t",
        needs="an array",
    )
    grid: tuple[int, ...] = option(
        (),
        "Grid",
        "The columns and rows of the grid that a list of points forms.",
        "64,48",
        needs="an array that lists its points with no coordinates",
    )
    fastest: str | None = option(
        None,
        "Fastest axis",
        "The direction that runs fastest in that list, if it is not x.",
        choices=dict.fromkeys("xy", ""),
        needs="an array that lists the points of a grid",
    )
    flag_column: str | None = option(
        None,
        "Flag column",
        "The column or variable that marks invalid vectors.",
        "NAME",
        needs=f"{_ARRAYS} whose flags can be chosen",
    )
    flag_rule: str | None = option(
        None, "Flag meaning", "How that column is read.", choices=FLAG_RULES, needs="a flag column"
    )
    zeros: str | None = option(
        None,
        "Zero vectors",
        "Whether a vector of exact zeros was measured.",
        choices=dict.fromkeys(("invalid", "valid"), ""),
    )
    keep_fill_values: bool = option(
        False, "Keep fill values", "Values such as -999, 1e20 or far beyond the rest are not gaps."
    )
    stage: str | None = option(
        None,
        "Processing stage",
        "Which of a file's results to read.",
        choices=dict.fromkeys(("original", "filtered", "smoothed"), ""),
        needs="a file with several results, such as raw and filtered vectors",
    )
    encoding: str | None = option(
        None, "Text encoding", "If names or units look wrong.", "cp1252", needs="a text file"
    )
    decimal: str | None = option(
        None,
        "Decimal mark",
        "Whether one half is written 0.5 or 0,5.",
        choices=dict.fromkeys(("point", "comma"), ""),
        needs="a delimited table, or Tecplot text with decimal commas",
    )

    def __post_init__(self) -> None:
        require_within_limits(self, "The import option '{title}'")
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

    def without_effect(self, used: Collection[str]) -> list[Notice]:
        """A warning for each option that lacks what it acts on. The readers have `used` some."""
        unused = (item for item in options_of(ImportOptions).items() if item[0] not in used)
        needs = {name: each.needs for name, each in unused if each.needs}
        if self.mask:
            needs.pop("encoding", None)  # the mask may be text
        else:
            needs |= dict.fromkeys(("mask_variable", "invert_mask"), f"the {option_named('mask')}")
        return [
            Notice(
                "unused-option",
                f"Without {need}, the {option_named(name)} has no effect.",
                Remedy.giving(name),
            )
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


NO_OPTIONS = ImportOptions()


def option_named(name: str) -> str:
    return f"import option '{options_of(ImportOptions)[name].title}'"


def _invalid_option(name: str, rule: str) -> SettingsError:
    return SettingsError(f"The {option_named(name)} {rule}", Remedy.giving(name))


def _require_text_encoding(name: str) -> None:
    try:
        "x".encode(codecs.lookup(name).name)
    except (LookupError, ValueError):
        raise SettingsError(f"'{name}' is not a text encoding such as cp1252.") from None
