"""What a user may state, described once on its field.

The flag and its help, the Python keyword and its documentation, the window's control and the
check of the limits all come from that description.
"""

import math
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from enum import Flag, auto
from functools import cache
from typing import Any, get_type_hints

from engine.base.errors import SettingsError


class Stage(Flag):
    """The parts of a design that depend on a setting."""

    NONE = 0
    DATA = auto()
    """Which values are read."""
    TRAINING = auto()
    """The statistics and the modes of those values."""
    SEARCH = auto()
    """A recommendation holds only while this setting stays."""
    TUNING = auto()
    """A recommendation chooses this setting."""
    SELECTION = auto()
    """The user changes this setting in order to get other sensors."""
    PLACEMENT = auto()
    """This setting says where sensors may go, so those that still fit can stay."""
    LABELS = auto()
    """This setting only names things, so the layout stays."""


@dataclass(frozen=True)
class Option:
    title: str
    help: str
    metavar: str = ""
    """The value in `--help`. Several words are as many values."""
    stages: Stage = Stage.NONE
    limits: tuple[float, float] | None = None
    blank: str = ""
    """What the default means, unless it is a plain value."""
    choices: Mapping[str, str] | None = None
    """Each value, with a title if it needs one."""
    unit: str = ""
    group: str = ""
    keyword: str = ""
    """Its name in Python and, with hyphens, as a flag. By default, the field's."""
    repeated: bool = False
    """Whether it is a list, with the flag given once for each item."""
    needs: str = ""
    """For an import option: what the files must have for it to act."""
    kind: Any = None
    default: Any = None

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @property
    def description(self) -> str:
        """The help, with the default."""
        is_plain = self.default and type(self.default) in (int, float)
        default = self.blank or (f"{self.default:g}" if is_plain else "")
        return f"{self.help} Default: {default}." if default else self.help


def option(default: Any, *described: Any, **more: Any) -> Any:
    """A field of a dataclass that is an option. The other arguments are those of `Option`."""
    return field(default=default, metadata={"option": Option(*described, **more)})


@cache
def options_of(owner: Any) -> dict[str, Option]:
    """The options among the fields of a dataclass, by field."""
    kinds = get_type_hints(owner)
    return {
        item.name: replace(
            described,
            keyword=described.keyword or item.name,
            kind=kinds[item.name],
            default=None if item.default is MISSING else item.default,
        )
        for item in fields(owner)
        if (described := item.metadata.get("option"))
    }


def require_within_limits(values: Any, subject: str = "The setting '{title}'") -> None:
    """Check a dataclass. `subject` starts the message, with a place for `title` or `noun`."""
    for name, described in options_of(values.__class__).items():
        if (value := getattr(values, name)) is None:
            continue
        wanted = ""
        if described.choices and value not in described.choices:
            wanted = f"one of {', '.join(described.choices)}"
        elif described.limits:
            low, high = described.limits
            listed = value if isinstance(value, tuple) else (value,)
            numbers = [number for number in listed if number is not None]
            if not all(low <= number <= high and number != math.inf for number in numbers):
                wanted = f"{low:g} or more" if high == math.inf else f"{low:,g} to {high:,g}"
        if wanted:
            start = subject.format(title=described.title, noun=described.title.lower())
            raise SettingsError(f"{start} must be {wanted}, not {value!r}.")


def flag_for(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")
